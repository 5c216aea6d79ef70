const { transform, globalSetup, globalTeardown } = require('../../jest.config');

module.exports = {
  rootDir: '../..',
  roots: ['test/package'],
  transform,
  globalSetup,
  globalTeardown,
  testTimeout: 900_000,
  maxWorkers: 2,
  verbose: true,
};
