import type { Pool, PoolClient } from 'pg';
import { DataSource, type DataSourceOptions, type MigrationInterface } from 'typeorm';
import type { PostgresDriver } from 'typeorm/driver/postgres/PostgresDriver.js';
import type { Settings } from '../config/settings';
import { messageOf, SetupError } from '../errors';
import { MIGRATIONS } from './migrations';

export type Migration = new () => MigrationInterface;

const CONNECT_TIMEOUT_MS = 3000;
/**
 * A new connection is slow until its server process has mapped the pages that it reads, so a lull
 * must not close the warm ones. This is still shorter than the idle limits of common firewalls.
 */
const IDLE_TIMEOUT_MS = 180_000;

export function databaseOptions(url: string, teamMigrations: Migration[] = []) {
  return {
    type: 'postgres',
    url,
    applicationName: 'mpp-auth',
    connectTimeoutMS: CONNECT_TIMEOUT_MS,
    installExtensions: false,
    uuidExtension: 'pgcrypto',
    migrations: [...MIGRATIONS, ...teamMigrations],
    // Left to itself, a condition on a missing id would match every row.
    invalidWhereValuesBehavior: { null: 'throw', undefined: 'throw' },
  } satisfies DataSourceOptions;
}

export async function connect(options: DataSourceOptions): Promise<DataSource> {
  try {
    return await new DataSource(options).initialize();
  } catch (error) {
    throw new SetupError(
      `Cannot open the database: ${messageOf(error)}. ` +
        'Check DATABASE_URL, and that PostgreSQL is running.',
    );
  }
}

/** Connects for serving: no statement may keep a connection for longer than the timeout. */
export async function connectPool(
  options: DataSourceOptions,
  { poolSize, timeoutMs }: Settings['database'],
): Promise<DataSource> {
  const extra = {
    max: poolSize,
    keepAlive: true,
    idleTimeoutMillis: IDLE_TIMEOUT_MS,
    // Nest gives no way to close an app whose start failed, and its pool must not keep us running.
    allowExitOnIdle: true,
    statement_timeout: timeoutMs,
    idle_in_transaction_session_timeout: timeoutMs,
  };
  const dataSource = await connect({ ...options, extra });
  if (timeoutMs > 0) closeStuckConnections(poolOf(dataSource), timeoutMs + 250);
  return dataSource;
}

export function poolOf(dataSource: DataSource): Pool {
  return (dataSource.driver as PostgresDriver).master as Pool;
}

/**
 * A frozen server enforces no timeout. `query_timeout` of `pg` is no cure: it can hand a
 * connection back in mid-transaction, where a later write would seem to succeed and never commit.
 */
function closeStuckConnections(pool: Pool, limitMs: number): void {
  const timers = new WeakMap<PoolClient, NodeJS.Timeout>();
  pool.on('acquire', (client) => {
    timers.set(
      client,
      setTimeout(() => void client.end(), limitMs),
    );
  });
  pool.on('release', (_error, client) => {
    clearTimeout(timers.get(client));
  });
}
