import { BackOfficeService } from '../../../src/modules/back-office';
import {
  callsTo,
  caseFile,
  CONSULT,
  inBatches,
  noticesOf,
  PAST,
  revokeAll,
  times,
  useService,
} from '../../support';

let service;
useService((started) => (service = started));

const revoke = ({ id }, body) =>
  service.asInternal('support', 'POST', `/internal/v1/authorizations/${id}/revoke`, body);
const search = (query) =>
  service.asInternal('support', 'GET', `/internal/v1/authorizations?${query}`);
const bulk = (order) => revokeAll(service, { reason: 'offboarded', ...order });
const isActive = async ({ accessToken }) => (await service.check(accessToken)).active;

describe('revocation by support', () => {
  it('needs no consultation, takes an expired token, and sends the reason to Alipay+', async () => {
    const binding = await service.bind({ accessTokenExpiryTime: PAST });
    const reason = '客户投诉: "charged twice"\n';
    service.alipay.refusals.set(binding.authClientId, 'never');

    expect((await revoke(binding, { reason, operator: 'agent-7' })).body.status).toBe('REVOKED');
    await service.settle();
    expect(callsTo(service, CONSULT, binding)).toEqual([]);
    expect(noticesOf(service, binding)).toMatchObject([
      { authorizationNotifyType: 'TOKEN_CANCELED', reason },
    ]);
  });

  it('answers who unbound it, when, why, and whether Alipay+ knows', async () => {
    const binding = await service.bind();
    service.alipay.behaviour = 'down';
    await revoke(binding, { reason: 'complaint', operator: 'agent-7' });
    const { body } = await revoke(binding, { reason: 'a second reason' });

    expect(body.revocation).toMatchObject({
      source: 'BACK_OFFICE',
      actor: 'support',
      operator: 'agent-7',
      reason: 'complaint',
      occurredAt: service.clock.now().toISOString(),
      authNotify: 'PENDING',
    });
    service.alipay.behaviour = 'healthy';
    await service.settle();
    expect((await caseFile(service, binding)).revocation.authNotify).toBe('DELIVERED');
  });

  it.each([undefined, null, '', '  ', 'r'.repeat(257), 'a\0'])(
    'requires a reason (%#)',
    async (reason) => {
      const binding = await service.bind();

      expect(await revoke(binding, { reason })).toMatchObject({
        status: 400,
        body: { errors: [{ field: 'reason' }] },
      });
      expect(await isActive(binding)).toBe(true);
    },
  );

  it('answers 404 for an unknown authorization', async () => {
    const id = '019b3a00-0000-7000-8000-000000000000';
    expect((await revoke({ id }, { reason: 'complaint' })).status).toBe(404);
  });
});

describe('search', () => {
  it('filters by customer, merchant and status', async () => {
    const active = await service.bind({ customerId: 'ann', authClientId: 'shop-1' });
    const expired = await service.bind({
      customerId: 'ann',
      authClientId: 'shop-2',
      accessTokenExpiryTime: PAST,
    });
    const revoked = await service.bind({
      customerId: 'bob',
      authClientId: 'shop-1',
      accessTokenExpiryTime: PAST,
    });
    await service.cancelToken(revoked);
    const found = async (query) => (await search(query)).body.items.map(({ id }) => id);

    expect(await found('customerId=ann')).toEqual([expired.id, active.id]);
    expect(await found('authClientId=shop-1')).toEqual([revoked.id, active.id]);
    expect(await found('authClientId=shop-1&status=REVOKED')).toEqual([revoked.id]);
    expect(await found('status=EXPIRED')).toEqual([expired.id]);
    expect(await found(`customerId=${encodeURIComponent("' OR 1=1 --")}`)).toEqual([]);
  });

  it('pages without gaps or repeats while records are added', async () => {
    const ids = (await times(7, () => service.bind({ authClientId: 'paged' }))).map(({ id }) => id);
    const found = [];
    for (let cursor = ''; cursor !== null;) {
      const { body } = await search(`authClientId=paged&limit=3${cursor && `&cursor=${cursor}`}`);
      found.push(...body.items.map(({ id }) => id));
      cursor = body.nextCursor;
      await service.bind({ authClientId: 'paged' });
    }
    expect(found).toEqual(ids.sort().reverse());
  });

  it.each([
    '',
    'customerId=',
    'customerid=ann',
    'customerId=a&customerId=b',
    'customerId=%00',
    'status=GONE',
    'status=ACTIVE&cursor=x',
    'status=ACTIVE&limit=201',
  ])('refuses "%s"', async (query) => {
    expect((await search(query)).status).toBe(400);
  });
});

describe('bulk revocation', () => {
  it('counts on a dry run, then revokes for a customer, and is safe to repeat', async () => {
    const own = [
      await service.bind({ customerId: 'robbed' }),
      await service.bind({ customerId: 'robbed', accessTokenExpiryTime: PAST }),
    ];
    const other = await service.bind();

    expect((await bulk({ customerId: 'robbed', dryRun: true })).body).toMatchObject({
      matched: 2,
      revoked: 0,
    });
    expect(await isActive(own[0])).toBe(true);
    expect((await bulk({ customerId: 'robbed' })).body).toEqual({
      dryRun: false,
      matched: 2,
      revoked: 2,
      complete: true,
    });
    expect((await bulk({ customerId: 'robbed' })).body.revoked).toBe(0);
    await service.settle();
    for (const binding of own) {
      expect(noticesOf(service, binding)).toMatchObject([{ reason: 'offboarded' }]);
    }
    expect(await isActive(other)).toBe(true);
  });

  it('stops between batches when time is up, and a repeat takes up the rest', async () => {
    await inBatches(550, () => service.bind({ authClientId: 'leaving' }));
    const order = { authClientId: 'leaving', reason: 'offboarded' };

    const outOfTime = { signal: AbortSignal.abort() };

    expect(
      await service.app.get(BackOfficeService).revokeAll(order, 'test', outOfTime),
    ).toMatchObject({
      revoked: 250,
      complete: false,
    });
    expect((await bulk(order)).body).toMatchObject({ revoked: 300, complete: true });
  });

  it.each([
    {},
    { customerId: null },
    { customerId: '' },
    { customerId: '', authClientId: '2188120000000001' },
    { authClientId: '2188120000000001', dryrun: true },
    { authClientId: '2188120000000001', dryRun: 'true' },
  ])('never takes %j for everyone', async (filter) => {
    const binding = await service.bind();

    expect((await bulk(filter)).status).toBe(400);
    expect(await isActive(binding)).toBe(true);
  });
});
