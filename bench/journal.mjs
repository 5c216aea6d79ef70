// What the journal costs cancelToken, and how long it takes to catch up after a restore.

import { writeFileSync } from 'node:fs';
import { backUp } from '../dist/tools/sandbox/index.js';
import { compare, send } from './compare.mjs';
import { until } from './mixed.mjs';
import { CALLS } from './plan.mjs';
import { query } from './rig.mjs';

export async function journalCost(rig, small) {
  const plain = await rig.copyOf(small, 'plain');
  const journaled = await rig.withJournal(await rig.copyOf(small, 'journaled'));
  const restore = await backUp(journaled.url);
  const [without, withIt] = [await rig.serveRequests(plain), await rig.serveRequests(journaled)];

  let makingSeconds = 0;
  const measured = await compare({
    cancelPlain: () => send(rig, 'cancel', without, plain.records.unused(CALLS.cancel)),
    async cancelJournal() {
      const sample = await send(rig, 'cancel', withIt, journaled.records.unused(CALLS.cancel));
      makingSeconds += CALLS.cancel / sample.rate;
      return sample;
    },
  });

  // The rest of the records are revoked by the command, which is quicker than cancelToken.
  const { records } = journaled;
  const rest = records.unused(records.unusedCount).map(({ accessToken }) => `${accessToken}\n`);
  writeFileSync(rig.pathOf('rest.txt'), rest.join(''));
  makingSeconds += await secondsOf(() =>
    rig.run(journaled.environment, 'revoke', '--file', 'rest.txt', '--reason', 'Ended'),
  );

  await restore();
  const isReady = async () => (await fetch(`${withIt.url}/health/ready`)).ok;
  const catchUpSeconds = await secondsOf(() => until(isReady));
  const [{ restored, live }] = await query(
    journaled.url,
    'SELECT restored, (SELECT count(*)::int FROM authorizations WHERE revoked_at IS NULL) AS live FROM journal_state',
  );
  if (restored !== records.size || live > 0) {
    throw new Error(`${restored} were restored, and ${live} are live.`);
  }
  return { ...measured, endings: restored, makingSeconds, catchUpSeconds };
}

async function secondsOf(work) {
  const started = performance.now();
  await work();
  return (performance.now() - started) / 1000;
}
