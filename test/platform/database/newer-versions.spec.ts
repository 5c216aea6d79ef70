import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { Migrations } from '../../../src';
import { readDatabaseUrl } from '../../../src/platform';
import { migrate } from '../../../src/platform/database';
import { EmbeddedPostgres } from '../../../src/tools/sandbox';
import { moduleWith, useFolder, withDefaults } from '../../support';

const folder = useFolder();

it('migrates on PostgreSQL 17 and later, whatever timeouts its sessions default to', async () => {
  // With no folders to search, this is the copy from npm.
  const postgres = new EmbeddedPostgres(join(folder, 'postgres'), []);
  let timeouts;
  class Slow1900000000000 {
    async up(runner) {
      [timeouts] = await runner.query(`
        SELECT current_setting('transaction_timeout') AS transaction,
               current_setting('idle_session_timeout') AS idle FROM pg_sleep(0.6)`);
    }
  }
  const team = moduleWith({});
  Migrations(Slow1900000000000)(team);

  try {
    const DATABASE_URL = await postgres.start({ fsync: 'off' });
    await withDefaults(DATABASE_URL, { transaction_timeout: '500ms', idle_session_timeout: '1h' });
    await migrate(readDatabaseUrl({ DATABASE_URL }), [team]);
  } finally {
    await postgres.discard();
  }
  expect(timeouts).toEqual({ transaction: '0', idle: '0' });
});

it('allows only patches of pg, because Connection uses members that pg does not document', () => {
  const { dependencies } = JSON.parse(
    readFileSync(join(__dirname, '../../../package.json'), 'utf8'),
  );

  expect(dependencies.pg).toMatch(/^~/);
});
