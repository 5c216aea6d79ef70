module.exports = {
  ...require('../package/jest.config'),
  roots: ['test/image'],
  maxWorkers: 1,
  testTimeout: 1_800_000,
};
