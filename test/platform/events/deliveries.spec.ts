import { once } from 'node:events';
import { HousekeepingService } from '../../../src/platform';
import {
  callsTo,
  caseFile,
  issueCode,
  noticesOf,
  NOTIFY,
  sql,
  times,
  until,
  useService,
  withInstance,
  withService,
} from '../../support';

let service;
useService((started) => (service = started), { environment: { ALIPAY_TIMEOUT_MS: '3000' } });

const operate = (method, path, body) =>
  service.asInternal('operate', method, `/internal/v1/deliveries${path}`, body);
const deliveryOf = async (binding) => (await caseFile(service, binding)).deliveries[0];

/** Revokes while Alipay+ misbehaves, and waits for the first attempt to be recorded. */
async function revokedWhile(behaviour) {
  const binding = await service.bind();
  service.alipay.behaviour = behaviour;
  expect((await service.cancelToken(binding)).result.resultStatus).toBe('S');
  await until(async () => (await deliveryOf(binding)).lastError);
  service.alipay.behaviour = 'healthy';
  return binding;
}

describe('authNotify', () => {
  it('leaves without waiting for a poll', async () => {
    // No long timer fires in this instance, so only the revocation can wake its worker.
    const realTimeout = setTimeout;
    const spy = jest
      .spyOn(globalThis, 'setTimeout')
      .mockImplementation((run, ms, ...args) =>
        realTimeout(ms < 100 ? run : () => {}, ms, ...args),
      );

    await withService({}, async (own) => {
      const binding = await own.bind();
      await own.revoke(binding, 'complaint');
      await until(() => noticesOf(own, binding).length);
      expect(noticesOf(own, binding)).toHaveLength(1);
    }).finally(() => spy.mockRestore());
  });

  it.each([
    ['down', 'ECONNRESET'],
    ['stall', 'no answer within'],
    ['unknown', 'U UNKNOWN_EXCEPTION'],
    ['html', 'HTTP 502'],
    ['unsigned', 'no Signature header'],
    ['wrong-signature', 'no configured Alipay+ public key'],
  ])('is retried with the same body and a fresh signature after: %s', async (behaviour, error) => {
    const binding = await revokedWhile(behaviour);
    service.clock.advance({ seconds: 2 });
    await service.settle();

    const calls = callsTo(service, NOTIFY, binding);
    expect(calls.at(-1).request).toEqual(calls[0].request);
    expect(calls.at(-1).signature).not.toBe(calls[0].signature);
    expect(await deliveryOf(binding)).toMatchObject({
      status: 'DELIVERED',
      lastError: expect.stringContaining(error),
    });
  });

  it('is parked by a verified F, until it is replayed', async () => {
    const binding = await revokedWhile('fail');
    const delivery = await deliveryOf(binding);

    expect(delivery).toMatchObject({
      status: 'FAILED',
      attempts: 1,
      lastError: expect.stringContaining('PROCESS_FAIL'),
    });
    expect((await operate('GET', '')).body.items).toEqual([delivery]);
    expect((await operate('POST', `/${delivery.id}/replay`)).body.replayed).toBe(1);
    await service.settle();
    expect(noticesOf(service, binding)).toHaveLength(1);
  });

  it('is parked after 72 hours, and a replay gives it 72 more', async () => {
    const binding = await revokedWhile('unknown');
    service.alipay.behaviour = 'unknown';
    const { id } = await deliveryOf(binding);
    await sql(
      service,
      `UPDATE deliveries SET queued_at = now() - interval '72 hours' WHERE id = $1`,
      [id],
    );
    await service.settle();
    expect((await deliveryOf(binding)).status).toBe('FAILED');

    const calls = callsTo(service, NOTIFY, binding).length;
    await operate('POST', `/${id}/replay`);
    await until(() => callsTo(service, NOTIFY, binding).length >= calls + 2);
    expect((await deliveryOf(binding)).status).toBe('PENDING');
    service.alipay.behaviour = 'healthy';
    await service.settle();
  });
});

describe('a delivery', () => {
  it("is left alone during a dead worker's lease, taken over after it, and not undone by a late report", () =>
    withService({ environment: { SERVE: 'public,internal' } }, async (first) => {
      const [held, free] = [await first.bind(), await first.bind()];

      // This worker's only slot hangs, so it is as good as dead. It reports a failure when it stops.
      const oneSlot = { DELIVERY_CONCURRENCY: '1' };
      await withInstance(first, oneSlot, async (hanging) => {
        const isSent = new Promise((resolve) =>
          hanging.alipay.apis.set(NOTIFY, () => new Promise(() => resolve(true))),
        );
        await first.cancelToken(held);
        await isSent;

        await withInstance(first, {}, async (second) => {
          await first.cancelToken(free);
          await until(() => noticesOf(second, free).length);
          expect(noticesOf(second, held)).toEqual([]);

          const [{ id }] = (await caseFile(first, held)).deliveries;
          await sql(first, 'UPDATE deliveries SET next_attempt_at = now() WHERE id = $1', [id]);
          await second.settle();
        });
      });
      expect((await caseFile(first, held)).deliveries).toMatchObject([
        { status: 'DELIVERED', attempts: 2, lastError: null },
      ]);
    }));

  it('that cannot be stored takes the revocation down with it', async () => {
    const binding = await service.bind();
    await sql(service, 'ALTER TABLE deliveries ADD CONSTRAINT broken CHECK (false) NOT VALID');
    const { result } = await service.cancelToken(binding);
    await sql(service, 'ALTER TABLE deliveries DROP CONSTRAINT broken');

    expect(result).toMatchObject({ resultStatus: 'U', resultCode: 'UNKNOWN_EXCEPTION' });
    expect(await caseFile(service, binding)).toMatchObject({ status: 'ACTIVE', revocation: null });
  });

  it('in flight is finished before the instance stops', () =>
    withService({ environment: { SERVE: 'internal' } }, async (first) => {
      const binding = await first.bind();
      await withInstance(first, {}, async (worker) => {
        let release;
        worker.alipay.apis.set(NOTIFY, () => new Promise((resolve) => (release = resolve)));
        await first.revoke(binding, 'complaint');
        await until(() => release);
        const closed = worker.app.close();
        await once(worker.app.getHttpServer(), 'close');
        release({});
        await closed;
      });
      expect((await caseFile(first, binding)).revocation.authNotify).toBe('DELIVERED');
    }));
});

describe('operators', () => {
  it('list and replay the failed deliveries since a time, for a subscriber', async () => {
    const [old, ...recent] = [
      await revokedWhile('fail'),
      await revokedWhile('fail'),
      await revokedWhile('fail'),
    ];
    await sql(service, `UPDATE deliveries SET created_at = '2020-01-01' WHERE id = $1`, [
      (await deliveryOf(old)).id,
    ]);
    const since = '2021-01-01T00:00:00Z';

    const first = (await operate('GET', `?status=FAILED&since=${since}&limit=1`)).body;
    const second = (
      await operate('GET', `?status=FAILED&since=${since}&cursor=${first.nextCursor}`)
    ).body;
    expect([...second.items, ...first.items].map((item) => item.authorizationId)).toEqual(
      recent.map(({ id }) => id),
    );
    expect((await operate('POST', '/replay', {})).status).toBe(400);
    expect((await operate('POST', '/replay', { since, subscriber: 'other' })).body.replayed).toBe(
      0,
    );
    expect((await operate('POST', '/replay', { since })).body).toEqual({
      replayed: 2,
      complete: true,
    });
    await service.settle();
    expect([old, ...recent].map((binding) => noticesOf(service, binding).length)).toEqual([
      0, 1, 1,
    ]);
  });

  it.each(['999999', 'x', '9'.repeat(30)])('get 404 for the delivery %s', async (id) => {
    expect((await operate('POST', `/${id}/replay`)).status).toBe(404);
  });
});

it('cleans up old delivered notices and lapsed codes, and keeps records, history and failures', async () => {
  const [failed, old, recent] = [
    await revokedWhile('fail'),
    ...(await times(2, () => service.bind())),
  ];
  await times(2, (n) => service.cancelToken([old, recent][n]));
  await service.settle();
  const { eventId } = await deliveryOf(old);
  await sql(
    service,
    `INSERT INTO deliveries (event_id, subscriber, status) SELECT $1, 'other', 'DELIVERED' FROM generate_series(1, 2100)`,
    [eventId],
  );
  await sql(
    service,
    `UPDATE deliveries SET finished_at = now() - interval '31 days' WHERE id <> $1`,
    [(await deliveryOf(recent)).id],
  );
  await issueCode(service);
  await service.consult(await service.bind());
  service.clock.advance({ minutes: 71 });
  await issueCode(service);

  await service.app.get(HousekeepingService).run();
  expect(await caseFile(service, old)).toMatchObject({
    deliveries: [],
    history: [{}, {}],
    revocation: { authNotify: 'DELIVERED' },
  });
  expect((await deliveryOf(recent)).status).toBe('DELIVERED');
  expect((await deliveryOf(failed)).status).toBe('FAILED');
  expect(await sql(service, 'SELECT FROM auth_codes')).toHaveLength(1);
  expect(await sql(service, 'SELECT FROM consultation_quotas')).toHaveLength(0);
});
