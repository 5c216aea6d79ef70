const { transform, testEnvironment, runtime } = require('../../jest.config');

module.exports = {
  rootDir: '../..',
  roots: ['test/faults'],
  transform,
  testEnvironment,
  runtime,
  testTimeout: 240_000,
  // These tests spend most of their time waiting, so three files share the machine.
  maxWorkers: 3,
  verbose: true,
};
