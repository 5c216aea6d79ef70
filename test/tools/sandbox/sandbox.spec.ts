import { execSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { Client } from 'pg';
import { readEnvFile } from '../../../src/platform';
import { isListening } from '../../../src/tools/sandbox';
import { BIN, cliProcess, until, useFolder } from '../../support';
import { removeSandboxDatabases } from '../../support/sandbox-databases';

const started = [];
afterAll(async () => {
  for (const child of started) if (child.kill('SIGTERM')) await once(child, 'exit');
  removeSandboxDatabases(join(folder, '.sandbox'));
});
// Only its owner can enter it, which PostgreSQL has to get round when that is root.
const folder = useFolder();

async function startSandbox(environment = {}) {
  const child = spawn(process.execPath, [BIN, 'sandbox', '--port', '0'], {
    cwd: folder,
    env: { ...process.env, ...environment },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  started.push(child);
  let output = '';
  child.stdout.on('data', (text) => (output += text));
  await until(() => output.includes('Ctrl-C stops it'));
  const settings = readEnvFile(join(folder, '.sandbox/sandbox.env'));
  const url = /http:\S+/.exec(output)[0];
  const state = async () => (await fetch(`${url}/sandbox/state`)).json();
  const statuses = async () => (await state()).accounts.slice(0, 5).map(({ status }) => status);
  const call = async (path, body = undefined) => {
    const key = /^KEY=['"]?([^'"\s]+)/m.exec(output)[1];
    const headers = { authorization: `Bearer ${key}` };
    const request = { method: body ? 'POST' : 'GET', headers, body: JSON.stringify(body) };
    return (await fetch(`${url}/internal/v1/${path}`, request)).json();
  };
  const unbindings = async () => (await call('unbindings/by-day')).items;
  return { url, call, unbindings, child, output, settings, state, statuses };
}

it('runs its printed commands, keeps its data through kill -9, and leaves nothing behind at Ctrl-C', async () => {
  const first = await startSandbox();
  expect(await first.statuses()).toEqual(['ACTIVE', 'ACTIVE', 'ACTIVE', 'ACTIVE', 'EXPIRED']);
  expect(first.output).toMatch(/^Database: PostgreSQL \d+/m);
  const days = await first.unbindings();
  for (const source of ['wallet', 'merchant', 'backOffice']) {
    expect(days.filter((day) => day[source] > 0).length).toBeGreaterThan(10);
  }
  const commands = first.output.match(/^(JWT=|KEY=|curl ).*/gm).join('\n');
  expect(execSync(commands, { stdio: 'pipe' }).toString()).toMatch(
    /CONFIRM_UNBINDING[^]*"reason":"REVOKED"[^]*GO_TO_MERCHANT[^]*S SUCCESS[^]*"source":"MERCHANT"/,
  );
  const [{ url: receiver }] = JSON.parse(first.settings.WEBHOOKS);
  const headers = { 'webhook-timestamp': `${Math.floor(Date.now() / 1000)}` };
  expect((await fetch(receiver, { method: 'POST', headers, body: '{}' })).status).toBe(401);
  await until(async () => JSON.stringify((await first.state()).webhooks).includes('"MERCHANT"'));
  expect((await cliProcess(['doctor', '--sandbox'], {}, folder)).code).toBe(0);
  expect((await cliProcess(['sandbox', '--port', '0'], {}, folder)).stderr).toContain(
    'already running',
  );
  expect((await cliProcess(['sandbox'], { PORT: first.settings.PORT })).stderr).toMatch(
    /^Port \d+ is taken/,
  );

  first.child.kill('SIGKILL');
  await once(first.child, 'exit');
  const second = await startSandbox({ WALLET_ASSETS_DIR: resolve('examples/wallet-assets') });
  expect(await (await fetch(`${second.url}/wallet/theme.css`)).text()).toContain('#00695c');
  expect(second.output).toContain(`${(await second.state()).accounts[2].id}/unbind`);
  expect(await second.statuses()).toEqual(['REVOKED', 'REVOKED', 'ACTIVE', 'ACTIVE', 'EXPIRED']);
  expect(await second.unbindings()).toContainEqual(days[15]);

  const postgres = Number(
    readFileSync(join(folder, '.sandbox/postgres/data/postmaster.pid'), 'utf8').split('\n')[0],
  );
  second.child.kill('SIGINT');
  expect(await once(second.child, 'exit')).toEqual([0, null]);
  expect(() => process.kill(postgres, 0)).toThrow('ESRCH');
  expect(await isListening(Number(new URL(first.settings.DATABASE_URL).port))).toBe(false);
});

it('gives erased customers no new records at a restart', async () => {
  const first = await startSandbox();
  const database = new Client(first.settings.DATABASE_URL);
  await database.connect();
  const { rows } = await database.query(
    `SELECT max(customer_id) AS latest FROM authorizations WHERE customer_id LIKE 'sample-%'`,
  );
  await database.end();
  const customers = ['sandbox-customer', rows[0].latest];
  const recordsOf = async (sandbox, customerId) =>
    (await sandbox.call(`authorizations?customerId=${customerId}`)).items;
  for (const customerId of customers) {
    await first.call('customers/erase', { customerId, reason: 'asked' });
    await until(async () => (await recordsOf(first, customerId)).length === 0);
  }
  first.child.kill('SIGINT');
  await once(first.child, 'exit');

  const second = await startSandbox();
  for (const customerId of customers) expect(await recordsOf(second, customerId)).toEqual([]);
});

it('plays the demo', async () => {
  expect(await cliProcess(['demo'], {})).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/TOKEN_CANCELED[^]*\n\d\d passed, 0 failed/),
  });
});
