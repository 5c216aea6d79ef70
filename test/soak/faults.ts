import { setTimeout as sleep } from 'node:timers/promises';
import { dump } from '../faults/rig/dump';
import { isLeaving } from './ledger';

const CATCH_UP_MS = 3000;

// Each strikes under traffic, and ends with everything running again. A fault that loses commits
// has a `prepare`, which fixes the moment that the database will go back to.

async function restart(instances) {
  await Promise.all(instances.map((instance) => instance.stop('SIGKILL')));
  await Promise.all(instances.map((instance) => instance.start()));
}

async function failOver({ cluster, ledger }) {
  await cluster.promote();
  await ledger.noteFalseNotices(cluster.primary);
  await cluster.rejoin();
}

const BOTH_KILLED = {
  name: 'Both instances killed',
  strike: ({ fleet }) => restart(fleet.instances),
};

/** Keeps trying the latest tokens, so that some checks meet the database while it is behind. */
async function whileRetrying(clients, work) {
  let isDone = false;
  const retry = async () => {
    while (!isDone) await Promise.all([clients.retryLatest(50), sleep(50)]);
  };
  await Promise.all([retry(), work().finally(() => (isDone = true))]);
}

const RESTORE = {
  name: 'A backup restored',
  async prepare({ cluster, fleet, clients }) {
    const restore = await dump(cluster.primary.url, fleet.scratch.path('backup'));
    return { restore, firstNotInBackup: clients.next };
  },
  async strike({ clients, ledger, losses }, { restore, firstNotInBackup }) {
    const since = ledger.told.subarray(firstNotInBackup);
    losses.push(since.filter((isTold, n) => isTold && !isLeaving(firstNotInBackup + n)).length);
    await whileRetrying(clients, async () => {
      await restore();
      await sleep(CATCH_UP_MS);
    });
  },
};

const ROUND = [
  {
    // Always the first, so that the second lives long enough for a leak to show in its memory.
    name: 'One instance killed',
    strike: ({ fleet }) => restart(fleet.instances.slice(0, 1)),
  },
  {
    name: 'The name points at a lagging standby',
    strike: ({ cluster, clients }) =>
      cluster.whileStandbyLags(async () => {
        await sleep(1000);
        cluster.pointAt(cluster.standby);
        await cluster.primary.dropConnections();
        await clients.retryLatest(200);
        await sleep(1000);
        cluster.pointAt(cluster.primary);
        await clients.retryLatest(200);
      }),
  },
  { name: 'Failover', strike: failOver },
  {
    name: 'Standby down, waits ended, then failover',
    async strike(run) {
      await run.cluster.standby.crash();
      for (const how of ['pg_terminate_backend', 'pg_cancel_backend']) {
        for (let times = 0; times < 6; times++) {
          await sleep(400);
          await run.cluster.endWaits(how);
        }
      }
      await failOver(run);
    },
  },
  {
    name: 'Failover to a standby that is behind',
    async prepare({ cluster }) {
      await cluster.primary.set('synchronous_standby_names');
      await cluster.standby.crash();
    },
    async strike({ cluster, clients, ledger, losses }) {
      await cluster.promote();
      losses.push(await ledger.countLost(cluster.primary));
      await whileRetrying(clients, async () => {
        await cluster.rejoin();
        await sleep(CATCH_UP_MS);
      });
    },
  },
];

const ONCE = [BOTH_KILLED, RESTORE];
const MOST_BETWEEN_FAULTS = 40_000;

/** The faults of a run, in their order: each kind at least once. */
export function faultsFor(unbindings) {
  const count = Math.max(
    ONCE.length + ROUND.length,
    Math.ceil(unbindings / MOST_BETWEEN_FAULTS) - 1,
  );
  return Array.from(
    { length: count },
    (_, n) => ONCE[n] ?? ROUND[(n - ONCE.length) % ROUND.length],
  );
}
