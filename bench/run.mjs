// Measures the service beside its peer and its floors. docs/performance.md has the method.

import { journalCost } from './journal.mjs';
import { bareCopy } from './import.mjs';
import { mixedLoad } from './mixed.mjs';
import { flags, includes, progress, ROWS, SMALL_ROWS } from './plan.mjs';
import { Records } from './records.mjs';
import { printTable, summarise } from './report.mjs';
import { retentionLoad } from './retention.mjs';
import { query, Rig } from './rig.mjs';
import { saturation } from './saturation.mjs';
import { compareCancels, compareChecks, compareLists, comparePeer } from './serving.mjs';

/** A connection reports its scans when it ends, so this is read while no server runs. */
async function sequentialScans(...databases) {
  const text = `SELECT sum(seq_scan)::int AS scans FROM pg_stat_user_tables
                WHERE relname IN ('authorizations', 'tokens', 'events')`;
  let total = 0;
  for (const { url } of databases) total += (await query(url, text))[0].scans;
  return total;
}

async function run(rig) {
  progress(`Importing ${ROWS} records, and ${SMALL_ROWS} into a second database.`);
  const large = await rig.importInto('large', new Records(ROWS));
  const small = await rig.importInto('small', new Records(SMALL_ROWS));
  const figures = { rows: ROWS, import: large.imported, importSmall: small.imported };
  progress(JSON.stringify(figures));
  const part = async (name, work) => {
    if (!includes(name)) return;
    progress(`Measuring: ${name}`);
    const measured = await work();
    // A long run that fails in a later part has not been wasted.
    progress(JSON.stringify(measured));
    Object.assign(figures, measured);
    await rig.stopServers();
  };

  // The parts that read come first, because they draw from all records and expect each to be live.
  await part('import', async () => ({ copy: await bareCopy(rig, large) }));
  await part('check', () => comparePeer(rig, large));
  await part('mixed', async () => ({ mixed: await mixedLoad(rig, large) }));
  await part('journal', async () => ({ journal: await journalCost(rig, small) }));
  await part('saturation', async () => ({ saturation: await saturation(rig, small) }));
  await part('scale', async () => {
    const scansBefore = await sequentialScans(small, large);
    const measured = {};
    for (const compare of [compareChecks, compareLists, compareCancels]) {
      Object.assign(measured, await compare(rig, large, small));
      await rig.stopServers();
    }
    return { ...measured, sequentialScans: (await sequentialScans(small, large)) - scansBefore };
  });
  await part('retention', async () => ({ retention: await retentionLoad(rig, large) }));
  return summarise(figures);
}

const rig = new Rig();
process.once('SIGINT', () => rig.stop().finally(() => process.exit(130)));
try {
  await rig.start();
  const figures = await run(rig);
  if (flags.json) console.log(JSON.stringify(figures, null, 2));
  else printTable(figures);
} finally {
  await rig.stop();
}
