// Measures the service beside its peer and its floor. docs/performance.md has the method.

import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { peakMegabytes } from '../test/support/server-process.js';
import { callsBy } from './calls.mjs';
import { consoleTimes } from './console.mjs';
import { drain } from './drain.mjs';
import { bareCopy } from './import.mjs';
import { measure } from './load.mjs';
import { Records } from './records.mjs';
import { median, printTable, summarise, summariseImport } from './report.mjs';
import { BIN, connected, query, Rig } from './rig.mjs';

const ROUNDS = 5;
const CALLS = { check: 50_000, introspect: 20_000, list: 10_000, cancel: 8000 };

const { values: flags } = parseArgs({
  options: {
    json: { type: 'boolean' },
    only: { type: 'string' },
    rows: { type: 'string', default: '1000000' },
  },
});
if (![undefined, 'import'].includes(flags.only)) throw new Error('--only takes: import');
const ROWS = Number(flags.rows);
if (!(ROWS > 0 && ROWS % 50_000 === 0) || (!flags.only && ROWS !== 1_000_000)) {
  throw new Error('--rows takes a multiple of 50000, and needs --only import');
}
const progress = (text) => process.stderr.write(`${text}\n`);

/** A warm-up, then rounds in which the contenders take turns, in alternating order. Gives medians. */
async function compare(contenders, afterEach = {}) {
  const samples = {};
  for (let round = 0; round <= ROUNDS; round++) {
    const turns = Object.entries(contenders);
    for (const [name, run] of [
      ...(round % 2 ? turns.reverse() : turns),
      ...Object.entries(afterEach),
    ]) {
      const sample = await run();
      progress(`${round ? `round ${round}` : 'warm-up'}: ${name} ${Math.round(sample.rate)}/s`);
      if (round > 0) (samples[name] ??= []).push(sample);
    }
  }
  return Object.fromEntries(Object.entries(samples).map(([name, all]) => [name, mediansOf(all)]));
}

function mediansOf(samples) {
  const rates = samples.map(({ rate }) => rate);
  return {
    rate: median(rates),
    p99: median(samples.map(({ p99 }) => p99)),
    range: [Math.min(...rates), Math.max(...rates)],
  };
}

/** A connection reports its scans when it ends, so this is read while no server runs. */
async function sequentialScans(...databases) {
  const text = `SELECT sum(seq_scan)::int AS scans FROM pg_stat_user_tables
                WHERE relname IN ('authorizations', 'tokens', 'events')`;
  let total = 0;
  for (const { url } of databases) total += (await query(url, text))[0].scans;
  return total;
}

async function run(rig) {
  progress(`Importing ${ROWS / 10} and ${ROWS} records, then timing a bare COPY of the latter.`);
  const small = await rig.importInto('small', new Records(ROWS / 10));
  const large = await rig.importInto('large', new Records(ROWS));
  const imports = summariseImport(large.imported, small.imported, await bareCopy(rig, large));
  if (flags.only) return imports;

  progress('Copying the records for the peer.');
  const peerSettings = await rig.copyForPeer(large.records);
  await query(rig.postgresUrl, 'CHECKPOINT');
  const scansBefore = await sequentialScans(small, large);

  const serve = ({ environment }, SERVE) => rig.serve([BIN, 'serve'], { ...environment, SERVE });
  const ours = await serve(large, 'public,internal');
  const oursSmall = await serve(small, 'public,internal');
  const worker = await serve(large, 'worker');
  worker.child.kill('SIGSTOP');
  const rival = (file, settings) => rig.serve([join(import.meta.dirname, file)], settings);
  const peer = await rival('peer.mjs', peerSettings);
  const floor = await rival('cancel-floor.mjs', large.environment);
  const checkFloor = await rival('check-floor.mjs', large.environment);
  // As in production, Nest has served a request, which turns on the logs' async context.
  for (const { url } of [ours, oursSmall]) await fetch(`${url}/health/ready`);

  const calls = callsBy(rig.callers);
  const send = async (kind, server, records) =>
    measure(server, await Promise.all(records.map(calls[kind])));
  const read = (kind, server, { records }) => send(kind, server, records.random(CALLS[kind]));
  const owed = [];
  const cancel = (server, database) => {
    const records = database.records.unused(CALLS.cancel);
    if (database === large) owed.push(...records);
    return send('cancel', server, records);
  };
  const drainOwed = (database) => drain(worker, rig.callers.alipay, database, owed.splice(0));

  const measured = {
    ...(await compare({
      checkSmall: () => read('check', oursSmall, small),
      check: () => read('check', ours, large),
      checkFloor: () => read('check', checkFloor, large),
      peer: () => read('introspect', peer, large),
    })),
    ...(await compare({
      listSmall: () => read('list', oursSmall, small),
      list: () => read('list', ours, large),
    })),
    ...(await compare(
      {
        cancelSmall: () => cancel(oursSmall, small),
        cancel: () => cancel(ours, large),
        floor: () => cancel(floor, large),
      },
      { drain: () => connected(large.url, drainOwed) },
    )),
  };

  await cancel(ours, large);
  rig.callers.url = ours.url;
  const consoleMs = await consoleTimes(rig.callers, owed);

  const megabytes = {
    serve: Math.max(peakMegabytes(ours.child), peakMegabytes(oursSmall.child)),
    worker: peakMegabytes(worker.child),
  };
  for (const server of [ours, oursSmall, worker, floor, checkFloor]) await server.stop();
  return summarise({
    ...measured,
    consoleMs,
    megabytes,
    sequentialScans: (await sequentialScans(small, large)) - scansBefore,
    ...imports,
  });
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
