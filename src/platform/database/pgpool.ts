import type { DatabaseError, QueryResult } from 'pg';

const UNKNOWN_SETTING = '42704';

/** With one of these, Pgpool-II answers some reads from a standby or from its own memory. */
const STALE_READ_SETTINGS = ['load_balance_mode', 'memory_cache_enabled'];

/**
 * Returns whether the connection leads to Pgpool-II, and throws if that Pgpool-II may give stale
 * reads. It picks a server for each statement, so no check of the session could reveal a standby.
 */
export async function checkForPgpool(
  query: (text: string) => Promise<QueryResult<{ item: string; value: string }>>,
): Promise<boolean> {
  // Pgpool-II answers this command itself, and PostgreSQL refuses it.
  const status = await query('SHOW pool_status').catch((error: unknown) => {
    if ((error as Partial<DatabaseError>).code !== UNKNOWN_SETTING) throw error;
  });
  if (!status) return false;

  const names = status.rows
    .filter(({ item, value }) => STALE_READ_SETTINGS.includes(item) && !/^(0|off)$/.test(value))
    .map(({ item }) => item)
    .join(' and ');
  if (!names) return true;
  throw new Error(
    `Pgpool-II has ${names} on, so a read could miss a token or a revocation. ` +
      'Turn that off in pgpool.conf, or connect to PostgreSQL directly',
  );
}
