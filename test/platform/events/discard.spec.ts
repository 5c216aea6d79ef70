import { HousekeepingService } from '../../../src/platform';
import { caseFile, cliProcess, noticesOf, PAST, sql, until, useService } from '../../support';

let service;
useService((started) => (service = started));

const operate = (method, path, body) =>
  service.asInternal('operate', method, `/internal/v1/deliveries${path}`, body);
const discard = (id, body = { reason: 'Closed by e-mail' }) =>
  operate('POST', `/${id}/discard`, body);
const noticeOf = async (binding) => (await caseFile(service, binding)).deliveries[0];
const summary = async () => (await operate('GET', '/summary')).body.items;

/** Revokes while Alipay+ misbehaves, and waits for the first attempt to be recorded. */
async function revokedWhile(behaviour) {
  const binding = await service.bind();
  service.alipay.behaviour = behaviour;
  await service.cancelToken(binding);
  await until(async () => (await noticeOf(binding)).lastError);
  return { binding, id: (await noticeOf(binding)).id };
}

afterEach(() => {
  service.alipay.behaviour = 'healthy';
});

describe('a discarded notice', () => {
  it('no longer counts as failed, and is left out of a bulk replay', async () => {
    const { id } = await revokedWhile('fail');
    expect(await summary()).toMatchObject([{ subscriber: 'auth-notify', pending: 0, failed: 1 }]);

    expect(await discard(id)).toMatchObject({ status: 200, body: { id, status: 'DISCARDED' } });
    expect(await summary()).toMatchObject([{ pending: 0, failed: 0 }]);
    expect((await operate('GET', '')).body.items).toEqual([]);
    expect((await operate('GET', '?status=DISCARDED')).body.items).toMatchObject([{ id }]);
    expect((await operate('POST', '/replay', { since: PAST })).body.replayed).toBe(0);
  });

  it('shows as unconfirmed, with who first discarded it and why, also after clean-up', async () => {
    const { binding, id } = await revokedWhile('fail');
    const command = ['deliveries', 'discard', id, '--reason', 'Unknown token', '--operator', 'Ana'];
    expect((await cliProcess(command, service.environment)).stdout).toContain(
      `Discarded delivery ${id}`,
    );
    expect((await discard(id)).status).toBe(200);

    await sql(service, `UPDATE deliveries SET finished_at = now() - interval '10 years'`);
    await service.app.get(HousekeepingService).run();
    expect(await caseFile(service, binding)).toMatchObject({
      revocation: { authNotify: 'DISCARDED' },
      deliveries: [
        {
          lastError: expect.stringContaining('PROCESS_FAIL'),
          discard: { actor: 'cli', operator: 'Ana', reason: 'Unknown token' },
        },
      ],
    });
  });

  it('can be replayed by its id, which undoes a mistake', async () => {
    const { binding, id } = await revokedWhile('fail');
    await discard(id);
    service.alipay.behaviour = 'healthy';
    await operate('POST', `/${id}/replay`);
    await service.settle();

    expect(noticesOf(service, binding)).toHaveLength(1);
    expect(await noticeOf(binding)).toMatchObject({ status: 'DELIVERED', discard: null });
  });
});

it('refuses to discard without a reason, or a delivery that has not failed', async () => {
  const { binding, id } = await revokedWhile('unknown');
  expect(await summary()).toMatchObject([{ pending: 1, failed: 0 }]);
  expect((await discard(id, { reason: ' ' })).status).toBe(400);
  expect(await discard(id)).toMatchObject({ status: 409, body: { code: 'DELIVERY_NOT_FAILED' } });

  service.alipay.behaviour = 'healthy';
  await service.settle();
  expect((await discard(id)).status).toBe(409);
  expect((await noticeOf(binding)).status).toBe('DELIVERED');
  for (const unknown of ['999999', 'x']) expect((await discard(unknown)).status).toBe(404);
});
