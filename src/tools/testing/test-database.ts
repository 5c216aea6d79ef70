import { Client } from 'pg';
import { generateSecret } from '../../platform';
import { EmbeddedPostgres } from '../sandbox';

export interface TestDatabase {
  url: string;
  drop(): Promise<void>;
}

/** Creates a database on the server at `TEST_DATABASE_URL`, or else on a new local server. */
export async function createTestDatabase(template = 'template0'): Promise<TestDatabase> {
  const serverUrl = process.env.TEST_DATABASE_URL;
  if (!serverUrl) {
    const postgres = new EmbeddedPostgres();
    process.stderr.write(`The test service uses ${postgres.programs.description}.\n`);
    return { url: await postgres.start(), drop: () => postgres.discard() };
  }

  const name = `mpp_test_${generateSecret().slice(0, 16)}`;
  const url = new URL(serverUrl);
  url.pathname = name;
  await execute(serverUrl, `CREATE DATABASE ${name} TEMPLATE ${template} ENCODING 'UTF8'`);
  return { url: url.href, drop: () => execute(serverUrl, `DROP DATABASE ${name} WITH (FORCE)`) };
}

async function execute(connectionString: string, command: string): Promise<void> {
  const client = new Client({ connectionString });
  await client.connect();
  await client.query(command).finally(() => client.end());
}
