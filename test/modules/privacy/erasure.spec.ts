import { randomUUID } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { EVENT_TYPES, PermanentFailure, Subscribers } from '../../../src';
import {
  caseFile,
  cli,
  cliProcess,
  CONSULT,
  issueCode,
  logsOf,
  moduleWith,
  noticesOf,
  redeem,
  sql,
  until,
  useFolder,
  useService,
  whileRowIsLocked,
  withInstance,
  withService,
} from '../../support';
import { useEndpoints } from '../webhooks/receiver';
import {
  erase,
  eraseFully,
  erasureOf,
  exportOf,
  finishJob,
  foundInDump,
  refuseNotices,
  untilErased,
  whileLocked,
} from './erasing';

const heard = { usual: [], erasures: [] };
const undeletable = new Map();
const listeners = moduleWith({
  providers: [
    {
      provide: 'listeners',
      inject: [Subscribers],
      useFactory: (subscribers) => {
        subscribers.add({ name: 'usual', types: EVENT_TYPES, handle: (e) => heard.usual.push(e) });
        const types = ['authorization.erased'];
        subscribers.add({ name: 'erasures', types, handle: (e) => heard.erasures.push(e) });
        const handle = ({ authorizationId }) => {
          const customerId = undeletable.get(authorizationId);
          if (customerId) throw new PermanentFailure(`Cannot delete ${customerId}`);
        };
        subscribers.add({ name: 'crm', types, handle });
      },
    },
  ],
});

let service;
useService((started) => (service = started), { modules: [listeners] });
const folder = useFolder();
const startEndpoint = useEndpoints();

const inDump = (values) => foundInDump(service.environment.DATABASE_URL, values);
const post = (role, path, body = {}) =>
  service.asInternal(role, 'POST', `/internal/v1/${path}`, body);
const kindsOf = ({ waitingFor }) => waitingFor.map(({ kind }) => kind);

async function erasedBinding() {
  const binding = await service.bind();
  await eraseFully(service, binding);
  return binding;
}

it.each(['export', 'erase', 'erasure-status'])('keeps %s for the role privacy', async (action) => {
  for (const role of ['check', 'issue', 'support', 'operate']) {
    expect((await post(role, `customers/${action}`, { customerId: 'c' })).status).toBe(403);
  }
  expect((await post('privacy', `customers/${action}`, { customerId: '' })).status).toBe(400);
});

it('logs who exported and erased which records, and never the customer', async () => {
  const binding = await service.bind();
  await exportOf(service, binding);
  await eraseFully(service, binding);

  const lines = logsOf(service).filter(({ recordIds }) => recordIds?.includes(binding.id));
  expect(lines).toMatchObject([
    { action: 'export', actor: 'privacy' },
    { action: 'erase', actor: 'privacy' },
  ]);
  expect(service.logs.join()).not.toContain(binding.customerId);
});

describe('an erasure', () => {
  it('leaves none of the personal values in a dump, and leaves other customers alone', async () => {
    const customerId = randomUUID();
    const other = await service.bind();
    const unbound = await service.bind({ customerId: customerId.toUpperCase() });
    await service.consult(unbound);
    await service.unbind(unbound);
    const complained = await service.bind({ customerId, referenceAgreementId: 'agreement-77' });
    await service.revoke(complained, 'complaint-text');
    const merchantAccountUrl = 'https://shop.example/users/shopper-42';
    const refused = await service.bind({ customerId, merchantAccountUrl });
    for (const refuseReason of ['first-refusal', 'second-refusal']) {
      service.alipay.apis.set(CONSULT, () => ({ allowUnbinding: 'false', refuseReason }));
      await service.consult(refused);
    }
    await service.refresh(refused);
    const job = { customerId: customerId.toUpperCase(), authClientId: 'gone', reason: 'job-text' };
    await finishJob(service, job);
    expect((await exportOf(service, job)).related.revocationJobs).toMatchObject([job]);
    const spent = await issueCode(service, { customerId, referenceAgreementId: 'spent-deal' });
    const granted = await redeem(service, spent);
    const unspent = await issueCode(service, { customerId, referenceAgreementId: 'open-deal' });
    const [{ sealed }] = await sql(
      service,
      `SELECT encode(sealed_tokens, 'hex') AS sealed FROM authorizations WHERE id = $1`,
      [refused.id],
    );
    const personal = [
      ...[customerId, 'agreement-77', 'spent-deal', 'open-deal', 'shopper-42', sealed],
      ...['complaint-text', 'first-refusal', 'second-refusal', 'job-text'],
    ];
    expect(await inDump(personal)).toEqual(personal);

    const answer = await erase(service, { customerId }, { reason: 'erasure-text' });
    expect(answer.authorizationIds).toHaveLength(4);
    expect(await service.check(granted.accessToken)).toEqual({ active: false, reason: 'REVOKED' });
    expect((await redeem(service, unspent)).result.resultCode).toBe('INVALID_AUTHCODE');
    await untilErased(service, { customerId });

    expect(noticesOf(service, granted)).toMatchObject([{ reason: 'erasure-text' }]);
    expect(await inDump([...personal, 'erasure-text', other.customerId])).toEqual([
      other.customerId,
    ]);
    expect((await service.check(other.accessToken)).active).toBe(true);
    expect((await exportOf(service, { customerId })).authorizations).toEqual([]);
  });

  it('says in the history when and by whom, and tells only subscribers that ask', async () => {
    const binding = await service.bind();
    await eraseFully(service, binding, { operator: 'Dana' });
    await service.settle();

    const erasedAt = service.clock.now().toISOString();
    const record = await caseFile(service, binding);
    expect(record).toMatchObject({ status: 'REVOKED', customerId: '', erasedAt });
    expect(record.merchantName).toBe('Lantern Music');
    const erased = { type: 'authorization.erased', actor: 'privacy', operator: 'Dana' };
    expect(record.history.at(-1)).toMatchObject({ ...erased, occurredAt: erasedAt, reason: null });
    const listed = await service.asInternal(
      'operate',
      'GET',
      `/internal/v1/events?type=${erased.type}`,
    );
    expect(listed.body.items[0]).toMatchObject({ ...erased, authorizationId: binding.id });
    const about = (events) => events.filter((event) => event.authorizationId === binding.id);
    expect(about(heard.erasures)).toMatchObject([{ ...erased, customerId: '' }]);
    expect(about(heard.usual).map(({ type }) => type)).not.toContain(erased.type);
  });

  it('removes the customer id where it was given as an operator', async () => {
    const { customerId } = await service.bind({ customerId: randomUUID() });
    const operator = customerId.toUpperCase();
    refuseNotices(service);
    await finishJob(service, { customerId, operator, reason: 'Stolen' });
    await service.settle();

    const [{ deliveryId }] = (await erase(service, { customerId }, { operator })).waitingFor;
    await post('operate', `deliveries/${deliveryId}/discard`, { operator, reason: 'Refused' });
    await untilErased(service, { customerId });

    expect(await inDump([customerId])).toEqual([]);
  });

  it('keeps no error and no reason once a delivery of its event is discarded', async () => {
    const binding = await service.bind();
    undeletable.set(binding.id, binding.customerId);
    await eraseFully(service, binding);
    await service.settle();
    const { deliveries } = await caseFile(service, binding);
    const { id } = deliveries.find(({ subscriber }) => subscriber === 'crm');

    const reason = `Deleted ${binding.customerId} by hand`;
    const { body } = await post('operate', `deliveries/${id}/discard`, {
      reason,
      operator: 'Dana',
    });

    expect(body).toMatchObject({ status: 'DISCARDED', discard: { operator: 'Dana' } });
    expect(await inDump([binding.customerId])).toEqual([]);
  });

  it('is posted only to a webhook that names its type', async () => {
    const [usual, asking] = [await startEndpoint('usual'), await startEndpoint('asking')];
    const WEBHOOKS = JSON.stringify([
      { ...usual.setting, events: undefined },
      { ...asking.setting, events: ['authorization.erased'] },
    ]);
    await withService({ environment: { WEBHOOKS } }, async (own) => {
      const binding = await own.bind();
      await eraseFully(own, binding);
      await own.settle();

      expect(usual.events()).toHaveLength(2);
      expect(asking.events()).toMatchObject([
        { type: 'authorization.erased', authorizationId: binding.id, customerId: '' },
      ]);
    });
  });

  it('waits for a parked notice, spares a later authorization, and ends after a discard', async () => {
    const binding = await service.bind();
    refuseNotices(service, 'error-about-her');
    await erase(service, binding);
    await service.settle();

    const { waitingFor, waitCounts, boundAgain, ...progress } = await erase(service, binding);
    expect([waitCounts, boundAgain]).toMatchObject([[{ status: 'FAILED', count: 1 }], 0]);
    expect(progress).toEqual({ finished: false, authorizationIds: [binding.id], remaining: 1 });
    expect(waitingFor).toMatchObject([
      { kind: 'DELIVERY', subscriber: 'auth-notify', status: 'FAILED' },
    ]);
    expect(await sql(service, 'SELECT FROM erasure_requests')).toHaveLength(1);
    const later = await service.bind({ customerId: binding.customerId });

    const discard = `deliveries/${waitingFor[0].deliveryId}/discard`;
    await post('operate', discard, { reason: 'discard-text' });
    await untilErased(service, binding);

    expect(await inDump(['error-about-her', 'discard-text'])).toEqual([]);
    expect((await caseFile(service, binding)).revocation.authNotify).toBe('DISCARDED');
    expect(await service.check(later.accessToken)).toMatchObject({
      active: true,
      customerId: binding.customerId,
    });
  });

  it('is finished by a worker on another instance, after an outage of Alipay+', () =>
    withService({ environment: { SERVE: 'public,internal' } }, async (first) => {
      const binding = await first.bind();
      const answer = await cliProcess(
        ['customer', 'erase', binding.customerId, '--reason', 'Asked'],
        first.environment,
      );
      expect(answer.stdout).toMatch(/Erased 0 of 1[^]*Alipay\+ has not been confirmed yet/);
      expect(answer.code).toBe(0);

      await withInstance(first, { SERVE: 'worker' }, async (worker) => {
        worker.alipay.behaviour = 'down';
        await until(async () => (await caseFile(first, binding)).deliveries[0].lastError);
        worker.alipay.behaviour = 'healthy';
        await untilErased(first, binding);
        expect(noticesOf(worker, binding)).toMatchObject([{ reason: 'Asked' }]);
      });
      expect(await foundInDump(first.environment.DATABASE_URL, [binding.customerId])).toEqual([]);
    }));

  it('goes on around a locked record, and ends it once it is free', async () => {
    const locked = await service.bind();
    const free = await service.bind({ customerId: locked.customerId });

    await whileRowIsLocked(service, locked, async () => {
      expect((await erase(service, locked)).waitingFor[0]).toMatchObject({
        kind: 'REVOCATION',
        authorizationId: locked.id,
      });
      await until(async () => (await caseFile(service, free)).erasedAt);
    });
    await untilErased(service, locked);

    expect(noticesOf(service, locked)).toHaveLength(1);
  });

  it.each([
    ['event', 'SELECT FROM events WHERE authorization_id = $1 FOR UPDATE'],
    [
      'delivery',
      `SELECT FROM deliveries JOIN events ON events.id = event_id WHERE authorization_id = $1
       FOR UPDATE OF deliveries`,
    ],
  ])('passes over a record whose %s is locked, without waiting', async (_, lock) => {
    const binding = await service.bind();
    await service.cancelToken(binding);
    await service.settle();

    await whileLocked(service, lock, [binding.id], async () => {
      expect(kindsOf(await erase(service, binding))).toEqual(['RECORD']);
    });
    await untilErased(service, binding);
    expect(await inDump([binding.customerId])).toEqual([]);
  });

  it('takes in the authorization of a code that was being redeemed', async () => {
    const customer = { customerId: 'redeeming-customer' };
    await issueCode(service, customer);
    let made;

    const lock = `SELECT FROM auth_codes WHERE consent ->> 'customerId' = $1 FOR UPDATE`;
    await whileLocked(service, lock, [customer.customerId], async (redemption) => {
      expect(kindsOf(await erase(service, customer))).toEqual(['AUTH_CODE']);
      made = await service.bind(customer);
      await redemption.query(
        `UPDATE auth_codes SET authorization_id = $2 WHERE consent ->> 'customerId' = $1`,
        [customer.customerId, made.id],
      );
    });
    await untilErased(service, customer);

    expect((await service.check(made.accessToken)).reason).toBe('REVOKED');
    expect(await inDump([customer.customerId])).toEqual([]);
  });

  it('is finished at once for a customer who is not known', async () => {
    const lists = { authorizationIds: [], waitingFor: [], waitCounts: [] };
    const nothing = { finished: true, remaining: 0, boundAgain: 0, ...lists };
    expect(await erase(service, { customerId: 'never-seen' })).toEqual(nothing);
    expect(await erasureOf(service, { customerId: 'never-seen' })).toEqual(nothing);
    expect(await inDump(['never-seen'])).toEqual([]);
  });
});

describe('an erased token', () => {
  let binding, registration;
  beforeAll(async () => {
    binding = await erasedBinding();
    registration = { ...binding, id: undefined };
  });
  afterEach(async () => {
    expect(await service.check(binding.accessToken)).toEqual({ active: false, reason: 'REVOKED' });
    expect(await inDump([binding.customerId])).toEqual([]);
  });

  it('still gets S from cancelToken, and cannot be refreshed', async () => {
    expect((await service.cancelToken(binding)).result.resultStatus).toBe('S');
    expect((await service.refresh(binding)).result.resultCode).toBe('INVALID_REFRESH_TOKEN');
  });

  it.each([
    ['the same pair', {}],
    ['its refresh token with a new access token', { accessToken: 'registered-later' }],
  ])('is not revived by registering %s', async (_, change) => {
    const given = { ...registration, ...change };
    const { status, body } = await post('issue', 'authorizations', given);

    expect([status, body]).toMatchObject([200, { id: binding.id, status: 'REVOKED' }]);
    expect((await service.check(given.accessToken)).reason).toBe('REVOKED');
  });

  it('is not revived by a refresh that the issuer reports', async () => {
    const pair = { accessToken: 'put-later', accessTokenExpiryTime: binding.accessTokenExpiryTime };
    const path = `/internal/v1/authorizations/${binding.id}/tokens`;
    const { body } = await service.asInternal('issue', 'PUT', path, pair);

    expect(body.code).toBe('AUTHORIZATION_REVOKED');
    expect((await service.check(pair.accessToken)).reason).toBe('REVOKED');
  });

  it.each([[['--dry-run']], [[]]])('is not revived by an import %j', async (flags) => {
    const file = join(folder, 'old-export.jsonl');
    const rows = [
      { ...registration, status: 'ACTIVE' },
      { ...registration, status: 'REVOKED' },
      { ...registration, status: 'ACTIVE', accessToken: 'imported-later' },
    ];
    writeFileSync(file, rows.map((row) => JSON.stringify(row)).join('\n'));

    const { code, stdout } = await cli(['import', file, ...flags], service.environment);

    expect([code, stdout]).toEqual([0, expect.stringMatching(/already on record 3, refused 0/)]);
  });

  it('refuses a replay of its notice', async () => {
    const { deliveries } = await caseFile(service, binding);
    const notice = deliveries.find(({ subscriber }) => subscriber === 'auth-notify');
    const { status, body } = await post('operate', `deliveries/${notice.id}/replay`);
    expect([status, body.code]).toEqual([409, 'AUTHORIZATION_ERASED']);

    const erasure = deliveries.find(({ subscriber }) => subscriber === 'erasures');
    expect((await post('operate', `deliveries/${erasure.id}/replay`)).status).toBe(200);
  });

  it('does not stop reencrypt from finishing', () =>
    withService({}, async (own) => {
      await eraseFully(own, await own.bind());
      await own.bind();
      const newKey = `next:${Buffer.alloc(32, 7).toString('base64')}`;
      const TOKEN_ENCRYPTION_KEYS = `${newKey},${own.environment.TOKEN_ENCRYPTION_KEYS}`;

      const result = await cli(['reencrypt'], { ...own.environment, TOKEN_ENCRYPTION_KEYS });

      expect(result).toMatchObject({ code: 0, stdout: expect.stringContaining('Re-encrypted 1.') });
    }));
});
