import { escapeIdentifier } from 'pg';

/** PostgreSQL's own time limits for a session, in milliseconds. 0 is no limit. */
export interface SessionTimeouts {
  statement_timeout: number;
  lock_timeout: number;
  idle_in_transaction_session_timeout: number;
}

/** Where a session looks for tables, and the role that it acts as. */
export interface SessionIdentity {
  searchPath: string;
  role: string;
}

export interface SessionFacts extends SessionIdentity {
  pid: number;
  /** The port that PostgreSQL sees the connection come from. A Unix socket has none. */
  clientPort: number | null;
  /** PostgreSQL has this setting from version 17. */
  hasTransactionTimeout: boolean;
}

export const DESCRIBE_SESSION = `
  SELECT pg_backend_pid() AS pid, inet_client_port() AS "clientPort",
         current_setting('search_path') AS "searchPath", current_setting('role') AS role,
         current_setting('transaction_timeout', true) IS NOT NULL AS "hasTransactionTimeout"`;

/** Our statements rely on these settings, and a database or a role may have other defaults. */
const SETTINGS = {
  DateStyle: 'ISO',
  IntervalStyle: 'postgres',
  array_nulls: 'on',
  bytea_output: 'hex',
  client_min_messages: 'warning',
  idle_session_timeout: 0,
  standard_conforming_strings: 'on',
};

export type SessionSettings = Record<string, string | number>;

export function settingsFor(session: SessionFacts, timeouts?: SessionTimeouts): SessionSettings {
  return {
    ...SETTINGS,
    ...timeouts,
    ...(session.hasTransactionTimeout && { transaction_timeout: 0 }),
  };
}

/** Sets up the session of a direct connection, which no other client can change. */
export function directSetUp(settings: SessionSettings): string[] {
  return [
    'SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL READ COMMITTED',
    ...set('SESSION', settings),
  ];
}

/**
 * Begins a transaction behind a pooler. The session still has whatever its previous clients have
 * set, so this undoes each setting that could fail a revocation or weaken its commit.
 *
 * These commands take no snapshot, so a caller can still choose an isolation level.
 */
export function pooledSetUp({ searchPath, role }: SessionIdentity, settings: SessionSettings) {
  const restored = {
    role: escapeIdentifier(role),
    // `pg_dump` leaves an empty path on the session that it used.
    search_path: searchPath || 'DEFAULT',
    synchronous_commit: 'DEFAULT',
  };
  return [
    // A database that an operator has made read-only must stay so, which rules out READ WRITE.
    ...['BEGIN', 'RESET default_transaction_read_only', 'COMMIT'],
    'BEGIN ISOLATION LEVEL READ COMMITTED',
    ...set('LOCAL', { ...restored, ...settings }),
  ];
}

function set(scope: 'SESSION' | 'LOCAL', settings: SessionSettings): string[] {
  return Object.entries(settings).map(([name, value]) => `SET ${scope} ${name} = ${value}`);
}
