import { RevocationService } from '../../../src';
import {
  callsTo,
  caseFile,
  issueCode,
  NOTIFY,
  redeem,
  times,
  useService,
  withInstance,
} from '../../support';

let service;
useService((started) => (service = started), { environment: { DATABASE_POOL_SIZE: '2' } });

describe('on a pool of 2 connections', () => {
  it('50 simultaneous revocations from all three sources leave one event and one notice', () =>
    withInstance(service, { DATABASE_POOL_SIZE: '2', SERVE: 'public,internal' }, async (other) => {
      const binding = await service.bind();
      await service.consult(binding);
      const ways = [
        async (instance) => (await instance.cancelToken(binding)).result.resultStatus,
        async (instance) => (await instance.revoke(binding, 'complaint')).body.status,
        async () => (await service.unbind(binding)).body.status,
      ];
      const answers = await times(50, (n) => ways[n % 3](n % 2 ? service : other));

      expect(new Set(answers)).toEqual(new Set(['S', 'REVOKED']));
      await service.settle();
      const { history, deliveries } = await caseFile(service, binding);
      expect(history.filter(({ type }) => type === 'authorization.revoked')).toHaveLength(1);
      expect(deliveries).toHaveLength(1);
      expect(callsTo(service, NOTIFY, binding)).toHaveLength(1);
    }));

  it('every flow at once does not deadlock', async () => {
    const outcomes = await times(30, async (n) => {
      const customerId = `c${n}`;
      const first = await redeem(service, await issueCode(service, { customerId }));
      const { accessToken } = await service.refresh(first);
      const binding = { customerId, id: (await service.check(accessToken)).authorizationId };
      await service.consult(binding);
      return (await service.unbind(binding)).body.status;
    });
    expect(outcomes).toEqual(Array(30).fill('REVOKED'));
  });

  it('in 200 races of refresh against cancelToken, no token works after S', async () => {
    const winners = new Set();
    const lastPairs = [];
    for (let race = 0; race < 200; race++) {
      const binding = await service.bind();
      // A head start that varies lets each side win some of the races.
      const after = async (checks, call) => {
        for (let n = 0; n < checks; n++) await service.check('unknown');
        return call();
      };
      const [refreshed, canceled] = await Promise.all([
        after(race % 3, () => service.refresh(binding)),
        after(1, () => service.cancelToken(binding)),
      ]);

      expect(canceled.result.resultStatus).toBe('S');
      winners.add(refreshed.result.resultCode);
      const pairs = refreshed.accessToken ? [binding, refreshed] : [binding];
      for (const pair of pairs) {
        expect((await service.check(pair.accessToken)).reason).toBe('REVOKED');
        expect((await service.refresh(pair)).result.resultCode).toBe('INVALID_REFRESH_TOKEN');
      }
      lastPairs.push(pairs.at(-1));
    }
    await service.settle();
    for (const pair of lastPairs) expect(callsTo(service, NOTIFY, pair)).toHaveLength(1);
    expect(winners).toEqual(new Set(['SUCCESS', 'INVALID_REFRESH_TOKEN']));
  });
});

it('is stopped by a precondition that rejects', async () => {
  const binding = await service.bind();
  const revocation = { source: 'WALLET', actor: binding.customerId };
  const refuse = async () => {
    await Promise.resolve();
    throw new Error('A loan is open');
  };

  await expect(
    service.app.get(RevocationService).revoke(binding.id, revocation, refuse),
  ).rejects.toThrow('A loan is open');
  expect((await service.check(binding.accessToken)).active).toBe(true);
});
