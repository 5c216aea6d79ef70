// Needs Debian's packages: postgresql patroni etcd-server haproxy pgbackrest
const { transform } = require('../../jest.config');

module.exports = {
  rootDir: '../..',
  roots: ['test/failover'],
  transform,
  testTimeout: 240_000,
  maxWorkers: 1,
  verbose: true,
};
