import type { PoolClient, PoolConfig } from 'pg';
import type { DatabaseUrl, Settings } from '../config';
import { Connection, type ConnectionConfig } from './connection';
import type { DatabasePoolConfig } from './database-pool';
import { ServerLocator } from './server-locator';
import type { SessionTimeouts } from './session';

const CONNECT_TIMEOUT_MS = 3000;
/**
 * A new connection is slow for its first queries, so a short lull must not close the warm ones.
 * This is still shorter than the idle limits of common firewalls.
 */
const IDLE_TIMEOUT_MS = 180_000;
/** How long a command may keep its row locks while it is suspended, or waits for another lock. */
const COMMAND_LOCK_LIMIT_MS = 5000;

/** A migration may run for hours, and its runner decides how long it waits for a lock. */
const MIGRATION_TIMEOUTS: SessionTimeouts = {
  statement_timeout: 0,
  lock_timeout: 0,
  idle_in_transaction_session_timeout: COMMAND_LOCK_LIMIT_MS,
};

export function poolConfig(
  url: DatabaseUrl,
  timeouts = MIGRATION_TIMEOUTS,
): DatabasePoolConfig & ConnectionConfig {
  const connecting = {
    fallback_application_name: 'mpp-auth',
    connectionTimeoutMillis: CONNECT_TIMEOUT_MS,
  };
  const locator = new ServerLocator(url, connecting);
  return {
    ...connecting,
    Client: Connection as unknown as PoolConfig['Client'],
    locator,
    nextAddress: () => locator.nextAddress(),
    timeouts,
    first: {},
    idleTimeoutMillis: IDLE_TIMEOUT_MS,
    keepAlive: true,
    keepAliveInitialDelayMillis: 10_000,
    // Nest cannot close an app whose start failed, and its pools must not keep the process alive.
    allowExitOnIdle: true,
  };
}

/** A server limits every statement. A command may take its time, but not while it holds locks. */
export function timeoutsFor({ isCommand, database: { timeoutMs } }: Settings): SessionTimeouts {
  return {
    statement_timeout: timeoutMs,
    lock_timeout: isCommand ? COMMAND_LOCK_LIMIT_MS : 0,
    idle_in_transaction_session_timeout: isCommand ? COMMAND_LOCK_LIMIT_MS : timeoutMs,
  };
}

/**
 * Divides `DATABASE_POOL_SIZE`. Each reserved pool gets a fifth, and the shared pool gets the rest.
 * A reserved pool that gets 0, because the total is very small, uses the pool for revocations.
 */
export function poolSizes({ poolSize }: Settings['database']) {
  const fifth = Math.max(1, Math.round(poolSize / 5));
  const revocations = fifth;
  const checks = poolSize >= 3 ? fifth : 0;
  const unbindingWork = poolSize >= 5 ? fifth : 0;
  return {
    checks,
    revocations,
    unbindingWork,
    shared: poolSize - checks - revocations - unbindingWork,
  };
}

export function connectionOf(client: PoolClient): Connection {
  return client as unknown as Connection;
}
