import { HousekeepingService } from '../../../src/platform';
import {
  caseFile,
  cli,
  cliProcess,
  CONSULT,
  noticesOf,
  PAST,
  sql,
  times,
  until,
  useService,
  withService,
} from '../../support';
import { finishJob, foundInDump, refuseNotices, whileLocked } from './erasing';

let service;
useService((started) => (service = started), { environment: { RETENTION_DAYS: '30' } });

const inDays = (days) => service.clock.inSeconds(days * 86_400).toISOString();
const isErased = async (binding) => (await caseFile(service, binding)).erasedAt !== undefined;
const expired = { accessTokenExpiryTime: PAST, refreshTokenExpiryTime: PAST };

async function sweepAfter(time) {
  await service.settle();
  service.clock.advance(time);
  await service.app.get(HousekeepingService).run();
}

it('counts in a dry run, and then erases, on the command line', async () => {
  const due = await times(3, () => service.bind(expired));
  await service.bind();

  const dryRun = await cliProcess(['retention', 'apply', '--dry-run'], service.environment);
  expect(dryRun).toMatchObject({ code: 0, stdout: 'Would erase 3.\n' });
  expect(await isErased(due[0])).toBe(false);

  const lock = 'SELECT FROM authorizations WHERE id = $1 FOR UPDATE';
  await whileLocked(service, lock, [due[0].id], async () => {
    expect(await cli(['retention', 'apply'], service.environment)).toMatchObject({
      code: 1,
      stdout: 'Erased 2.\n',
      stderr: expect.stringContaining('Skipped 1'),
    });
  });
  expect(await Promise.all(due.map(isErased))).toEqual([false, true, true]);
});

it('erases a record 30 days after it was revoked, and no sooner', async () => {
  const binding = await service.bind({ referenceAgreementId: 'old-agreement' });
  service.alipay.apis.set(CONSULT, () => ({ allowUnbinding: 'false', refuseReason: 'old-debt' }));
  await service.consult(binding);
  await service.revoke(binding, 'old-complaint');

  await sweepAfter({ days: 29 });
  expect(await isErased(binding)).toBe(false);
  await sweepAfter({ days: 1 });

  const personal = [binding.customerId, 'old-agreement', 'old-complaint', 'old-debt'];
  expect(await foundInDump(service.environment.DATABASE_URL, personal)).toEqual([]);
  expect((await caseFile(service, binding)).history.at(-1)).toMatchObject({
    type: 'authorization.erased',
    source: 'RETENTION',
    actor: 'retention',
  });
});

it('never touches a record that can still be used or renewed', async () => {
  const kept = await Promise.all(
    [
      { refreshTokenExpiryTime: PAST },
      { accessTokenExpiryTime: PAST },
      { accessTokenExpiryTime: PAST, refreshTokenExpiryTime: inDays(5) },
      { accessTokenExpiryTime: PAST, refreshTokenExpiryTime: inDays(-5) },
      { accessTokenExpiryTime: inDays(-5), refreshToken: undefined },
    ].map((fields) => service.bind(fields)),
  );
  const unrenewable = await service.bind({ accessTokenExpiryTime: PAST, refreshToken: undefined });

  await sweepAfter({ days: 1 });

  expect(await Promise.all(kept.map(isErased))).toEqual(kept.map(() => false));
  expect(await isErased(unrenewable)).toBe(true);
});

it('marks a record that only expired as revoked, and sends no notice', async () => {
  const binding = await service.bind(expired);
  await sweepAfter({ days: 1 });
  await service.settle();

  expect(await service.check(binding.accessToken)).toEqual({ active: false, reason: 'REVOKED' });
  expect((await service.cancelToken(binding)).result.resultStatus).toBe('S');
  expect(await caseFile(service, binding)).toMatchObject({ revocation: null, deliveries: [] });
  expect(noticesOf(service, binding)).toEqual([]);
});

it('keeps a record whose notice is parked', async () => {
  const binding = await service.bind();
  refuseNotices(service);
  await service.cancelToken(binding);
  await sweepAfter({ days: 31 });
  expect(await isErased(binding)).toBe(false);
});

it('sweeps the table every six hours, and not at every clean-up', async () => {
  await sweepAfter({ days: 1 });
  const binding = await service.bind(expired);

  await sweepAfter({ hours: 5 });
  expect(await isErased(binding)).toBe(false);
  await sweepAfter({ hours: 1 });
  expect(await isErased(binding)).toBe(true);
});

it('reaches every record of a table that takes several windows', async () => {
  await sql(
    service,
    `INSERT INTO authorizations (id, customer_id, auth_client_id, reference_merchant_id,
       merchant_name, scopes, encryption_key_id, sealed_tokens, access_token_expiry_time,
       created_at, revoked_at)
     SELECT gen_random_uuid(), 'many-' || n, 'm', 'r', 'Shop', '{}', 'k', '', $1, $1, $1
     FROM generate_series(1, 2100) AS n`,
    [PAST],
  );
  await sweepAfter({ days: 1 });
  const left = `SELECT FROM authorizations WHERE customer_id LIKE 'many-%'`;
  expect(await sql(service, left)).toEqual([]);
});

describe('with revocation jobs', () => {
  const JOBS = '/internal/v1/revocation-jobs';
  const start = async (order) => (await service.asInternal('operate', 'POST', JOBS, order)).body;
  const read = async ({ id }) => (await service.asInternal('operate', 'GET', `${JOBS}/${id}`)).body;

  it("clears a customer's job 30 days after it ended, whatever records the customer has", async () => {
    const { customerId } = await service.bind();
    const jobs = [
      await finishJob(service, { customerId, reason: 'job-text' }),
      await finishJob(service, {
        customerId: 'recordless',
        operator: 'recordless',
        reason: 'job-text',
      }),
    ];
    const forMerchant = await finishJob(service, { authClientId: 'gone', reason: 'Offboarded' });
    await service.bind({ customerId });

    await sweepAfter({ days: 29 });
    expect(await read(jobs[1])).toMatchObject({ customerId: 'recordless', reason: 'job-text' });
    await sweepAfter({ days: 1 });

    for (const job of jobs) expect(await read(job)).toMatchObject({ customerId: '', reason: null });
    expect(await foundInDump(service.environment.DATABASE_URL, ['recordless'])).toEqual([]);
    expect(await read(forMerchant)).toMatchObject({ customerId: null, reason: 'Offboarded' });
  });

  it('clears old jobs on the command line too, around a locked one, but not in a dry run', async () => {
    const jobs = await times(2, (n) => finishJob(service, { customerId: `old-${n}`, reason: 'r' }));
    const age = 'UPDATE revocation_jobs SET finished_at = $1 WHERE id = ANY ($2)';
    await sql(service, age, [PAST, jobs.map(({ id }) => id)]);

    await cli(['retention', 'apply', '--dry-run'], service.environment);
    expect((await read(jobs[1])).customerId).toBe('old-1');
    const lock = 'SELECT FROM revocation_jobs WHERE id = $1 FOR UPDATE';
    await whileLocked(service, lock, [jobs[0].id], () =>
      cli(['retention', 'apply'], service.environment),
    );
    expect(await Promise.all(jobs.map(read))).toMatchObject([
      { customerId: 'old-0' },
      { customerId: '' },
    ]);
  });

  it('erases the other records while a job waits for a locked one', async () => {
    const [locked, free] = await times(2, () => service.bind(expired));
    const lock = 'SELECT FROM authorizations WHERE id = $1 FOR UPDATE';
    await whileLocked(service, lock, [locked.id], async () => {
      const job = await start({ customerId: locked.customerId, reason: 'Stolen' });
      await sweepAfter({ days: 31 });

      expect([await isErased(locked), await isErased(free)]).toEqual([false, true]);
      expect(await read(job)).toMatchObject({ state: 'RUNNING', customerId: locked.customerId });
    });
  });
});

it('erases a record whose cached consultation is locked, and clears that store later', async () => {
  const bindings = await times(3, () => service.bind());
  await service.consult(bindings[0]);
  for (const binding of bindings) await service.revoke(binding, 'Complaint');

  await whileLocked(service, 'SELECT FROM cached_consultations FOR UPDATE', [], async () => {
    await service.settle();
    const age = 'UPDATE authorizations SET revoked_at = $1 WHERE id = ANY ($2)';
    await sql(service, age, [PAST, bindings.map(({ id }) => id)]);
    const { code, stderr } = await cli(['retention', 'apply'], service.environment);
    expect([code, stderr]).toEqual([
      1,
      expect.stringContaining('"consultations" could not be cleared'),
    ]);
    expect(await Promise.all(bindings.map(isErased))).toEqual([true, true, true]);
  });
  const cached = () =>
    sql(service, 'SELECT FROM cached_consultations WHERE starts_with(key, $1)', [bindings[0].id]);
  await until(async () => (await cached()).length === 0);
});

it('is off by default', () =>
  withService({}, async (keeping) => {
    const binding = await keeping.bind(expired);
    await keeping.app.get(HousekeepingService).run();

    expect(await cli(['retention', 'apply'], keeping.environment)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('RETENTION_DAYS is not set'),
    });
    expect((await caseFile(keeping, binding)).customerId).toBe(binding.customerId);
  }));
