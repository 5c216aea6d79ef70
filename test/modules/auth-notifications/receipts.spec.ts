import { verify } from 'node:crypto';
import { HousekeepingService } from '../../../src/platform';
import { caseFile, callsTo, NOTIFY, sql, until, useService } from '../../support';
import { eraseFully, exportOf, refuseNotices } from '../privacy/erasing';

let service;
useService((started) => (service = started));

const act = ({ id }, action, body = undefined) =>
  service.asInternal('operate', 'POST', `/internal/v1/deliveries/${id}/${action}`, body);

async function unbound() {
  const binding = await service.bind();
  await service.revoke(binding, 'Moving abroad');
  await service.settle();
  const file = await caseFile(service, binding);
  return { binding, file, delivery: file.deliveries[0] };
}

it("keeps Alipay+'s reply so that its public key verifies it, also after clean-up and erasure", async () => {
  const { binding, file } = await unbound();
  const [{ responseTime, signature, body }] = file.revocation.receipts;
  const { ALIPAY_CLIENT_ID, ALIPAY_PUBLIC_KEYS } = service.environment;
  const content = `POST /aps/api/v1/${NOTIFY}\n${ALIPAY_CLIENT_ID}.${responseTime}.${body}`;
  const key = {
    key: Buffer.from(ALIPAY_PUBLIC_KEYS, 'base64'),
    format: 'der',
    type: 'spki',
  } as const;
  const value = Buffer.from(decodeURIComponent(signature.split('signature=')[1]), 'base64');
  expect(verify('sha256', Buffer.from(content), key, value)).toBe(true);
  expect((await exportOf(service, binding)).authorizations[0].receipts).toEqual(
    file.revocation.receipts,
  );

  await sql(service, `UPDATE deliveries SET finished_at = now() - interval '31 days'`);
  await service.app.get(HousekeepingService).run();
  await eraseFully(service, binding);
  expect(await caseFile(service, binding)).toMatchObject({
    deliveries: [],
    revocation: { authNotify: 'DELIVERED', receipts: file.revocation.receipts },
  });
});

it('never withdraws a confirmation, whatever becomes of a replay', async () => {
  const { binding, file, delivery } = await unbound();
  refuseNotices(service);
  await act(delivery, 'replay');
  expect((await caseFile(service, binding)).revocation).toEqual(file.revocation);
  await service.settle();
  expect(await caseFile(service, binding)).toMatchObject({
    revocation: file.revocation,
    deliveries: [{ status: 'FAILED' }],
  });

  service.alipay.apis.set(NOTIFY, () => ({}));
  await act(delivery, 'replay');
  await service.settle();
  const { receipts } = (await caseFile(service, binding)).revocation;
  expect(receipts).toEqual([file.revocation.receipts[0], expect.anything()]);
});

it('does not take a missing delivery for a confirmation', async () => {
  refuseNotices(service);
  const { binding, delivery } = await unbound();
  await sql(service, 'DELETE FROM deliveries WHERE id = $1', [delivery.id]);

  expect((await caseFile(service, binding)).revocation).toMatchObject({
    authNotify: 'NOT_SENT',
    receipts: [],
  });
  expect((await exportOf(service, binding)).authorizations[0].authNotify).toBe('NOT_SENT');
});

it.each(['accessToken', 'reason'])(
  'confirms without a receipt if the reply quotes the %s',
  async (field) => {
    service.alipay.apis.set(NOTIFY, (request) => ({ [field]: request[field] }));
    expect((await unbound()).file.revocation).toMatchObject({
      authNotify: 'DELIVERED',
      receipts: [],
    });
  },
);

it('keeps each discard and replay with who, when and why, and an erasure removes only the why', async () => {
  refuseNotices(service);
  const { binding, delivery } = await unbound();
  const discard = async (operator) =>
    (await act(delivery, 'discard', { reason: 'Unknown token', operator })).body;
  expect(await discard('Ann')).toMatchObject({ changed: true });
  expect(await discard('Bob')).toMatchObject({ changed: false, discard: { operator: 'Ann' } });
  expect((await act(delivery, 'replay', { expectedStatus: 'FAILED' })).body.code).toBe(
    'DELIVERY_CHANGED',
  );

  service.alipay.apis.set(NOTIFY, () => ({}));
  await act(delivery, 'replay', { reason: 'Alipay+ has mended it', operator: 'Cai' });
  const made = {
    deliveryId: delivery.id,
    subscriber: 'auth-notify',
    actor: 'operate',
    at: expect.any(String),
  };
  const actions = [
    { ...made, action: 'DISCARD', operator: 'Ann', reason: 'Unknown token' },
    { ...made, action: 'REPLAY', operator: 'Cai', reason: 'Alipay+ has mended it' },
  ];
  expect((await caseFile(service, binding)).deliveryActions).toMatchObject(actions);

  await eraseFully(service, binding);
  const withoutReasons = actions.map((action) => ({ ...action, reason: null }));
  expect((await caseFile(service, binding)).deliveryActions).toMatchObject(withoutReasons);
});

it('does not replay a delivery whose attempt is under way', async () => {
  const binding = await service.bind();
  let answer;
  service.alipay.apis.set(NOTIFY, () => new Promise((resolve) => (answer = resolve)));
  const [delivery] = (await service.revoke(binding, 'Complaint')).body.deliveries;
  await until(() => answer);

  const all = { since: '2020-01-01T00:00:00Z', status: 'PENDING' };
  expect(
    (await service.asInternal('operate', 'POST', '/internal/v1/deliveries/replay', all)).body
      .replayed,
  ).toBe(0);
  expect((await act(delivery, 'replay')).body.replayed).toBe(0);
  answer({});
  await service.settle();
  expect(callsTo(service, NOTIFY, binding)).toHaveLength(1);
});

it('says whether a revocation was made by this call, and names the merchant of a delivery', async () => {
  const binding = await service.bind({ merchantName: 'Corner Coffee' });
  expect((await service.revoke(binding, 'First')).body.changed).toBe(true);
  expect((await service.revoke(binding, 'Second')).body).toMatchObject({
    changed: false,
    revocation: { reason: 'First' },
  });

  await service.settle();
  const path = `/internal/v1/deliveries?status=DELIVERED&authorizationId=${binding.id}`;
  expect((await service.asInternal('operate', 'GET', path)).body.items).toMatchObject([
    { merchantName: 'Corner Coffee' },
  ]);
});
