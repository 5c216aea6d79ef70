// Checks tokens while retention erases old records: first in the same instance, then by command.

import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { whileChecking } from './mixed.mjs';
import { flags, sized } from './plan.mjs';
import { query } from './rig.mjs';

const BACKGROUND_MS = Math.max(sized(30_000), 2000);

/** Every record that the benchmark has revoked is made old enough to be erased. */
export async function retentionLoad(rig, { url, environment, records }) {
  await query(
    url,
    `UPDATE authorizations SET revoked_at = revoked_at - interval '40 days' WHERE revoked_at IS NOT NULL`,
  );
  await query(url, 'VACUUM ANALYZE');
  await query(url, 'CHECKPOINT');
  const countErased = async () =>
    (await query(url, `SELECT count(erased_at)::int AS erased FROM authorizations`))[0].erased;
  const withRetention = { ...environment, RETENTION_DAYS: '30' };
  const preload = `--require "${join(import.meta.dirname, 'clean-up-on-signal.js')}"`;

  const inBackground = await whileChecking(
    rig,
    { ...withRetention, NODE_OPTIONS: preload },
    records.unused(sized(20_000)),
    async (checks, instance) => {
      instance.child.kill('SIGUSR2');
      return { 'the worker erases': await checks.during(() => sleep(BACKGROUND_MS)) };
    },
  );
  inBackground.erased = await countErased();

  const byCommand = await whileChecking(
    rig,
    environment,
    records.unused(sized(20_000)),
    async (checks) => ({
      'a command erases': await checks.during(() => rig.run(withRetention, 'retention', 'apply')),
    }),
  );
  byCommand.erased = (await countErased()) - inBackground.erased;

  // In a tiny run, the worker may leave nothing for the command.
  if (!inBackground.erased || !(byCommand.erased || flags.tiny)) {
    throw new Error('Retention erased nothing.');
  }
  return { inBackground, byCommand };
}
