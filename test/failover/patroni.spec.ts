import { revocationsOf } from '../faults/audit';
import { inTens, statusOf, untilHeard } from '../faults/flows';
import { within } from '../faults/rig/timing';
import { Deployment } from './deployment';
import { PatroniCluster } from './patroni';

let cluster, deployment;

beforeEach(async () => {
  [cluster, deployment] = [new PatroniCluster(), new Deployment()];
  await cluster.start();
  await deployment.start(cluster.url);
});
afterEach(async () => {
  await deployment.stop();
  await cluster.stop();
});

it('keeps every unbinding when the leader dies and its standby is behind', () => {
  const { leader, standby } = cluster;
  return deployment.expectToOutlive({
    before: leader,
    after: standby,
    async mark() {
      const now = Date.now();
      const [{ lsn }] = await leader.rows('SELECT pg_current_wal_lsn() AS lsn');
      const hasIt = `SELECT WHERE pg_last_wal_replay_lsn() >= '${lsn}'`;
      await within(30, async () => (await standby.rows(hasIt)).length === 1);
      await leader.freezeWalSender();
      return now;
    },
    goBack: () => leader.powerOff(),
    resume: () => standby.untilIs('primary'),
  });
});

it('stops calling a token active within 5 s on an instance that is left on a replaced primary', async () => {
  const { leader, standby } = cluster;
  const { fleet } = deployment;
  const [current] = fleet.callers;
  const instance = fleet.instance(() => ({ DATABASE_URL: cluster.multiHostUrl }));
  const stale = fleet.callersOf(await instance.start());
  const bindings = await inTens(20, () => stale.bind());

  // Only Patroni dies. Its PostgreSQL goes on as a primary, while the standby is promoted.
  await leader.stop('SIGKILL');
  await standby.untilIs('primary');
  const onlyOnNewPrimary = await within(60, () => current.bind());
  await within(60, async () => (await current.check(onlyOnNewPrimary.accessToken)).active === true);
  expect((await stale.check(onlyOnNewPrimary.accessToken)).active).toBe(false);

  const delays = await inTens(bindings.length, async (n) => {
    const { accessToken } = bindings[n];
    await within(30, async () => (await stale.check(accessToken)).active === true);
    await within(30, async () => (await statusOf(current.cancelToken(bindings[n]))) === 'S');
    const acknowledgedAt = Date.now();
    await within(30, async () => (await stale.check(accessToken)).reason === 'REVOKED');
    return Date.now() - acknowledgedAt;
  });

  process.stdout.write(`${JSON.stringify({ slowestMs: Math.max(...delays) })}\n`);
  expect(Math.max(...delays)).toBeLessThan(5000);
  expect(await revocationsOf(leader, bindings)).toEqual(await revocationsOf(standby, bindings));
  await untilHeard(fleet, bindings);
});
