const { transform, testEnvironment, runtime } = require('../../jest.config');

module.exports = {
  rootDir: '../..',
  roots: ['test/faults'],
  transform,
  testEnvironment,
  runtime,
  testTimeout: 240_000,
  // These tests assert deadlines, so each file gets the machine to itself.
  maxWorkers: 1,
  verbose: true,
};
