import { execSync } from 'node:child_process';
import { Client } from 'pg';
import { createTestDatabase } from '../../../src/tools/testing/test-database';
import { createMigratedDatabase, until, withService } from '../../support';
import { relayTo } from '../../support/tcp-relay';

export async function query(connectionString, text, values = []) {
  const client = new Client({ connectionString });
  await client.connect();
  return (await client.query(text, values).finally(() => client.end())).rows;
}

/** Gives `work` an empty journal behind a relay, and a main database that outlives its instances. */
export async function withDatabases(work) {
  const [main, journal] = [await createMigratedDatabase(), await createTestDatabase()];
  // Every copy has the template's name, and a journal must be able to tell deployments apart.
  await query(main.url, 'UPDATE journal_state SET deployment = gen_random_uuid()');
  const relay = await relayTo(journal.url);
  const environment = { DATABASE_URL: main.url, JOURNAL_DATABASE_URL: relay.url };
  const run = (use, more = {}, modules = []) =>
    withService({ modules, environment: { ...environment, ...more } }, use);
  try {
    await work({ main: main.url, journal: journal.url, relay, environment, run });
  } finally {
    relay.close();
    await Promise.all([main.drop(), journal.drop()]);
  }
}

export const withJournal = (work, modules = []) =>
  withDatabases((site) => site.run((service) => work(service, site), {}, modules));

/** Takes a real dump, and returns the function that restores it over the database. */
export function dump(url) {
  const input = execSync(`pg_dump --format=custom ${url}`);
  return () => execSync(`pg_restore --clean --single-transaction --dbname ${url}`, { input });
}

export const readiness = async ({ url }) => {
  const response = await fetch(`${url}/health/ready`);
  return { ...((await response.json()) as object), status: response.status };
};
export const untilReady = (service) => until(async () => (await readiness(service)).status === 200);

/** `ACTIVE`, the reason, or 503. */
export async function stateOf(service, { accessToken }) {
  const { active, reason, status } = await service.check(accessToken);
  return active ? 'ACTIVE' : (reason ?? status);
}

export const journalStatus = async (service) =>
  (await service.asInternal('operate', 'GET', '/internal/v1/journal')).body;

export const keysIn = async (journal) =>
  (await query(journal, 'SELECT key FROM journal_entries')).map(({ key }) => key);
