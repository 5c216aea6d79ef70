import { Client, escapeIdentifier } from 'pg';

/**
 * Takes a backup of a database, and returns the function that restores it. Both cut the database's
 * connections. The backup is a copy on the same server, because the npm package has no `pg_dump`.
 */
export async function backUp(databaseUrl: string): Promise<() => Promise<void>> {
  const url = new URL(databaseUrl);
  const name = url.pathname.slice(1);
  const [database, backup] = [escapeIdentifier(name), escapeIdentifier(`${name}_backup`)];
  url.pathname = 'template1';

  async function whileDisconnected(...commands: string[]): Promise<void> {
    const client = new Client({ connectionString: url.href });
    await client.connect();
    try {
      await client.query(`ALTER DATABASE ${database} ALLOW_CONNECTIONS false`);
      await client.query(
        'SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = $1',
        [name],
      );
      for (const command of commands) await client.query(command);
      await client.query(`ALTER DATABASE ${database} ALLOW_CONNECTIONS true`);
    } finally {
      await client.end();
    }
  }

  await whileDisconnected(`CREATE DATABASE ${backup} TEMPLATE ${database}`);
  return () =>
    whileDisconnected(
      `DROP DATABASE ${database}`,
      `ALTER DATABASE ${backup} RENAME TO ${database}`,
    );
}
