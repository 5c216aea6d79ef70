import type { Pool } from 'pg';
import { BaseEntity, type DataSource } from 'typeorm';
import type { Settings } from '../config';
import type { Log } from '../observability';
import { connect, poolOf } from './data-source';
import { DatabasePool, type DatabasePoolConfig } from './database-pool';
import { guardPool } from './pool-guards';
import { poolSizes } from './pools';

export interface ReservedPools {
  checks: Pool;
  revocations: DataSource;
  unbindingWork: DataSource;
}

/** Opens the pools that checks and unbindings run on, with the shared pool's options and entities. */
export async function openReservedPools(
  shared: DataSource,
  { database }: Settings,
  log: Log,
): Promise<ReservedPools> {
  const sizes = poolSizes(database);
  const configFor = (max: number) => ({ ...(shared.options.extra as DatabasePoolConfig), max });
  const openDataSource = async (max: number) => {
    const dataSource = await connect({ ...shared.options, extra: configFor(max) });
    guardPool(poolOf(dataSource), database.timeoutMs, log);
    return dataSource;
  };

  const revocations = await openDataSource(sizes.revocations);
  const unbindingWork =
    sizes.unbindingWork > 0 ? await openDataSource(sizes.unbindingWork) : revocations;
  const checks =
    sizes.checks > 0
      ? openPool(configFor(sizes.checks), database.timeoutMs, log)
      : poolOf(revocations);
  // Opening a data source binds each Active Record entity to it, and a team's must stay shared.
  for (const { target } of shared.entityMetadatas) {
    if (typeof target === 'function' && target.prototype instanceof BaseEntity) {
      (target as typeof BaseEntity).useDataSource(shared);
    }
  }
  return { checks, revocations, unbindingWork };
}

/** Opens a pool without TypeORM. It connects when it is first used. */
export function openPool(config: DatabasePoolConfig, timeoutMs: number, log: Log): Pool {
  const pool = new DatabasePool(config);
  // The pool drops an idle connection that fails, and nobody was waiting for it.
  pool.on('error', () => undefined);
  guardPool(pool, timeoutMs, log);
  return pool;
}
