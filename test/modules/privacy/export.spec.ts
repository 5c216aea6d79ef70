import { randomUUID } from 'node:crypto';
import { cliProcess, CONSULT, issueCode, useService } from '../../support';
import { exportOf, finishJob } from './erasing';

let service;
useService((started) => (service = started));

describe('an export', () => {
  it('has the records, their history and notices, and no token', async () => {
    const customerId = randomUUID();
    const ended = await service.bind({ customerId, referenceAgreementId: 'AG-1' });
    const live = await service.bind({ customerId: customerId.toUpperCase() });
    const other = await service.bind();
    const authCode = await issueCode(service, { customerId });
    await service.revoke(ended, `She quoted ${ended.accessToken}`);
    service.alipay.apis.set(CONSULT, () => ({ allowUnbinding: 'false', refuseReason: 'Unpaid' }));
    await service.consult(live);
    await service.settle();

    const exported = await exportOf(service, ended);

    expect(exported.authorizations).toMatchObject([
      { id: live.id, status: 'ACTIVE', authNotify: 'NOT_SENT' },
      {
        id: ended.id,
        referenceAgreementId: 'AG-1',
        authNotify: 'DELIVERED',
        history: [{ type: 'authorization.created' }, { reason: 'She quoted [token]' }],
      },
    ]);
    expect(exported.authorizations[1].deliveries).toContainEqual(
      expect.objectContaining({ subscriber: 'auth-notify', status: 'DELIVERED' }),
    );
    expect(exported.related).toMatchObject({
      authCodes: [{ consent: { customerId } }],
      consultations: [{ authorizationId: live.id, refuseReason: 'Unpaid' }],
      consultationQuota: [{ used: 1 }],
    });
    const tokens = [ended, live].flatMap((pair) => [pair.accessToken, pair.refreshToken]);
    const text = JSON.stringify(exported);
    expect([...tokens, authCode, other.id].filter((value) => text.includes(value))).toEqual([]);
  });

  it("masks a token that another record's history, a job or a refusal quotes", async () => {
    const { customerId, accessToken, refreshToken } = await service.bind();
    const other = await service.bind({ customerId });
    const refuseReason = `Unpaid on ${refreshToken}`;
    service.alipay.apis.set(CONSULT, () => ({ allowUnbinding: 'false', refuseReason }));
    await service.consult(other);
    await finishJob(service, { customerId, reason: `Leaked ${accessToken}` });

    const exported = await exportOf(service, other);

    expect(exported.related.revocationJobs).toMatchObject([{ reason: 'Leaked [token]' }]);
    const text = JSON.stringify(exported);
    expect([accessToken, refreshToken].filter((token) => text.includes(token))).toEqual([]);
  });

  it('is printed as JSON by the command', async () => {
    const binding = await service.bind({ merchantName: 'Caf\u0085é' });
    const { stdout } = await cliProcess(
      ['customer', 'export', binding.customerId],
      service.environment,
    );
    expect(JSON.parse(stdout).authorizations).toMatchObject([
      { id: binding.id, merchantName: 'Caf\u0085é' },
    ]);
  });
});
