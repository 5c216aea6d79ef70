import { statusOf, everyFlow, untilHeard } from '../faults/flows';
import { Cluster } from '../faults/rig/cluster';
import { dump } from '../faults/rig/dump';
import { Fleet } from '../faults/rig/fleet';
import { PgBouncer } from '../faults/rig/pgbouncer';
import { Postgres } from '../faults/rig/postgres';
import { every, within } from '../faults/rig/timing';

const cluster = new Cluster();
const journal = new Postgres();
const fleet = new Fleet();
let poolers = [];

beforeAll(async () => {
  await cluster.startPrimary();
  await cluster.addStandby();
  poolers = [new PgBouncer(cluster.primary.url), new PgBouncer(await journal.create())];
  for (const pooler of poolers) await pooler.start();
  await fleet.start({ DATABASE_URL: poolers[0].url, JOURNAL_DATABASE_URL: poolers[1].url });
});
afterAll(async () => {
  await fleet.stop();
  await Promise.all([...poolers, journal].map((server) => server.discard()));
  await cluster.stop();
});

const untilAllSay = (expected, { accessToken }) =>
  within(60, async () => {
    for (const to of fleet.callers) expect(await to.check(accessToken)).toMatchObject(expected);
  });

describe('with a synchronous standby, and both databases behind PgBouncer', () => {
  it('serves every flow, and brings the unbindings back after a restore', async () => {
    const binding = await fleet.callers[0].bind();
    const restore = await dump(cluster.primary.url, fleet.scratch.path('backup'));
    const unbound = await everyFlow(fleet.callers);
    expect(await statusOf(fleet.callers[0].cancelToken(binding))).toBe('S');

    const stopChecking = every(20, () => fleet.callers[1].check(binding.accessToken));
    try {
      await restore();
      for (const each of [binding, ...unbound]) await untilAllSay({ reason: 'REVOKED' }, each);
    } finally {
      expect((await stopChecking()).filter(({ active }) => active)).toEqual([]);
    }
    await untilHeard(fleet, [binding, ...unbound]);
  });

  it('checks tokens while the standby is down, also after a restart, and says no "unbound"', async () => {
    const [first] = fleet.callers;
    const [live, binding] = [await first.bind(), await first.bind()];
    await cluster.standby.crash();
    expect(await statusOf(first.cancelToken(binding))).toBe('U');
    await cluster.endWaits('pg_cancel_backend');
    expect(await statusOf(first.cancelToken(binding))).toBe('U');
    expect(await first.check(live.accessToken)).toMatchObject({ active: true });

    await cluster.primary.crash();
    await cluster.primary.start();
    await untilAllSay({ active: true }, live);

    await cluster.restartStandby();
    await within(60, async () => (await statusOf(first.cancelToken(binding))) === 'S');
    await untilHeard(fleet, [binding]);
  });
});
