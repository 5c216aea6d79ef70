import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';
import {
  AlipaySimulator,
  Callers,
  EmbeddedPostgres,
  environmentFor,
  generateCredentials,
} from '../dist/tools/sandbox/index.js';
import { peakMegabytes, ServerProcess } from '../test/support/server-process.js';

const BIN = join(import.meta.dirname, '../bin/mpp-auth.js');

/** Every command of ours, the servers included, must work within this heap. */
const HEAP_LIMIT = '--max-old-space-size=192';

/** Sized as a production server would be. `fsync` and `synchronous_commit` stay on. */
const POSTGRES_PARAMETERS = { shared_buffers: '2GB', max_wal_size: '8GB' };

/** The PostgreSQL servers and one Alipay+ simulator, and the processes that are measured against them. */
export class Rig {
  #folder = mkdtempSync(join(tmpdir(), 'mpp-auth-bench-'));
  #postgres = new EmbeddedPostgres();
  #journal = new EmbeddedPostgres();
  #servers = [];
  #credentials = generateCredentials();
  callers = new Callers('', this.#credentials, new AlipaySimulator(this.#credentials));

  async start() {
    this.alipayUrl = await this.callers.alipay.start();
    this.postgresUrl = await this.#postgres.start(POSTGRES_PARAMETERS);
    this.journalUrl = await this.#journal.start();
  }

  async stop() {
    await this.stopServers();
    await this.callers.alipay.stop();
    await this.#postgres.discard();
    await this.#journal.discard();
    rmSync(this.#folder, { recursive: true });
  }

  async stopServers() {
    for (const server of this.#servers) await server.stop();
  }

  serveService(environment) {
    return this.#serve([HEAP_LIMIT, BIN, 'serve'], environment);
  }

  /** As in production, Nest has first served a request, which turns on the log's async context. */
  async serveRequests({ environment }, more = {}) {
    const server = await this.serveService({ ...environment, SERVE: 'public,internal', ...more });
    await fetch(`${server.url}/health/ready`);
    return server;
  }

  serveRival(file, environment) {
    return this.#serve([join(import.meta.dirname, file)], environment);
  }

  /** What the main PostgreSQL has used so far: the CPU time of all its processes, and its log. */
  async databaseCosts() {
    const { pid } = this.#postgres;
    const children = readFileSync(`/proc/${pid}/task/${pid}/children`, 'utf8').trim().split(' ');
    const ticks = [pid, ...children].reduce((sum, each) => sum + cpuTicksOf(each), 0);
    const [{ walBytes }] = await query(
      this.postgresUrl,
      `SELECT (pg_current_wal_lsn() - '0/0')::float AS "walBytes"`,
    );
    return { databaseCpuMicroseconds: ticks * 10_000, walBytes };
  }

  async withJournal({ url, environment, records }) {
    const name = /\w+$/.exec(url)[0];
    await query(this.journalUrl, `CREATE DATABASE ${name}`);
    const journaled = {
      ...environment,
      JOURNAL_DATABASE_URL: this.journalUrl.replace(/\w+$/, name),
    };
    await this.run(journaled, 'migrate');
    return { url, environment: journaled, records };
  }

  async copyOf({ url: original, environment, records }, name) {
    const url = await this.#createDatabase(name, `TEMPLATE ${/\w+$/.exec(original)[0]}`);
    return { url, environment: { ...environment, DATABASE_URL: url }, records: records.copy() };
  }

  /** Has the operating system cache the records and tokens, as on a server that has run for a while. */
  async readIntoMemory({ url }) {
    await query(url, 'CREATE EXTENSION IF NOT EXISTS pg_prewarm');
    await query(
      url,
      `WITH tables AS (SELECT unnest('{authorizations, tokens}'::regclass[]) AS oid)
       SELECT pg_prewarm(oid, 'read')
       FROM (TABLE tables UNION SELECT indexrelid FROM pg_index WHERE indrelid IN (TABLE tables)) AS each`,
    );
  }

  async #serve(args, environment) {
    const logFile = join(this.#folder, `${this.#servers.length}.log`);
    const server = new ServerProcess(logFile, (PORT) => ({
      command: [process.execPath, ...args],
      env: { ...environment, NODE_ENV: 'production', PORT },
      cwd: this.#folder,
    }));
    this.#servers.push(server);
    return server.start();
  }

  pathOf(file) {
    return join(this.#folder, file);
  }

  /** A new database with our tables, and no earlier writes left for a checkpoint to flush. */
  async migrated(name) {
    const url = await this.#createDatabase(name);
    const environment = environmentFor(this.#credentials, url, this.alipayUrl);
    await this.run(environment, 'migrate');
    await query(url, 'CHECKPOINT');
    return { url, environment };
  }

  /** Fills a new database as a wallet would, with `mpp-auth import`, and measures that too. */
  async importInto(name, records) {
    await records.writeCsv(this.pathOf('records.csv'));
    const { url, environment } = await this.migrated(name);

    const started = performance.now();
    const importing = this.run(environment, 'import', 'records.csv');
    let megabytes = 0;
    const watch = setInterval(() => {
      megabytes = Math.max(megabytes, peakMegabytes(importing.child));
    }, 50);
    importing.child.on('exit', () => clearInterval(watch));
    await importing;
    const seconds = (performance.now() - started) / 1000;

    await query(url, 'VACUUM ANALYZE');
    rmSync(this.pathOf('records.csv'));
    const [{ gigabytes }] = await query(
      url,
      'SELECT pg_database_size(current_database()) / 1e9::float AS gigabytes',
    );
    return { records, url, environment, imported: { seconds, megabytes, gigabytes } };
  }

  async addRecords({ environment }, records) {
    await records.writeCsv(this.pathOf('more.csv'));
    await this.run(environment, 'import', 'more.csv');
  }

  /** The same access tokens, stored as oidc-provider's SQL adapters store them. */
  async copyForPeer(records) {
    const url = await this.#createDatabase('peer');
    await query(
      url,
      'CREATE TABLE oidc_payloads (model text, id text, payload jsonb, PRIMARY KEY (model, id))',
    );
    for (const batch of records.batches()) {
      const payloads = batch.map(({ accessToken, customerId }) => ({
        kind: 'AccessToken',
        jti: accessToken,
        accountId: customerId,
        clientId: 'payments',
        scope: 'AGREEMENT_PAY',
        iat: 1_700_000_000,
        exp: 4_000_000_000,
      }));
      await query(
        url,
        `INSERT INTO oidc_payloads
         SELECT 'AccessToken', payload ->> 'jti', payload FROM jsonb_array_elements($1) AS payload`,
        [JSON.stringify(payloads)],
      );
    }
    await query(url, 'VACUUM ANALYZE');
    return { DATABASE_URL: url, CLIENT_SECRET: this.#credentials.apiKeys.check };
  }

  run(env, ...args) {
    return promisify(execFile)(process.execPath, [HEAP_LIMIT, BIN, ...args], {
      env,
      cwd: this.#folder,
      // `revoke` logs a line for each record.
      maxBuffer: Infinity,
    });
  }

  async #createDatabase(name, options = '') {
    await query(this.postgresUrl, `CREATE DATABASE ${name} ${options}`);
    return this.postgresUrl.replace(/\w+$/, name);
  }
}

/** The CPU time of a process and of its children that have ended, in Linux's ticks of 10 ms. */
function cpuTicksOf(pid) {
  try {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ')[1].split(' ');
    return fields.slice(11, 15).reduce((sum, ticks) => sum + Number(ticks), 0);
  } catch {
    // It has just ended, so its parent counts it.
    return 0;
  }
}

export async function connected(connectionString, work) {
  const client = new pg.Client({ connectionString });
  await client.connect();
  return work(client).finally(() => client.end());
}

export function query(connectionString, text, values) {
  return connected(connectionString, async (client) => (await client.query(text, values)).rows);
}
