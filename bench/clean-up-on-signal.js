// Preloaded into an instance: SIGUSR2 starts the clean-up that would otherwise wait ten minutes.
const { BackgroundTasks } = require('../dist/platform');

const { every } = BackgroundTasks.prototype;
BackgroundTasks.prototype.every = function (name, ...rest) {
  const task = every.call(this, name, ...rest);
  if (name === 'housekeeping') process.on('SIGUSR2', () => task.wake());
  return task;
};
