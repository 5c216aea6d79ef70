const { transform, globalSetup, globalTeardown } = require('../../jest.config');

module.exports = {
  rootDir: '../..',
  roots: ['test/browser'],
  transform,
  globalSetup,
  globalTeardown,
  testTimeout: 90_000,
  maxWorkers: 1,
  verbose: true,
};
