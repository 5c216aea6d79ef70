import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { open } from 'node:fs/promises';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { Client } from 'pg';
import { generateEncryptionKey } from '../../../src/platform';
import { HEADER, lines, row, secrets, useImporter } from '../../modules/import/importing';
import { BIN, lockWaiters, sql, until } from '../../support';

let service;
const { folder, run, save } = useImporter((started) => (service = started), {
  environment: { SERVE: 'internal' },
});

function start(args, changes = {}, program = BIN) {
  const env = { PATH: process.env.PATH, ...service.environment, ...changes };
  const child = spawn(process.execPath, [program, ...args], { env, cwd: folder });
  const output = { stdout: '', stderr: '' };
  child.stdout.on('data', (text) => (output.stdout += text));
  child.stderr.on('data', (text) => (output.stderr += text));
  child.stdin.on('error', () => undefined);
  const closed = once(child, 'close');

  async function stop(signal: NodeJS.Signals = 'SIGTERM') {
    child.kill(signal);
    const [code] = await closed;
    return { code, ...output };
  }
  return { stdin: child.stdin, output, stop };
}

/** Runs `work` while another transaction holds the lock that `statement` takes. */
async function whileLocked(statement, work) {
  const client = new Client(service.environment.DATABASE_URL);
  await client.connect();
  await client.query(`BEGIN; ${statement}`);
  return work().finally(() => client.end());
}

/** Sends the signal while the command waits for a lock, and then lets the command have the lock. */
async function stopDuringStep(statement, args, changes = {}) {
  const [stopped] = await whileLocked(statement, async () => {
    const command = start(args, changes);
    await until(() => lockWaiters(service));
    const stopping = command.stop();
    await until(() => command.output.stderr.includes('Stopping'));
    return [stopping];
  });
  return stopped;
}

const count = async (where) =>
  (await sql(service, `SELECT count(*)::int FROM authorizations WHERE ${where}`))[0].count;
const csvFor = (customer, tokens) =>
  lines(HEADER, ...tokens.map((token) => row(token, { customer })));

async function importFor(customer, count) {
  const tokens = secrets(count);
  await run(['import', save(csvFor(customer, tokens))]);
  return tokens;
}

it('stops an import that waits on standard input, and says how many rows it stored', async () => {
  const { stdin, stop } = start(['import', '-']);
  stdin.write(csvFor('piped', secrets(3200)));
  await until(async () => (await count(`customer_id = 'piped'`)) === 3000);

  expect(await stop()).toMatchObject({
    code: 143,
    stdout: 'Imported 3,000, already on record 0, refused 0.\n',
    stderr: expect.stringContaining('Stopped by SIGTERM'),
  });
  expect(await count(`customer_id = 'piped'`)).toBe(3000);
});

it('stops an import that waits on a named pipe', async () => {
  const path = join(folder, 'pipe');
  execFileSync('mkfifo', [path]);
  const { stop } = start(['import', path]);
  const pipe = await open(path, 'w');

  expect(await stop('SIGINT').finally(() => pipe.close())).toMatchObject({
    code: 130,
    stdout: 'Imported 0, already on record 0, refused 0.\n',
  });
});

it('reads a named pipe to its end', async () => {
  const path = join(folder, 'whole');
  execFileSync('mkfifo', [path]);
  const { output } = start(['import', path]);
  const pipe = await open(path, 'w');
  await pipe.writeFile(csvFor('named', secrets(3))).finally(() => pipe.close());

  expect(await until(() => output.stdout)).toContain('Imported 3,');
});

it('gives up on a step that the database never answers', () =>
  whileLocked('LOCK tokens IN SHARE MODE', async () => {
    const { stdin, stop } = start(['import', '-']);
    stdin.end(csvFor('stuck', secrets(1)));
    await until(() => lockWaiters(service));

    expect(await stop()).toMatchObject({
      code: 143,
      stdout: 'Imported 0, already on record 0, refused 0.\n',
      stderr: expect.stringContaining('did not end within 8 seconds'),
    });
  }));

it.each(['serve', 'doctor', 'deliveries'])('stops %s while it connects', async (name) => {
  const silent = createServer().listen(0, '127.0.0.1');
  await once(silent, 'listening');
  const DATABASE_URL = `postgres://nobody@127.0.0.1:${(silent.address() as AddressInfo).port}/none`;
  const { stop } = start([name], { DATABASE_URL });
  const [socket] = await once(silent, 'connection');
  const result = await stop();
  socket.destroy();
  silent.close();

  expect(result).toMatchObject({ code: 143, stderr: expect.stringMatching(/^Stopped by SIGTERM/) });
});

it('stops a migrate that waits for another', () =>
  whileLocked(`SELECT pg_advisory_xact_lock(hashtext('mpp-auth migration run'))`, async () => {
    const { output, stop } = start(['migrate']);
    await until(() => output.stdout.includes('Waiting'));
    const { code, stdout, stderr } = await stop();

    expect(code).toBe(143);
    expect(stdout + stderr).not.toMatch(/up to date|did not end/);
  }));

it("gives a team's command the signal, and time to clean up", async () => {
  const { output, stop } = start(['wait'], {}, join(__dirname, 'team-program.js'));
  await until(() => output.stdout);

  expect(await stop()).toMatchObject({ code: 143, stdout: 'waiting\ncleaned up\n' });
});

it('stops a bulk revocation after its page', async () => {
  await importFor('bulk', 300);
  const args = ['revoke', '--reason', 'Left', '--customer', 'bulk'];
  const { code, stdout } = await stopDuringStep('LOCK events IN SHARE MODE', args);

  expect([code, stdout]).toEqual([143, expect.stringMatching(/^Revoked 250\./)]);
  expect(await count(`customer_id = 'bulk' AND revoked_at IS NOT NULL`)).toBe(250);
});

it('stops a revocation list that waits on standard input', async () => {
  const { stdin, stop } = start(['revoke', '--reason', 'Left', '--file', '-']);
  // The command begins only when it has read 256 KB.
  stdin.write(lines(...(await importFor('listed', 3)), ' '.repeat(300_000)));
  await until(async () => (await count(`customer_id = 'listed' AND revoked_at IS NULL`)) === 0);

  expect(await stop()).toMatchObject({ code: 143, stdout: expect.stringMatching(/^Revoked 3\./) });
});

it('stops a replay after its batch', async () => {
  await service.bind();
  await sql(
    service,
    `INSERT INTO deliveries (event_id, subscriber, status)
     SELECT id, 'gone-' || n, 'FAILED' FROM events, generate_series(1, 3000) AS n LIMIT 3000`,
  );
  const args = ['deliveries', 'replay', '--since', '2020-01-01'];
  const { code, stdout } = await stopDuringStep('LOCK deliveries IN SHARE MODE', args);
  const queued = await sql(
    service,
    `SELECT FROM deliveries WHERE subscriber LIKE 'gone-%' AND status = 'PENDING'`,
  );

  expect([code, stdout]).toEqual([143, `Queued ${queued.length.toLocaleString('en')} again.\n`]);
  expect(queued.length).toBeLessThan(3000);
});

it('stops an erasure after its step, and says how far it got', async () => {
  await importFor('erased', 300);
  const args = ['customer', 'erase', 'erased', '--reason', 'Asked'];
  const { code, stdout } = await stopDuringStep('LOCK events IN SHARE MODE', args);

  expect([code, stdout]).toEqual([143, expect.stringMatching(/^Erased 0 of 300\.\nA worker/)]);
  expect(await count(`customer_id = 'erased' AND revoked_at IS NOT NULL`)).toBe(250);
});

it.each([
  ['customer erase held --reason Asked', /^The erasure was cut short/],
  ['retention apply', /^Erased 0\./],
])('stops %s with a summary when its step gives up on a lock', async (line, summary) => {
  await service.bind({ customerId: 'held' });
  await whileLocked('LOCK events, deliveries', async () => {
    const { stop } = start(line.split(' '), { RETENTION_DAYS: '1' });
    await until(() => lockWaiters(service));

    expect(await stop('SIGINT')).toMatchObject({
      code: 130,
      stdout: expect.stringMatching(summary),
    });
  });
});

// This test is the last, because it leaves records under a key that the other commands lack.
it('stops reencrypt after its batch', async () => {
  await importFor('rotated', 600);
  const key = generateEncryptionKey();
  const { code, stdout } = await stopDuringStep(
    'LOCK authorizations IN SHARE MODE',
    ['reencrypt'],
    {
      TOKEN_ENCRYPTION_KEYS: `${key},${service.credentials.encryptionKey}`,
    },
  );

  expect([code, stdout]).toEqual([143, 'Re-encrypted 500.\n']);
  expect(await count(`encryption_key_id = '${key.split(':')[0]}'`)).toBe(500);
});
