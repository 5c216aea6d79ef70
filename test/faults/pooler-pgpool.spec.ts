// Pgpool-II picks a server for each statement, so a session on the primary can read from a standby.

import { everyFlow, untilHeard } from './flows';
import { Cluster } from './rig/cluster';
import { Fleet } from './rig/fleet';
import { Pgpool } from './rig/pgpool';

const cluster = new Cluster();
const fleet = new Fleet();
let pgpool;

beforeAll(async () => {
  await cluster.startPrimary();
  await cluster.addStandby();
  await fleet.prepare({ DATABASE_URL: cluster.primary.url });
});
afterEach(async () => {
  await fleet.killInstances();
  await pgpool?.discard();
});
afterAll(async () => {
  await fleet.stop();
  await cluster.stop();
});

it('migrates and serves every flow without load balancing, while the standby lags', async () => {
  pgpool = await Pgpool.start(cluster, { load_balance_mode: 'off' });
  await cluster.whileStandbyLags(async () => {
    await fleet.mustRun(['migrate'], { DATABASE_URL: pgpool.url });
    await fleet.startInstances({ DATABASE_URL: pgpool.url });
    await untilHeard(fleet, await everyFlow(fleet.callers));
  });
});

it.each([
  ['load_balance_mode', { load_balance_mode: 'on' }],
  ['memory_cache_enabled', { load_balance_mode: 'off', memory_cache_enabled: 'on' }],
])('refuses to serve or to revoke with %s, and says why', async (name, settings) => {
  pgpool = await Pgpool.start(cluster, settings);
  for (const args of [['serve'], ['revoke', '--customer', 'ann', '--reason', 'Stolen phone']]) {
    expect(await fleet.run(args, { DATABASE_URL: pgpool.url })).toEqual({
      code: 2,
      output: expect.stringContaining(`Pgpool-II has ${name} on`),
    });
  }
});

it("leaves no error in PostgreSQL's log when it connects directly", async () => {
  await fleet.mustRun(['migrate']);

  expect(cluster.primary.log()).not.toContain('pool_status');
});
