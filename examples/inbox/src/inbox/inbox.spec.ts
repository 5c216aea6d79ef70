import type { Page } from 'mpp-authorization-service';
import { startTestService, type TestService } from 'mpp-authorization-service/testing';
import { InboxModule } from './inbox.module';

let service: TestService;
beforeAll(async () => (service = await startTestService({ modules: [InboxModule] })));
afterAll(() => service.stop());

async function inboxOf(customerId: string) {
  await service.settle();
  return (await service.asCustomer(customerId, 'GET', '/wallet/v1/inbox')).body;
}

it('tells the customer of an unbinding, and nobody else', async () => {
  await service.cancelToken(
    await service.bind({ customerId: 'ann', merchantName: 'Corner Coffee' }),
  );

  expect(await inboxOf('ann')).toMatchObject([
    { text: 'Corner Coffee can no longer take payments from your wallet.' },
  ]);
  expect(await inboxOf('bob')).toEqual([]);
});

it('keeps one message when the delivery is repeated', async () => {
  await service.revoke(await service.bind({ customerId: 'cai' }), 'A complaint');
  await service.settle();
  const operate = (method: string, path: string) =>
    service.asInternal<Page<{ id: string }>>('operate', method, `/internal/v1/deliveries${path}`);

  const [newest] = (await operate('GET', '?subscriber=inbox&status=DELIVERED')).body.items;
  expect((await operate('POST', `/${newest.id}/replay`)).body).toMatchObject({ replayed: 1 });

  expect(await inboxOf('cai')).toHaveLength(1);
});

it('does not say that payments have stopped while another agreement is live', async () => {
  const agreement = { customerId: 'dan', merchantName: 'Corner Coffee' };
  await service.bind(agreement);
  await service.cancelToken(await service.bind(agreement));

  expect(await inboxOf('dan')).toMatchObject([
    { text: 'One of your agreements with Corner Coffee has ended. Another is still in force.' },
  ]);
});

it('exports the messages, and keeps none after an erasure', async () => {
  const privacy = async (action: string, more = {}) => {
    const path = `/internal/v1/customers/${action}`;
    return (await service.asInternal('privacy', 'POST', path, { customerId: 'eve', ...more })).body;
  };
  await service.cancelToken(await service.bind({ customerId: 'eve' }));
  await service.bind({ customerId: 'eve' });
  await service.settle();
  expect(await privacy('export')).toMatchObject({ related: { inbox: [{}] } });

  // The erasure revokes the second agreement, so the subscriber adds a message on the way.
  await privacy('erase', { reason: 'The customer asked' });
  while (!(await privacy('erasure-status')).finished) await service.settle();
  expect(await inboxOf('eve')).toEqual([]);
});
