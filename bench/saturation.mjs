// One instance with default settings gets all the cancelTokens that it can take, and sends their notices.

import { send } from './compare.mjs';
import { until } from './mixed.mjs';
import { sized } from './plan.mjs';
import { query } from './rig.mjs';

export async function saturation(rig, small) {
  const { url, environment, records } = await rig.copyOf(small, 'saturated');
  const instance = await rig.serveService(environment);
  const [{ since }] = await query(url, 'SELECT now() AS since');
  const revoked = records.unused(sized(30_000));
  const { rate, p99 } = await send(rig, 'cancel', instance, revoked);

  const pending = `SELECT FROM deliveries WHERE status = 'PENDING' LIMIT 1`;
  await until(async () => (await query(url, pending)).length === 0);
  const [{ notices, longestWaitSeconds }] = await query(
    url,
    `SELECT count(*)::int AS notices,
            date_part('epoch', max(finished_at - created_at)) AS "longestWaitSeconds"
     FROM deliveries WHERE status = 'DELIVERED' AND created_at >= $1`,
    [since],
  );
  if (notices !== revoked.length) {
    throw new Error(`${notices} of ${revoked.length} notices were sent.`);
  }
  return { rate, p99, seconds: revoked.length / rate, longestWaitSeconds };
}
