import { mkdtempSync, rmSync } from 'node:fs';
import { request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Module } from '@nestjs/common';
import { Client } from 'pg';
import { DataSource } from 'typeorm';
import { ACQUIRER_ID, CLIENT_ID, PSP_ID } from '../../src/tools/sandbox';
import { startTestService } from '../../src/tools/testing';
import { createTestDatabase } from '../../src/tools/testing/test-database';
import { undocumentedResults } from './documented-results';

export { BIN, cli, cliProcess } from './cli';

export const CANCEL_TOKEN = '/aps/api/v1/authorizations/cancelToken';
export const CONSULT = 'authorizations/consultUnbinding';
export const NOTIFY = 'authorizations/authNotify';
export const PAST = '2020-01-01T00:00:00Z';

/** Copying a migrated database is several times quicker than migrating an empty one. */
export const createMigratedDatabase = () => createTestDatabase(process.env.TEST_TEMPLATE);

/** As `startTestService`, but on such a copy. */
async function startService(options) {
  if (options.environment?.DATABASE_URL) return startTestService(options);
  const database = await createMigratedDatabase();
  const environment = { ...options.environment, DATABASE_URL: database.url };
  const service = await startTestService({ ...options, environment });
  const stop = service.stop.bind(service);
  return Object.assign(service, { stop: () => stop().then(() => database.drop()) });
}

/** One service for the tests of a file, with Alipay+ put back to normal after each. */
export function useService(assign, options = {}) {
  let service, apis;
  beforeAll(async () => {
    assign((service = await startService(options)));
    apis = new Map(service.alipay.apis);
  });
  afterEach(() => {
    service.alipay.behaviour = 'healthy';
    service.alipay.refusals.clear();
    for (const [api, answer] of apis) service.alipay.apis.set(api, answer);
  });
  afterAll(async () => {
    await service.stop();
    expectDocumentedResults(service, options);
  });
}

/** A service for one test. */
export async function withService(options, work) {
  const service = await startService(options);
  try {
    const result = await work(service);
    expectDocumentedResults(service, options);
    return result;
  } finally {
    await service.stop();
  }
}

/** Every code that a route really gives must be in OpenAPI. A team's module may add its own codes. */
function expectDocumentedResults({ logs }, { modules = [] }) {
  if (modules.length === 0) expect(undocumentedResults(logs)).toEqual([]);
}

/** Another instance on the same database. */
export function withInstance(service, environment, work, modules = []) {
  const { DATABASE_URL } = service.environment;
  return withService({ modules, environment: { DATABASE_URL, ...environment } }, work);
}

export function moduleWith(metadata) {
  @Module(metadata)
  class TeamModule {}
  return TeamModule;
}

export function useFolder() {
  const folder = mkdtempSync(join(tmpdir(), 'mpp-auth-test-'));
  afterAll(() => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

export const sql = (service, text, values = []) => service.app.get(DataSource).query(text, values);

/** Gives the database's new sessions these defaults. */
export async function withDefaults(connectionString, defaults) {
  const client = new Client({ connectionString });
  await client.connect();
  for (const [name, value] of Object.entries(defaults)) {
    await client.query(`ALTER DATABASE ${client.database} SET ${name} = '${value}'`);
  }
  await client.end();
}

export const times = (count, make) => Promise.all(Array.from({ length: count }, (_, n) => make(n)));

/** Ten at a time, because all at once can pass the request deadline on a busy machine. */
export async function inBatches(count, make) {
  const results = [];
  for (let done = 0; done < count; done += 10) {
    results.push(...(await times(Math.min(10, count - done), (n) => make(done + n))));
  }
  return results;
}

export const caseFile = async (service, { id }) =>
  (await service.asInternal('support', 'GET', `/internal/v1/authorizations/${id}`)).body;

export const findByToken = async (service, accessToken) =>
  (
    await service.asInternal('support', 'POST', '/internal/v1/authorizations/search', {
      accessToken,
    })
  ).body.items[0];

export const CONSENT = {
  customerId: 'c1',
  authClientId: 'm1',
  referenceMerchantId: 'r1',
  merchantName: 'Shop',
};

export const issueCode = async (service, fields = {}) =>
  (await service.asInternal('issue', 'POST', '/internal/v1/auth-codes', { ...CONSENT, ...fields }))
    .body.authCode;

export const redeem = (service, authCode, more = {}) =>
  service.asAlipay('authorizations/applyToken', {
    grantType: 'AUTHORIZATION_CODE',
    authCode,
    ...more,
  });

export const revokeAll = (service, order) =>
  service.asInternal('operate', 'POST', '/internal/v1/revocations', { reason: 'stolen', ...order });

export const noticesOf = (service, { accessToken }) =>
  service.alipay.notices.filter((notice) => notice.accessToken === accessToken);

export const callsTo = (service, api, { accessToken }) =>
  service.alipay.exchanges.filter(
    (call) => call.api === api && call.request.accessToken === accessToken,
  );

export const logsOf = (service) => service.logs.map((line) => JSON.parse(line));

export const revokedInLogs = (service) =>
  logsOf(service).flatMap(({ revokedId }) => revokedId ?? []);

/** Waits for something that another process or a worker does. */
export async function until(read, seconds = 30) {
  // The pauses grow, so that a long wait leaves the CPU to the other specs.
  for (let waited = 0, pause = 5; waited < seconds * 1000; waited += pause) {
    const value = await read();
    if (value) return value;
    await sleep((pause = Math.min(pause * 1.3, 100)));
  }
  throw new Error(`Never came true: ${read}`);
}

export async function lockWaiters(service) {
  const text = `SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'`;
  return (await sql(service, text)).length;
}

/** Runs `work` while another client, which has none of the service's timeouts, holds the row. */
export async function whileRowIsLocked(service, { id }, work) {
  const other = new Client(service.environment.DATABASE_URL);
  await other.connect();
  await other.query('BEGIN');
  await other.query('SELECT FROM authorizations WHERE id = $1 FOR UPDATE', [id]);
  const untilSomeoneWaits = () => until(() => lockWaiters(service));
  try {
    await work({ untilSomeoneWaits, query: other.query.bind(other) });
  } finally {
    await other.query('COMMIT');
    await other.end();
  }
}

export const cancelBody = ({ accessToken }) =>
  JSON.stringify({ pspId: PSP_ID, acquirerId: ACQUIRER_ID, accessToken });

/** Sends exactly these bytes and headers, signed, and checks that the answer is signed in turn. */
export async function rawCall(service, call) {
  const { body, path = CANCEL_TOKEN, method = 'POST', clientId = CLIENT_ID, signedAs = {} } = call;
  const { time = service.clock.now().toISOString(), header = (value) => value } = call;
  const { signer } = service.alipay;
  const signed = { path, clientId, time, body: String(body), ...signedAs };
  const given = {
    'client-id': clientId,
    'request-time': time,
    signature: header(signer.sign(signed)),
    ...call.headers,
  };
  const headers = Object.fromEntries(Object.entries(given).filter(([, value]) => value));

  const { port } = new URL(service.url);
  const response = await new Promise((resolve, reject) => {
    const target = {
      host: '127.0.0.1',
      port,
      method,
      path: call.requestLine ?? path,
      headers,
      agent: false,
    };
    request(target, resolve).on('error', reject).end(body);
  });
  const text = Buffer.concat(await response.toArray()).toString();

  const answered = {
    path: signed.path,
    clientId: CLIENT_ID,
    time: response.headers['response-time'],
    body: text,
  };
  expect(response.statusCode).toBe(200);
  expect(signer.verify(answered, response.headers.signature)).toBe(true);
  return { ...JSON.parse(text).result, rawHeaders: response.rawHeaders };
}
