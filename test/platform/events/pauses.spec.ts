import { setTimeout as sleep } from 'node:timers/promises';
import { useEndpoints } from '../../modules/webhooks/receiver';
import {
  cli,
  inBatches,
  PAST,
  revokeAll,
  sql,
  times,
  until,
  useService,
  withInstance,
} from '../../support';

const startEndpoint = useEndpoints();

// This instance has no worker, so each test starts the workers that it needs.
let service;
useService((started) => (service = started), { environment: { SERVE: 'internal' } });
afterEach(() => sql(service, 'DELETE FROM deliveries'));

const operate = async (method, path, body) =>
  (await service.asInternal('operate', method, `/internal/v1/deliveries${path}`, body)).body;
const backlogOf = async (name) =>
  (await operate('GET', '/summary')).items.find(({ subscriber }) => subscriber === name);
/** A worker looks for due deliveries when it starts, and then four times a second. */
const letWorkerLook = () => sleep(500);
const revokeOne = async () => service.revoke(await service.bind(), 'complaint');

const answering = (status, retryAfter) => (response) =>
  response.writeHead(status, retryAfter && { 'Retry-After': retryAfter }).end();
const sendingTo = (name, { setting }) =>
  name === 'auth-notify'
    ? { ALIPAY_BASE_URL: new URL(setting.url).origin }
    : { WEBHOOKS: JSON.stringify([setting]) };

async function failOnce(name) {
  await revokeOne();
  await until(async () => (await operate('GET', `?subscriber=${name}`)).items[0].lastError);
}

it.each([
  ['auth-notify', 429],
  ['ledger', 429],
  ['ledger', 503],
])('pauses %s on every instance after a %s with Retry-After', async (name, status) => {
  const receiver = await startEndpoint(name, answering(status, '600'));
  await withInstance(service, sendingTo(name, receiver), async () => {
    await failOnce(name);
    await times(5, revokeOne);
    await withInstance(service, sendingTo(name, receiver), letWorkerLook);
    expect(receiver.calls).toHaveLength(1);

    const { pending, pausedUntil } = await backlogOf(name);
    expect(pending).toBe(6);
    expect((Date.parse(pausedUntil) - Date.now()) / 1000).toBeCloseTo(560, -2);
    expect(await (await fetch(`${service.url}/metrics`)).text()).toContain(
      `mpp_deliveries_paused{subscriber="${name}"} 1`,
    );

    receiver.answer = answering(500, '600');
    await sql(service, 'UPDATE deliveries SET pause_until = now() WHERE pause_until > now()');
    await until(() => receiver.calls.length === 6);
  });
});

it('lets other subscribers go on, tells the command line, and ends at a replay', async () => {
  const ledger = await startEndpoint('ledger', answering(429, '600'));
  await withInstance(service, sendingTo('ledger', ledger), async (worker) => {
    await failOnce('ledger');
    await revokeOne();
    await until(() => worker.alipay.notices.length === 2);
    const { stderr } = await cli(['deliveries', 'list'], service.environment);
    expect(stderr).toContain('ledger is paused until');

    ledger.answer = answering(204);
    await operate('POST', '/replay', { since: PAST, status: 'PENDING' });
    await until(async () => (await backlogOf('ledger')).pending === 0);
  });
});

it.each([
  [429, undefined],
  [500, '600'],
])('does not pause after a %s with a Retry-After of %s', async (status, retryAfter) => {
  const ledger = await startEndpoint('ledger', answering(status, retryAfter));
  await withInstance(service, sendingTo('ledger', ledger), () => failOnce('ledger'));
  await revokeOne();

  expect((await backlogOf('ledger')).pausedUntil).toBeNull();
  await withInstance(service, sendingTo('ledger', ledger), () =>
    until(() => new Set(ledger.events().map(({ id }) => id)).size === 2),
  );
});

describe('a backlog', () => {
  const MERCHANT = { authClientId: 'leaving' };
  const queueBacklog = async (count) => {
    await inBatches(count, () => service.bind(MERCHANT));
    await revokeAll(service, MERCHANT);
  };
  const untilPaused = () => until(async () => (await backlogOf('auth-notify')).pausedUntil, 10);

  it('is tried with a few requests when a worker starts, so that a 429 stops the rest', async () => {
    const alipay = await startEndpoint('auth-notify', answering(429, '600'));
    await queueBacklog(60);

    await withInstance(service, sendingTo('auth-notify', alipay), untilPaused);
    expect(alipay.calls.length).toBeLessThanOrEqual(8);
  });

  it('is tried with a few requests again after the subscriber has been idle', async () => {
    const ledger = await startEndpoint('ledger', answering(204));
    await withInstance(service, sendingTo('ledger', ledger), async (worker) => {
      await queueBacklog(60);
      await worker.settle();
      await letWorkerLook();

      ledger.answer = answering(429, '600');
      await queueBacklog(60);
      await until(async () => (await backlogOf('ledger')).pausedUntil);
    });
    expect(ledger.calls.length - 60).toBeLessThanOrEqual(8);
  });

  it('is sent while its first deliveries hang', async () => {
    const hanging = [];
    const ledger = await startEndpoint('ledger', (response) =>
      hanging.length < 6 ? hanging.push(response) : response.end(),
    );
    await withInstance(service, sendingTo('ledger', ledger), async () => {
      await queueBacklog(30);
      await until(() => ledger.calls.length >= 30);
      expect(hanging.filter(({ closed }) => closed)).toEqual([]);
      for (const response of hanging) response.end();
    });
  });

  it('is paused by a delivery that is parked for its age, until that is replayed', async () => {
    const alipay = await startEndpoint('auth-notify', answering(429, '600'));
    await queueBacklog(10);
    await sql(service, `UPDATE deliveries SET queued_at = now() - interval '73 hours'`);

    const environment = { ...sendingTo('auth-notify', alipay), DELIVERY_CONCURRENCY: '1' };
    await withInstance(service, environment, untilPaused);
    expect(await backlogOf('auth-notify')).toMatchObject({ pending: 9, failed: 1 });

    await withInstance(service, {}, async (worker) => {
      await letWorkerLook();
      expect(worker.alipay.notices).toEqual([]);

      await operate('POST', '/replay', { since: PAST });
      await until(() => worker.alipay.notices.length === 10);
    });
  });
});
