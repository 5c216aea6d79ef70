import { BackgroundTasks } from '../../src/platform';

const warn = jest.fn();

function started(...serve) {
  const settings = { serve: new Set(serve), isCommand: serve.length === 0 };
  const tasks = new BackgroundTasks(settings as never, { warn } as never);
  tasks.onApplicationBootstrap();
  return tasks;
}

beforeEach(() => {
  jest.useFakeTimers();
  warn.mockClear();
});
afterEach(() => jest.useRealTimers());

const taking = (ms) => jest.fn(() => new Promise((resolve) => setTimeout(resolve, ms)));

it('never starts a run while the last one is under way, and keeps a wake-up for afterwards', async () => {
  const work = taking(1000);
  const task = started('worker').every('slow', 100, work);

  await jest.advanceTimersByTimeAsync(500);
  task.wake();
  await jest.advanceTimersByTimeAsync(599);
  expect(work).toHaveBeenCalledTimes(1);
  await jest.advanceTimersByTimeAsync(1);
  expect(work).toHaveBeenCalledTimes(2);
});

it('aborts the signal at shutdown, and waits for the run', async () => {
  const tasks = started('worker');
  const [work, stopped] = [taking(1000), jest.fn()];
  tasks.every('slow', 100, work);
  await jest.advanceTimersByTimeAsync(100);

  void tasks.onModuleDestroy().then(stopped);
  await jest.advanceTimersByTimeAsync(999);
  expect(work).toHaveBeenCalledWith(expect.objectContaining({ aborted: true }));
  expect(stopped).not.toHaveBeenCalled();
  await jest.advanceTimersByTimeAsync(5000);
  expect(stopped).toHaveBeenCalled();
  expect(work).toHaveBeenCalledTimes(1);
});

it('goes on after a failure, and logs the same failure once', async () => {
  const work = jest.fn(() => Promise.reject(new Error('down')));
  started('worker').every('failing', 100, work);

  await jest.advanceTimersByTimeAsync(300);
  expect(work).toHaveBeenCalledTimes(3);
  expect(warn.mock.calls).toEqual([
    [{ task: 'failing', error: new Error('down') }, 'a task failed'],
  ]);
});

it.each([
  [['worker'], false, 1],
  [['public'], false, 0],
  [['public'], true, 1],
  [[], true, 0],
])('with SERVE=%j and onEveryInstance=%s, runs %i times', async (serve, onEveryInstance, runs) => {
  const work = taking(0);
  started(...serve).every('task', 100, work, { onEveryInstance });

  await jest.advanceTimersByTimeAsync(150);
  expect(work).toHaveBeenCalledTimes(runs);
});
