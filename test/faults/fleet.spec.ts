import { request } from 'node:http';
import { CANCEL_TOKEN, revokeAll, times, until } from '../support';
import { peakMegabytes } from '../support/server-process';
import { inTens, quickCheck } from './flows';
import { Site } from './site';

const site = new Site();
const { fleet, redis } = site;
let a, b;

beforeAll(async () => {
  await site.start();
  [a, b] = fleet.callers;
});
afterAll(() => site.stop());

const isHeard = (binding) => fleet.hasHeardOf(binding);

it('lets a consultation on one instance permit unbinding on the other, and a refusal withdraw it', async () => {
  const [allowed, withdrawn] = [await a.bind(), await a.bind({ authClientId: 'fickle' })];
  await a.consult(allowed);
  await a.consult(withdrawn);
  fleet.alipay.refusals.set('fickle', 'No.');
  await b.consult(withdrawn);

  expect((await b.unbind(allowed)).status).toBe(200);
  expect((await a.check(allowed.accessToken)).reason).toBe('REVOKED');
  expect((await a.unbind(withdrawn)).body.code).toBe('UNBINDING_REFUSED');
});

it.each([
  ['frozen', () => redis.child.kill('SIGSTOP'), () => redis.child.kill('SIGCONT')],
  ['gone', () => redis.stop('SIGKILL'), () => redis.start()],
])('loses only wallet-side unbinding while Redis is %s', async (_, breakRedis, mendRedis) => {
  const [wallet, merchant, support] = await times(3, () => a.bind());
  await a.consult(wallet);
  await breakRedis();

  expect((await b.unbind(wallet)).body.code).toBe('CONSULTATION_REQUIRED');
  expect((await b.consult(wallet)).body.code).toBe('CONSULTATION_UNAVAILABLE');
  expect((await b.asCustomer(wallet.customerId, 'GET', '/wallet/v1/authorizations')).status).toBe(
    200,
  );
  expect((await b.check(wallet.accessToken)).active).toBe(true);
  expect((await b.refresh(merchant)).result.resultStatus).toBe('S');
  expect((await b.cancelToken(merchant)).result.resultStatus).toBe('S');
  expect((await b.revoke(support, 'complaint')).status).toBe(200);
  expect((await fetch(`${b.url}/health/ready`)).status).toBe(200);
  await until(() => isHeard(support));

  await mendRedis();
  await until(async () => (await a.consult(wallet)).status === 200);
  await until(async () => (await b.unbind(wallet)).status === 200);
});

it('sends authNotify while a subscriber that hangs has its whole lane taken', async () => {
  const bindings = await inTens(300, () => a.bind());
  await inTens(300, (n) => fleet.callers[n % 2].cancelToken(bindings[n]));
  await until(() => bindings.every(isHeard));

  const waiting = await site.rows(
    `SELECT FROM deliveries WHERE subscriber = 'hangs' AND attempts = 0`,
  );
  expect(waiting.length).toBeGreaterThan(0);
});

describe('past a limit', () => {
  /** Gives the result code, or the HTTP status where there is none. */
  const send = (path, write, headers = {}) =>
    new Promise((resolve, reject) => {
      const call = request(a.url + path, { method: 'POST', agent: false, headers }, (response) => {
        response.toArray().then((chunks) => {
          call.destroy();
          resolve(JSON.parse(Buffer.concat(chunks)).result?.resultCode ?? response.statusCode);
        }, reject);
      });
      write(call.on('error', reject));
    });

  afterEach(async () => {
    expect((await a.cancelToken(await a.bind())).result.resultStatus).toBe('S');
  });

  it('refuses a huge body without waiting for it', async () => {
    const huge = { 'content-length': 2 ** 31 };
    const endless = (call) => call.write(Buffer.alloc(256 * 1024 + 1));
    const answers = await Promise.all([
      send(CANCEL_TOKEN, (call) => call.flushHeaders(), huge),
      send(CANCEL_TOKEN, endless),
      send('/internal/v1/tokens/check', (call) => call.flushHeaders(), huge),
      send('/internal/v1/tokens/check', endless),
    ]);
    expect(answers).toEqual([...Array(2).fill('REQUEST_TRAFFIC_EXCEED_LIMIT'), 413, 413]);
  });

  it('refuses work while the database holds up what it has, and serves other callers', async () => {
    const check = quickCheck(fleet, fleet.instances[0], await a.bind());
    const holder = await site.database.connect();
    await holder.query('BEGIN; LOCK tokens');
    const answers = [];
    const flood = times(900, async () => answers.push(await check()));

    try {
      await until(() => answers.length > 0);
      expect(answers[0]).toMatchObject({ status: 429, code: 'OVERLOADED' });
      expect((await fetch(`${a.url}/health/live`)).status).toBe(200);
    } finally {
      await holder.query('COMMIT').finally(() => holder.release());
      await flood;
    }
    expect(
      answers.filter(({ active, status }) => !active && status !== 429 && status !== 503),
    ).toEqual([]);
  });

  it('keeps its memory bounded while 3,000 callers each leave a large body unfinished', async () => {
    const almostAll = Buffer.alloc(250_000);
    const answers = await times(3000, () =>
      // A refusal closes the connection, which may reach the caller first.
      send(CANCEL_TOKEN, (call) => call.write(almostAll)).catch(({ code }) => code),
    );
    const peak = peakMegabytes(fleet.instances[0].child);
    process.stdout.write(`Peak memory under the flood: ${peak} MB\n`);

    expect(answers).toContain('REQUEST_TRAFFIC_EXCEED_LIMIT');
    // The bodies come to 750 MB.
    expect(peak).toBeLessThan(600);
  });
});

it('drains a backlog no faster than it is told to, and answers requests meanwhile', async () => {
  const [BACKLOG, PER_SECOND] = [400, 50];
  await fleet.killInstances();
  await fleet.startInstances({ DELIVERIES_PER_SECOND: String(PER_SECOND) });
  fleet.alipay.behaviour = 'down';
  await inTens(BACKLOG, () => a.bind({ authClientId: 'offboarded' }));
  await revokeAll(a, { authClientId: 'offboarded' });
  const heard = () => fleet.notices.filter(({ authClientId }) => authClientId === 'offboarded');

  fleet.alipay.behaviour = 'healthy';
  await until(() => heard().length > 0);
  const meanwhile = await b.cancelToken(await b.bind());
  expect([meanwhile.result.resultStatus, heard().length < BACKLOG]).toEqual(['S', true]);
  await until(() => heard().length >= BACKLOG);

  // Each of the two workers may start a tenth of a second's worth at once. Timers run a little early.
  const seconds = (heard().at(-1).at - heard()[0].at) / 1000;
  expect(BACKLOG).toBeLessThanOrEqual(2 * PER_SECOND * (seconds + 0.1) * 1.1);
});
