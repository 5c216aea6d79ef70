const { transform, testEnvironment, runtime } = require('../jest.config');

// These specs need no PostgreSQL and no build. `npm test` runs them too.
module.exports = {
  rootDir: '..',
  roots: ['test'],
  testMatch: ['**/*.unit.spec.ts'],
  transform,
  testEnvironment,
  runtime,
  maxWorkers: 1,
};
