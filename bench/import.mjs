import { createReadStream, createWriteStream, rmSync } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import copyStreams from 'pg-copy-streams';
import { connected, query } from './rig.mjs';

/** All that an import writes, in the order that their foreign keys need. */
const TABLES = ['authorizations', 'tokens', 'events'];

/**
 * The floor of an import: the rows that it made, already hashed and sealed, are saved to files,
 * and a bare `COPY` of each into a newly migrated database is timed.
 */
export async function bareCopy(rig, imported) {
  await connected(imported.url, async (client) => {
    for (const table of TABLES) {
      const rows = client.query(copyStreams.to(`COPY ${table} TO STDOUT`));
      await pipeline(rows, createWriteStream(rig.pathOf(table)));
    }
  });

  const { url } = await rig.migrated('copy');
  const seconds = await connected(url, async (client) => {
    const started = performance.now();
    await client.query('BEGIN');
    for (const table of TABLES) {
      const rows = client.query(copyStreams.from(`COPY ${table} FROM STDIN`));
      await pipeline(createReadStream(rig.pathOf(table)), rows);
    }
    await client.query('COMMIT');
    return (performance.now() - started) / 1000;
  });

  const [{ count }] = await query(url, 'SELECT count(*)::int FROM authorizations');
  if (count !== imported.records.size) throw new Error(`COPY stored ${count} records.`);
  await query(rig.postgresUrl, 'DROP DATABASE copy');
  for (const table of TABLES) rmSync(rig.pathOf(table));
  return { seconds };
}
