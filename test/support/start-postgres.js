const { readDatabaseUrl } = require('../../dist/platform');
const { migrate } = require('../../dist/platform/database');
const { EmbeddedPostgres } = require('../../dist/tools/sandbox');
const { createTestDatabase } = require('../../dist/tools/testing/test-database');

/** One server for the whole run, unless TEST_DATABASE_URL names one, and a database for tests to copy. */
module.exports = async () => {
  if (!process.env.TEST_DATABASE_URL) {
    globalThis.postgres = new EmbeddedPostgres();
    console.log(`\nThe tests use ${globalThis.postgres.programs.description}.`);
    process.env.TEST_DATABASE_URL = await globalThis.postgres.start({ max_connections: '400' });
  }
  globalThis.template = await createTestDatabase();
  await migrate(readDatabaseUrl({ DATABASE_URL: globalThis.template.url }));
  process.env.TEST_TEMPLATE = new URL(globalThis.template.url).pathname.slice(1);
};
