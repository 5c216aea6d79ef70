import { setTimeout as sleep } from 'node:timers/promises';
import { SetMetadata } from '@nestjs/common';
import type { DatabaseError } from 'pg';
import { type DataSource, type Migration as PendingMigration, MigrationExecutor } from 'typeorm';
import type { DatabaseUrl } from '../config';
import { messageOf, SetupError } from '../errors';
import { metadataOf, modulesWithin, type NestModule } from '../modules';
import { connect, databaseOptions, type Migration } from './data-source';
import { reportingBlockers, withMigrationLock } from './migration-locks';

const MIGRATIONS_KEY = 'mpp:migrations';
/** Live traffic queues behind a migration that waits for a lock, so the wait must be short. */
const LOCK_TIMEOUT_MS = 250;
const RETRY_DELAY_MS = 1000;
/** The SQLSTATEs of a lock timeout and of a deadlock. */
const LOCK_FAILURES = ['55P03', '40P01'];

/** Gives a module its own TypeORM migrations, which `migrate` runs along with the service's. */
export function Migrations(...migrations: Migration[]): ClassDecorator {
  return SetMetadata(MIGRATIONS_KEY, migrations);
}

/** The migrations of these modules, and of all that they import. */
export async function migrationsOf(modules: NestModule[]): Promise<Migration[]> {
  const all = await modulesWithin(modules);
  return [...new Set(all.flatMap((module) => metadataOf<Migration>(module, MIGRATIONS_KEY)))];
}

/**
 * Applies the pending migrations. Each has a transaction of its own, so that it does not hold its
 * locks while a later one works. `report` gets a line for each migration and for each wait.
 * Once `signal` aborts, no further migration or retry begins.
 */
export async function migrate(
  url: DatabaseUrl,
  modules: NestModule[] = [],
  report: (line: string) => void = () => undefined,
  signal?: AbortSignal,
): Promise<void> {
  const options = databaseOptions(url, await migrationsOf(modules));
  const timeouts = { ...options.extra.timeouts, lock_timeout: LOCK_TIMEOUT_MS };
  const extra = { ...options.extra, timeouts, application_name: 'mpp-auth migrate' };
  const dataSource = await connect({ ...options, extra });
  try {
    await withMigrationLock(dataSource, report, signal, async () => {
      for (const migration of await new MigrationExecutor(dataSource).getPendingMigrations()) {
        await reportingBlockers(
          dataSource,
          (blocker) => {
            report(`${migration.name} is waiting for ${blocker}.`);
          },
          () => applyWithRetries(dataSource, migration, signal),
        );
        report(`Applied ${migration.name}`);
      }
    });
  } finally {
    await dataSource.destroy();
  }
}

export async function assertMigrated(dataSource: DataSource): Promise<void> {
  const pending = await new MigrationExecutor(dataSource).getPendingMigrations();
  if (pending.length > 0) {
    const names = pending.map(({ name }) => name).join(', ');
    throw new SetupError(`The database has pending migrations (${names}). Run: mpp-auth migrate`);
  }
}

/** There is no limit to the retries, because a backup can hold its locks for hours. */
async function applyWithRetries(
  dataSource: DataSource,
  migration: PendingMigration,
  signal?: AbortSignal,
) {
  for (;;) {
    signal?.throwIfAborted();
    try {
      await apply(dataSource, migration);
      return;
    } catch (error) {
      if (!LOCK_FAILURES.includes((error as Partial<DatabaseError>).code ?? '')) {
        throw new SetupError(`The migration ${migration.name} failed: ${messageOf(error)}`);
      }
      await sleep(RETRY_DELAY_MS);
    }
  }
}

async function apply(dataSource: DataSource, migration: PendingMigration): Promise<void> {
  if (migration.instance?.transaction === false) {
    await new MigrationExecutor(dataSource).executeMigration(migration);
    return;
  }
  await dataSource.transaction(async (manager) => {
    // An earlier release's `migrate` takes only this lock, and may have applied the migration.
    await manager.query(`SELECT pg_advisory_xact_lock(hashtext('mpp-auth migrate'))`);
    const executor = new MigrationExecutor(dataSource, manager.queryRunner);
    const applied = await executor.getExecutedMigrations();
    if (applied.some(({ name }) => name === migration.name)) return;
    await executor.executeMigration(migration);
  });
}

/** Opens the database for a command that does not start the application. */
export async function withDatabase<T>(
  url: DatabaseUrl,
  modules: NestModule[],
  work: (dataSource: DataSource) => Promise<T>,
): Promise<T> {
  const dataSource = await connect(databaseOptions(url, await migrationsOf(modules)));
  return work(dataSource).finally(() => dataSource.destroy());
}
