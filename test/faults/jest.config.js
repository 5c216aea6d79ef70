const { transform } = require('../../jest.config');

module.exports = {
  rootDir: '../..',
  roots: ['test/faults'],
  transform,
  testTimeout: 240_000,
  maxWorkers: 1,
  verbose: true,
};
