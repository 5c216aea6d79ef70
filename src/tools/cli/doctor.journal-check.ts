import { inspectJournal } from '../../modules/journal';
import type { DatabaseUrl } from '../../platform';
import { withDatabase } from '../../platform/database';
import { checkDatabase, type Finding } from './doctor.checks';

// An ordinary role cannot see which standbys are synchronous, so they are counted. A connection that
// names a database is a logical replica's, which never takes over.
const READ_REPLICATION = `
  SELECT current_setting('synchronous_standby_names') AS "waitsFor",
         (SELECT count(*)::int FROM pg_stat_replication JOIN pg_stat_activity USING (pid)
          WHERE datname IS NULL) AS standbys,
         (SELECT journal_id IS NOT NULL FROM journal_state) AS "hasJournal"`;

export async function checkJournal(url: DatabaseUrl, journalUrl?: DatabaseUrl): Promise<Finding> {
  if (!journalUrl) return checkWithoutJournal(url);
  const { isOnSameServer, isBeingFilled } = await inspectJournal(url, journalUrl);
  const server = await checkDatabase(journalUrl);
  const warnings = [
    isOnSameServer &&
      'It is on the same server as the main database, so a restore or a failover of that server takes both back.',
    isBeingFilled && 'It does not have the earlier endings yet. A running worker copies them.',
  ].filter((warning) => warning !== false);
  return warnings.length > 0 ? { warning: warnings.join('\n') } : server;
}

async function checkWithoutJournal(url: DatabaseUrl): Promise<Finding> {
  const [{ waitsFor, standbys, hasJournal }] = await withDatabase(url, [], (database) =>
    database.query<[{ waitsFor: string; standbys: number; hasJournal: boolean }]>(READ_REPLICATION),
  );
  const awaited = waitsFor ? Number(/(\d+)\s*\(/.exec(waitsFor)?.[1] ?? 1) : 0;
  const restore = 'none, so a restore from backup would revive every token that was unbound since';
  const warnings = [
    standbys > awaited &&
      'There is a standby that commits do not wait for. A failover to it can undo a revocation. Set JOURNAL_DATABASE_URL.',
    hasJournal && 'This database has had a journal, but JOURNAL_DATABASE_URL is not set here.',
  ].filter((warning) => warning !== false);
  return warnings.length > 0 ? { warning: [restore, ...warnings].join('\n') } : restore;
}
