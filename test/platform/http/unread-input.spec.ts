// A call that cannot be undone accepts only what it understands.

import { PAST, revokeAll, useService } from '../../support';

let service, ann, bob;
useService((started) => (service = started));
beforeAll(async () => {
  ann = await service.bind({ customerId: 'ann', authClientId: 'm1' });
  bob = await service.bind({ customerId: 'bob', authClientId: 'm1' });
});
afterEach(async () => {
  for (const { accessToken } of [ann, bob]) {
    expect((await service.check(accessToken)).active).toBe(true);
  }
});

/** Sends this very text, which may be JSON that `JSON.stringify` cannot make. */
async function post(path, text, key = service.credentials.apiKeys.all) {
  const response = await fetch(`${service.url}/internal/v1/${path.replace(':ann', ann.id)}`, {
    method: 'POST',
    headers: { authorization: `Bearer ${key}` },
    body: text,
  });
  return { status: response.status, body: await response.json() };
}

const refusal = (field, message) => ({
  status: 400,
  body: { code: 'VALIDATION_FAILED', errors: [{ field, message: expect.stringMatching(message) }] },
});
const MERCHANT = { authClientId: 'm1', reason: 'closed' };

it.each([
  ['revocations?dryRun=true', MERCHANT],
  ['revocations?customerId=ann', MERCHANT],
  ['revocation-jobs?customerId=ann', MERCHANT],
  ['authorizations/:ann/revoke?dryRun', { reason: 'complaint' }],
  ['customers/erase?dryRun=true', { customerId: 'ann', reason: 'asked' }],
  ['deliveries/replay?subscriber=ledger', { since: PAST }],
  ['deliveries/1/discard?dryRun=true', { reason: 'obsolete' }],
])('refuses the query of %s, and says to put it in the body', async (path, body) => {
  expect(await post(path, JSON.stringify(body))).toMatchObject(refusal('query', 'JSON body'));
});

it.each([
  ['deliveries/1/replay', 'JSON body'],
  ['revocation-jobs/:ann/cancel', 'no fields'],
])('refuses a dryRun on %s, which has none', async (path, advice) => {
  expect(await post(path, '{"dryRun":true}')).toMatchObject(refusal('dryRun', 'not a known'));
  expect(await post(`${path}?dryRun=true`)).toMatchObject(refusal('query', advice));
});

it.each([
  ['revocations', { ...MERCHANT, customerId: null }, 'customerId'],
  ['revocations', { ...MERCHANT, referenceMerchantId: null }, 'referenceMerchantId'],
  ['revocations', { ...MERCHANT, dryRun: null }, 'dryRun'],
  ['revocations', { customerId: 'ann', authClientId: null, reason: 'x' }, 'authClientId'],
  ['revocation-jobs', { ...MERCHANT, customerId: null }, 'customerId'],
  ['revocation-jobs/preview', { authClientId: 'm1', customerId: null }, 'customerId'],
])('refuses a null that would widen %s: %j', async (path, body, field) => {
  expect(await post(path, JSON.stringify(body))).toMatchObject(refusal(field, 'must be'));
});

it.each([
  ['revocations', '"authClientId":"m1","dryRun":true,"dryRun":false', 'dryRun'],
  ['revocations', '"customerId":"ann", "customer\\u0049d" : "bob"', 'customerId'],
  ['customers/erase', '"customerId":"ann","customerId":"bob"', 'customerId'],
])('refuses a repeated key on %s: %s', async (path, fields, field) => {
  expect(await post(path, `{"reason":"x",${fields}}`)).toMatchObject(refusal(field, 'only once'));
});

it("refuses a dryRun on the wallet's unbind, but ignores what an app adds to every call", async () => {
  const unbind = ({ id, customerId }, query, body = undefined) =>
    service.asCustomer(customerId, 'POST', `/wallet/v1/authorizations/${id}/unbind${query}`, body);
  await service.consult(ann);
  expect(await unbind(ann, '?dryRun=true')).toMatchObject(refusal('dryRun', 'not a known'));
  expect(await unbind(ann, '', { dryRun: true })).toMatchObject(refusal('dryRun', 'not a known'));

  const other = await service.bind();
  await service.consult(other);
  expect((await unbind(other, '?appVersion=7', { device: 'a' })).body.status).toBe('REVOKED');
});

it('asks for a key before it looks at the input', async () => {
  expect((await post('revocations?dryRun=true', '{}', 'wrong')).status).toBe(401);
});

it('takes a null operator, and a reason that looks like keys', async () => {
  const { customerId } = await service.bind();
  const order = { customerId, operator: null, reason: '"reason": "a\\", "reason": "b"' };

  expect((await revokeAll(service, order)).body).toMatchObject({ revoked: 1, complete: true });
});

it('answers a token check whatever its query is', async () => {
  const { body } = await post('tokens/check?via=gateway', `{"accessToken":"${ann.accessToken}"}`);

  expect(body.active).toBe(true);
});
