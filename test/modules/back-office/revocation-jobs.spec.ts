import { randomUUID } from 'node:crypto';
import { v7 } from 'uuid';
import {
  caseFile,
  issueCode,
  logsOf,
  noticesOf,
  redeem,
  revokeAll,
  revokedInLogs,
  sql,
  until,
  useService,
  whileRowIsLocked,
  withInstance,
} from '../../support';

// This instance is no worker, so a job moves only while a test runs one.
let service;
useService((started) => (service = started), { environment: { SERVE: 'public,internal' } });

const call = (method, path, body = undefined) =>
  service.asInternal('operate', method, `/internal/v1/revocation-jobs${path}`, body);
const start = async (order) => (await call('POST', '', { reason: 'offboarded', ...order })).body;
const read = async ({ id }) => (await call('GET', `/${id}`)).body;
const untilJob = (job, isReached) =>
  until(async () => {
    const now = await read(job);
    return isReached(now) && now;
  });
const untilDone = (job) => untilJob(job, ({ state }) => state === 'DONE');
const withWorker = (work) => withInstance(service, {}, work);
const isActive = async ({ accessToken }) => (await service.check(accessToken)).active;

/** Copies a record many times, without its tokens. That is much quicker than registering. */
async function addRecords(authClientId, count) {
  const { id } = await service.bind();
  await sql(
    service,
    `INSERT INTO authorizations (id, customer_id, auth_client_id, reference_merchant_id,
       merchant_name, scopes, encryption_key_id, sealed_tokens, access_token_expiry_time, created_at)
     SELECT gen_random_uuid(), n, $1, 'r', 'Shop', scopes, encryption_key_id, sealed_tokens, now(), now()
     FROM authorizations, generate_series(1, $2) AS n WHERE id = $3`,
    [authClientId, count, id],
  );
}

async function countRevoked(authClientId) {
  const text = `SELECT count(revoked_at)::int FROM authorizations WHERE auth_client_id = $1`;
  return (await sql(service, text, [authClientId]))[0].count;
}

afterEach(() => sql(service, 'DELETE FROM deliveries'));

it('is stored until a worker finishes it, and ends unspent auth codes too', async () => {
  const customerId = 'robbed';
  const [own, other] = [await service.bind({ customerId }), await service.bind()];
  const authCode = await issueCode(service, { customerId });

  const started = await call('POST', '', { customerId, reason: 'stolen', operator: 'agent-7' });
  expect(started).toMatchObject({
    status: 202,
    body: { state: 'RUNNING', matched: 1, revoked: 0, remaining: 1, stalled: false },
  });
  expect((await call('GET', '?state=RUNNING')).body.items).toEqual([started.body]);
  service.clock.advance({ seconds: 11 });
  expect(await read(started.body)).toMatchObject({ state: 'RUNNING', stalled: true });

  await withWorker(async (worker) => {
    expect(await untilDone(started.body)).toMatchObject({
      revoked: 1,
      remaining: 0,
      stalled: false,
    });
    await worker.settle();
    expect(noticesOf(worker, own)).toMatchObject([{ reason: 'stolen' }]);
  });
  expect([await isActive(own), await isActive(other)]).toEqual([false, true]);
  expect((await redeem(service, authCode)).result.resultStatus).toBe('F');
  expect((await caseFile(service, own)).revocation).toMatchObject({
    source: 'BACK_OFFICE',
    actor: 'operate',
    operator: 'agent-7',
  });
  expect((await call('GET', '?state=RUNNING')).body.items).toEqual([]);
  expect((await call('GET', '')).body.items[0].id).toBe(started.body.id);
  expect((await call('POST', `/${started.body.id}/cancel`)).body.state).toBe('DONE');
});

it('starts one job for an id, however often it is asked, and says which call did it', async () => {
  const order = { id: v7(), customerId: 'repeated', reason: 'stolen' };
  const answers = await Promise.all([call('POST', '', order), call('POST', '', order)]);
  expect(answers.map(({ status }) => status).sort()).toEqual([200, 202]);

  const cancel = async () => (await call('POST', `/${order.id}/cancel`)).body.changed;
  expect([await cancel(), await cancel()]).toEqual([true, false]);
  expect(await call('POST', '', order)).toMatchObject({ status: 200, body: { state: 'CANCELED' } });
  expect((await call('POST', '', { ...order, customerId: 'other' })).body.code).toBe(
    'JOB_ID_TAKEN',
  );
  const { items } = (await call('GET', '')).body;
  expect(items.filter(({ customerId }) => customerId === 'repeated')).toHaveLength(1);
});

it('lists the shops that share a client id, and can be limited to one of them', async () => {
  const authClientId = 'platform';
  const shop = (id, merchantName) => ({ authClientId, referenceMerchantId: id, merchantName });
  const [meant, spared] = [shop('A', 'Bakery'), shop('B', 'Cinema')];
  const bindings = [
    await service.bind(meant),
    await service.bind(spared),
    await service.bind(spared),
  ];
  await service.cancelToken(await service.bind(meant));
  const codes = [await issueCode(service, meant), await issueCode(service, spared)];

  expect((await call('POST', '/preview', { authClientId })).body).toEqual({
    matched: 3,
    authCodes: 2,
    shops: [
      { referenceMerchantId: 'B', merchantName: 'Cinema', count: 2 },
      { referenceMerchantId: 'A', merchantName: 'Bakery', count: 1 },
    ],
    unknownFields: [],
  });
  const job = await start({ authClientId, referenceMerchantId: 'A' });
  expect(await withWorker(() => untilDone(job))).toMatchObject({ matched: 1, revoked: 1 });
  expect(await Promise.all(bindings.map(isActive))).toEqual([false, true, true]);
  const answers = await Promise.all(codes.map((code) => redeem(service, code)));
  expect(answers.map(({ result }) => result.resultStatus)).toEqual(['F', 'S']);
});

it('is shared by two workers, passes a locked record, and is done only after that one', async () => {
  await addRecords('leaving', 1200);
  const locked = await service.bind({ authClientId: 'leaving' });

  await withWorker((one) =>
    withWorker(async (other) => {
      let job;
      await whileRowIsLocked(service, locked, async () => {
        job = await start({ authClientId: 'leaving' });
        expect(await untilJob(job, ({ revoked }) => revoked === 1200)).toMatchObject({
          state: 'RUNNING',
          remaining: 1,
        });
      });
      expect(await untilDone(job)).toMatchObject({ matched: 1201, revoked: 1201, remaining: 0 });
      const logged = () => [...revokedInLogs(one), ...revokedInLogs(other)];
      await until(() => new Set(logged()).size === 1201);
      expect(logged()).toHaveLength(1201);
    }),
  );
});

describe('when a step fails', () => {
  /** Makes a job's own progress fail to be stored, from its second step on. */
  const breakSecondStep = ({ id }) =>
    sql(
      service,
      `ALTER TABLE revocation_jobs ADD CONSTRAINT broken CHECK (id <> '${id}' OR revoked <= 250)`,
    );
  const mend = () => sql(service, 'ALTER TABLE revocation_jobs DROP CONSTRAINT broken');
  const untilItFails = (worker, { id }) =>
    until(() => logsOf(worker).some(({ jobId }) => jobId === id));

  it('keeps true counts, holds up no other job, and is finished after a restart', async () => {
    await addRecords('restarted', 600);
    const job = await start({ authClientId: 'restarted' });
    await breakSecondStep(job);
    await withWorker(async (worker) => {
      await untilItFails(worker, job);
      await untilDone(await start({ customerId: (await service.bind()).customerId }));
    });
    expect(await read(job)).toMatchObject({ state: 'RUNNING', revoked: 250, remaining: 350 });
    expect(await countRevoked('restarted')).toBe(250);

    await mend();
    expect(await withWorker(() => untilDone(job))).toMatchObject({ revoked: 600, remaining: 0 });
  });

  it('can be canceled, and then revokes no more', async () => {
    await addRecords('canceled', 600);
    const job = await start({ authClientId: 'canceled' });
    await breakSecondStep(job);
    await withWorker(async (worker) => {
      await untilItFails(worker, job);
      const canceled = { state: 'CANCELED', revoked: 250, remaining: 350, canceledBy: 'operate' };
      expect((await call('POST', `/${job.id}/cancel`)).body).toMatchObject(canceled);
      await mend();

      // The worker has had its turn at the canceled job by the time that it finishes a later one.
      await untilDone(await start({ customerId: (await service.bind()).customerId }));
      expect((await call('POST', `/${job.id}/cancel`)).body).toMatchObject(canceled);
    });
    expect(await countRevoked('canceled')).toBe(250);
  });
});

it('tells a mistyped id from one that has nothing left to revoke', async () => {
  const ended = await service.bind();
  await service.cancelToken(ended);
  const { customerId, authClientId } = ended;
  const unknownIn = async (filter) => (await call('POST', '/preview', filter)).body.unknownFields;

  expect(await unknownIn({ customerId })).toEqual([]);
  expect(await unknownIn({ customerId: 'typo', authClientId })).toEqual(['customerId']);
  expect(await unknownIn({ authClientId, referenceMerchantId: 'typo' })).toEqual([
    'referenceMerchantId',
  ]);
  expect((await start({ authClientId: 'typo' })).unknownFields).toEqual(['authClientId']);
  const nothing = { dryRun: false, matched: 0, revoked: 0, complete: true };
  expect((await revokeAll(service, { customerId })).body).toEqual(nothing);
  expect((await revokeAll(service, { customerId: 'typo' })).body).toEqual({
    ...nothing,
    unknownFields: ['customerId'],
  });
});

it.each([
  { reason: 'why' },
  { reason: 'why', referenceMerchantId: 'M0001' },
  { reason: 'why', customerId: '', authClientId: 'm1' },
  { reason: 'why', authClientId: 'm1', referenceMerchantId: '' },
  { reason: 'why', authClientId: 'm1', dryRun: true },
  { reason: 'why', authClientId: 'm1', id: '0b0e6f0c-5d0e-4f5e-8a57-0d6f3c1c9a11' },
  { authClientId: 'm1' },
])('refuses to start %j', async (order) => {
  expect((await call('POST', '', order)).status).toBe(400);
});

it('answers 404 for an unknown job', async () => {
  expect((await call('GET', '/nonsense')).status).toBe(404);
  expect((await call('POST', `/${randomUUID()}/cancel`)).body.code).toBe('JOB_NOT_FOUND');
});

it('counts the auth codes that can still be used, and knows the ids in them', async () => {
  const customerId = randomUUID();
  const preview = async (filter) => (await call('POST', '/preview', filter)).body;
  await issueCode(service, { customerId });
  service.clock.advance({ minutes: 30 });
  const authCode = await issueCode(service, { customerId: customerId.toUpperCase() });
  await issueCode(service);

  expect(await preview({ customerId })).toMatchObject({
    matched: 0,
    authCodes: 1,
    unknownFields: [],
  });
  expect(await preview({ customerId, authClientId: 'typo' })).toMatchObject({
    authCodes: 0,
    unknownFields: ['authClientId'],
  });
  await redeem(service, authCode);
  expect(await preview({ customerId })).toMatchObject({ matched: 1, authCodes: 0 });
});

it('does not call a customer mistyped whose only auth code it has just ended', async () => {
  await issueCode(service, { customerId: 'only-a-code' });
  const { body } = await revokeAll(service, { customerId: 'only-a-code' });
  expect(body).toEqual({ dryRun: false, matched: 0, revoked: 0, complete: true });
});

it("logs who has seen a customer's job, once however often they poll", async () => {
  const order = { reason: 'offboarded' };
  const { id } = await start({ ...order, customerId: 'watched-customer' });
  const forMerchant = await start({ ...order, authClientId: 'watched-client' });
  const linesOf = (jobId) => logsOf(service).filter(({ jobIds }) => jobIds?.includes(jobId));

  for (const path of ['', '', `/${id}`]) await call('GET', path);
  expect(linesOf(id)).toMatchObject([
    { msg: 'records accessed', actor: 'operate', action: 'read' },
  ]);
  service.clock.advance({ minutes: 10 });
  await call('GET', `/${id}`);

  expect(linesOf(id)).toHaveLength(2);
  expect(linesOf(forMerchant.id)).toEqual([]);
  expect(service.logs.join()).not.toContain('watched-customer');
});
