module.exports = {
  transform: { '\\.ts$': ['ts-jest', { tsconfig: 'test/tsconfig.json' }] },
  roots: ['test'],
  // The suites in folders of their own need more than Node, and each has its own command.
  testMatch: ['<rootDir>/test/*.spec.ts'],
  globalSetup: './test/support/start-postgres.js',
  globalTeardown: './test/support/stop-postgres.js',
  testTimeout: 60_000,
  maxWorkers: 2,
  workerIdleMemoryLimit: '1GB',
};
