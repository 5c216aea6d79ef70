const { EmbeddedPostgres } = require('../../dist/tools/sandbox');

/** One server for the whole run, unless TEST_DATABASE_URL names one. Each test file adds a database. */
module.exports = async () => {
  if (process.env.TEST_DATABASE_URL) return;
  globalThis.postgres = new EmbeddedPostgres();
  console.log(`\nThe tests use ${globalThis.postgres.programs.description}.`);
  process.env.TEST_DATABASE_URL = await globalThis.postgres.start({ max_connections: '400' });
};
