import { callsBy } from './calls.mjs';
import { measure } from './load.mjs';
import { CALLS, MAX_WARM_UPS, progress, ROUNDS } from './plan.mjs';
import { median } from './report.mjs';

/** The warm-up is over when no rate has risen by more than this since the round before. */
const STEADY = 1.1;

/**
 * Lets the contenders take turns in alternating order: first until their rates are steady, and then
 * for the rounds that count. Gives the median of each figure.
 */
export async function compare(contenders, afterEach = {}) {
  const turns = Object.entries(contenders);
  async function round(title) {
    const samples = {};
    for (const [name, run] of [...turns.reverse(), ...Object.entries(afterEach)]) {
      samples[name] = await run();
      progress(`${title}: ${name} ${Math.round(samples[name].rate)}/s`);
    }
    return samples;
  }

  for (let n = 0, before; n < MAX_WARM_UPS; n++) {
    const now = await round('warm-up');
    if (before && turns.every(([name]) => now[name].rate < STEADY * before[name].rate)) break;
    before = now;
  }
  const rounds = [];
  while (rounds.length < ROUNDS) rounds.push(await round(`round ${rounds.length + 1}`));
  return Object.fromEntries(
    Object.keys(rounds[0]).map((name) => [name, mediansOf(rounds.map((each) => each[name]))]),
  );
}

function mediansOf(samples) {
  const rates = samples.map(({ rate }) => rate);
  const medians = Object.keys(samples[0]).map((name) => [
    name,
    median(samples.map((each) => each[name])),
  ]);
  return { ...Object.fromEntries(medians), range: [Math.min(...rates), Math.max(...rates)] };
}

/** Sends one call about each record to the servers, and measures it. */
export async function send(rig, kind, servers, records) {
  const calls = await Promise.all(records.map(callsBy(rig.callers)[kind]));
  return measure([servers].flat(), calls, rig);
}

/** One round of reads, about records that are drawn at random. */
export const read = (rig, kind, servers, { records }) =>
  send(rig, kind, servers, records.random(CALLS[kind]));
