const { transform, testEnvironment, runtime } = require('../../jest.config');

module.exports = {
  rootDir: '../..',
  roots: ['test/faults'],
  transform,
  testEnvironment,
  runtime,
  testTimeout: 240_000,
  // Each file has servers of its own, and mostly waits for their deadlines.
  maxWorkers: 3,
  verbose: true,
};
