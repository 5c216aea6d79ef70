// Token checks, the wallet's list and cancelToken, each beside what it is compared with.

import { peakMegabytes } from '../test/support/server-process.js';
import { compare, read, send } from './compare.mjs';
import { consoleTimes } from './console.mjs';
import { drain } from './drain.mjs';
import { CALLS } from './plan.mjs';
import { connected, query } from './rig.mjs';

export async function comparePeer(rig, large) {
  const peer = await rig.serveRival('peer.mjs', await rig.copyForPeer(large.records));
  const journaled = await rig.withJournal(large);
  await query(rig.postgresUrl, 'CHECKPOINT');
  const servers = {
    checkFloor: await rig.serveRival('check-floor.mjs', large.environment),
    checkPlain: await rig.serveRequests(large),
    checkUnlogged: await rig.serveRequests(large, { LOG_LEVEL: 'warn' }),
    checkJournal: await rig.serveRequests(journaled),
  };
  const turns = Object.entries(servers).map(([name, server]) => [
    name,
    () => read(rig, 'check', server, large),
  ]);
  const measured = await compare({
    ...Object.fromEntries(turns),
    peer: () => read(rig, 'introspect', peer, large),
  });

  // The other parts measure this database without a journal.
  await rig.stopServers();
  await query(large.url, 'UPDATE journal_state SET journal_id = NULL');
  await query(rig.postgresUrl, 'DROP DATABASE peer');
  return measured;
}

export async function compareChecks(rig, large, small) {
  for (const database of [large, small]) await rig.readIntoMemory(database);
  const [one, other, onSmall] = [
    await rig.serveRequests(large),
    await rig.serveRequests(large),
    await rig.serveRequests(small),
  ];
  return compare({
    checkSmall: () => read(rig, 'check', onSmall, small),
    check: () => read(rig, 'check', one, large),
    checkOnTwo: () => read(rig, 'check', [one, other], large),
  });
}

export async function compareLists(rig, large, small) {
  const [onLarge, onSmall] = [await rig.serveRequests(large), await rig.serveRequests(small)];
  return compare({
    listSmall: () => read(rig, 'list', onSmall, small),
    list: () => read(rig, 'list', onLarge, large),
  });
}

export async function compareCancels(rig, large, small) {
  const [one, other, onSmall] = [
    await rig.serveRequests(large),
    await rig.serveRequests(large),
    await rig.serveRequests(small),
  ];
  const floor = await rig.serveRival('cancel-floor.mjs', large.environment);
  const worker = await rig.serveService({ ...large.environment, SERVE: 'worker' });
  worker.child.kill('SIGSTOP');

  const owed = [];
  const cancel = (servers, database) => {
    const records = database.records.unused(CALLS.cancel);
    if (database === large) owed.push(...records);
    return send(rig, 'cancel', servers, records);
  };
  const drainOwed = (database) => drain(worker, rig.callers.alipay, database, owed.splice(0));
  const measured = await compare(
    {
      cancelSmall: () => cancel(onSmall, small),
      cancel: () => cancel(one, large),
      floor: () => cancel(floor, large),
      cancelOnTwo: () => cancel([one, other], large),
    },
    { drain: () => connected(large.url, drainOwed) },
  );

  await cancel(one, large);
  rig.callers.url = one.url;
  const consoleMs = await consoleTimes(rig.callers, owed);
  await connected(large.url, drainOwed);

  const serve = Math.max(peakMegabytes(one.child), peakMegabytes(onSmall.child));
  return { ...measured, consoleMs, megabytes: { serve, worker: peakMegabytes(worker.child) } };
}
