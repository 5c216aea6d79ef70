const { availableParallelism } = require('node:os');

module.exports = {
  transform: { '\\.ts$': ['ts-jest', { tsconfig: 'test/tsconfig.json' }] },
  testEnvironment: '<rootDir>/test/support/jest-environment.js',
  runtime: '<rootDir>/test/support/jest-runtime.js',
  roots: ['src', 'test'],
  testMatch: ['**/*.spec.ts'],
  // These need more than Node, and each has its own command.
  testPathIgnorePatterns: ['<rootDir>/test/(browser|failover|faults|image|package)/'],
  moduleNameMapper: {
    '^mpp-authorization-service$': '<rootDir>/src',
    '^mpp-authorization-service/testing$': '<rootDir>/src/tools/testing',
  },
  globalSetup: './test/support/start-postgres.js',
  globalTeardown: './test/support/stop-postgres.js',
  testTimeout: 120_000,
  // A spec spends part of its time waiting. More than 8 workers would run out of connections.
  maxWorkers: Math.min(availableParallelism() + 1, 8),
  workerIdleMemoryLimit: '1GB',
};
