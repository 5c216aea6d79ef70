// The mixed load: one instance with default settings answers checks while it does bulk work.

import { setTimeout as sleep } from 'node:timers/promises';
import { isAcceptedNotice } from '../dist/tools/sandbox/index.js';
import { peakMegabytes } from '../test/support/server-process.js';
import { callsBy } from './calls.mjs';
import { flags, sized } from './plan.mjs';
import { Records } from './records.mjs';
import { query } from './rig.mjs';
import { startSteadyChecks } from './steady-checks.mjs';

const QUIET_MS = sized(10_000);
const CHECKS_PER_SECOND = flags.tiny ? 50 : 500;
const GIVE_UP_MS = 600_000;
const LEAVING = { authClientId: 'leaving', referenceMerchantId: 'leaving' };

/** The records of the merchant that is revoked in bulk. Their customers have no other records. */
class LeavingRecords extends Records {
  constructor() {
    super(sized(20_000));
  }

  at(n) {
    return { ...super.at(n), ...LEAVING, customerId: `leaving-${n}` };
  }
}

/** Checks `live` records on a new instance, and gives the figures of each phase in `work`. */
export async function whileChecking(rig, environment, live, work) {
  const instance = await rig.serveService(environment);
  rig.callers.url = instance.url;
  await fetch(`${instance.url}/health/ready`);
  const checks = await startSteadyChecks(
    instance,
    live.map(callsBy(rig.callers).check),
    CHECKS_PER_SECOND,
  );
  try {
    await sleep(QUIET_MS);
    const quiet = await checks.during(() => sleep(QUIET_MS));
    const phases = await work(checks, instance);
    const busy = Object.values(phases);
    return {
      p99VsQuiet: Math.max(...busy.map(({ p99 }) => p99)) / quiet.p99,
      refused: [quiet, ...busy].reduce((sum, { refused }) => sum + refused, 0),
      phases: { quiet, ...phases },
      megabytes: peakMegabytes(instance.child),
    };
  } finally {
    await checks.stop();
    await instance.stop('SIGTERM');
  }
}

export async function until(isDone) {
  const giveUpAt = performance.now() + GIVE_UP_MS;
  while (!(await isDone())) {
    if (performance.now() > giveUpAt) throw new Error(`Never came true: ${isDone}`);
    await sleep(100);
  }
}

export async function mixedLoad(rig, database) {
  const { url, environment, records } = database;
  const leaving = new LeavingRecords();
  await rig.addRecords(database, leaving);
  await query(url, 'CHECKPOINT');

  const { callers } = rig;
  const owed = new Set([...leaving.batches()].flat().map(({ accessToken }) => accessToken));
  const hear = (exchange) =>
    isAcceptedNotice(exchange) && owed.delete(exchange.request.accessToken);
  const revokeSome = async () => {
    const order = { authClientId: LEAVING.authClientId, reason: 'Offboarded' };
    const { status, body } = await callers.asInternal(
      'operate',
      'POST',
      '/internal/v1/revocations',
      order,
    );
    if (status !== 200) throw new Error(`The bulk revocation failed: ${JSON.stringify(body)}`);
    return body.complete;
  };

  callers.alipay.on('exchange', hear);
  return whileChecking(rig, environment, records.random(sized(20_000)), async (checks) => ({
    'it revokes': await checks.during(() => until(revokeSome)),
    'it notifies': await checks.during(() => until(() => owed.size === 0)),
  })).finally(() => callers.alipay.off('exchange', hear));
}
