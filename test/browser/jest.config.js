const {
  transform,
  testEnvironment,
  runtime,
  globalSetup,
  globalTeardown,
} = require('../../jest.config');

module.exports = {
  rootDir: '../..',
  roots: ['test/browser'],
  transform,
  testEnvironment,
  runtime,
  globalSetup,
  globalTeardown,
  testTimeout: 90_000,
  maxWorkers: 2,
  verbose: true,
};
