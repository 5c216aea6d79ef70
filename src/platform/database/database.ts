import { hash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import type { OnApplicationShutdown } from '@nestjs/common';
import { Pool, type PoolClient } from 'pg';
import { DataSource, type EntityManager, type QueryRunner } from 'typeorm';
import { Settings } from '../config';
import { poolOf } from './data-source';
import { ConnectionFailed } from './outage';
import { connectionOf } from './pools';
import type { ReservedPools } from './reserved-pools';
import { explainLockTimeout, RowLocked } from './row-locked';

/** How long one attempt may keep its connection while it queues for a lock. */
const QUEUE_MS = 100;
const FIRST_PAUSE_MS = 10;
const LONGEST_PAUSE_MS = 200;
/** Commands have no `DATABASE_TIMEOUT_MS`, and give up on a lock after this long instead. */
const COMMAND_PATIENCE_MS = 10_000;

export interface Statement {
  /** With a name, each direct connection prepares the statement once. */
  name?: string;
  text: string;
}

export function statement(text: string): Statement {
  return { name: hash('sha1', text), text };
}

/**
 * The service's four pools, and the one way to run a prepared statement or a transaction on them.
 *
 * Three pools are reserved for token checks and unbindings, so that nothing which a team's code or
 * slow work does can affect those. Use them only for statements that are quick.
 */
export class Database implements OnApplicationShutdown {
  /** Looks tokens up. No commit on it waits, so it keeps working while the standby is down. */
  readonly checks: Pool;
  /** Writes single revocations and early cancellations. */
  readonly revocations: EntityManager;
  /** Does the rest of an unbinding: reading a record, consultations, deliveries and bulk steps. */
  readonly unbindingWork: EntityManager;
  /** Does everything else. It is also the injectable `DataSource`, which a team's modules use. */
  readonly shared: EntityManager;

  private readonly patienceMs: number;
  private readonly poolsWithWaiter = new Set<EntityManager>();
  private readonly whenCommitted = new WeakMap<QueryRunner, (() => void)[]>();

  constructor(shared: DataSource, reserved: ReservedPools, { database, isCommand }: Settings) {
    this.checks = reserved.checks;
    this.revocations = reserved.revocations.manager;
    this.unbindingWork = reserved.unbindingWork.manager;
    this.shared = shared.manager;
    this.patienceMs = isCommand ? COMMAND_PATIENCE_MS : database.timeoutMs || Infinity;
  }

  /**
   * Runs a prepared statement, which TypeORM cannot do. `manager` is a transaction, or else a pool,
   * on which the statement commits by itself.
   */
  async run<Row extends object>(
    statement: Statement,
    values: unknown[],
    manager = this.shared,
  ): Promise<Row[]> {
    if (manager.queryRunner) {
      const client = (await manager.queryRunner.connect()) as PoolClient;
      return (await client.query<Row>(statement, values)).rows;
    }

    const client = await poolOf(manager.dataSource).connect();
    try {
      const { rows } = await client.query<Row>(statement, values);
      if (connectionOf(client).isInTransaction) {
        throw new ConnectionFailed('the statement ran inside a transaction that was left open');
      }
      return rows;
    } finally {
      client.release();
    }
  }

  /**
   * Runs `work` in a transaction, and again while it meets another client's lock. It throws
   * `RowLocked` if the lock outlasts `DATABASE_TIMEOUT_MS`.
   *
   * A statement that waits for a lock keeps its connection, so a few locked rows could stall all other
   * rows. Therefore only one repeat for each pool queues in PostgreSQL, and only briefly. The others
   * fail at once, and pause without a connection. With `waitsForLocks`, statements wait as usual,
   * which suits work that often takes turns with our own writers.
   */
  async transaction<T>(
    pool: EntityManager,
    work: (transaction: EntityManager) => Promise<T>,
    { waitsForLocks = false } = {},
  ): Promise<T> {
    const giveUpAt = performance.now() + this.patienceMs;
    for (let pauseMs = 0; ; pauseMs = Math.min(2 * pauseMs || FIRST_PAUSE_MS, LONGEST_PAUSE_MS)) {
      const mayQueue = pauseMs > 0 && !this.poolsWithWaiter.has(pool);
      if (mayQueue) this.poolsWithWaiter.add(pool);
      const retryAt = performance.now() + pauseMs;
      const queueMs = mayQueue ? QUEUE_MS : 1;
      try {
        return await this.tryOnce(pool, work, waitsForLocks ? undefined : queueMs);
      } catch (thrown) {
        const error = explainLockTimeout(thrown);
        if (!(error instanceof RowLocked) || performance.now() >= giveUpAt) throw error;
      } finally {
        if (mayQueue) this.poolsWithWaiter.delete(pool);
      }
      await sleep(Math.max(0, retryAt - performance.now()));
    }
  }

  /** Calls `callback` once a transaction from `transaction` has committed. For a pool, that is now. */
  afterCommit({ queryRunner }: EntityManager, callback: () => void): void {
    if (queryRunner) this.whenCommitted.get(queryRunner)?.push(callback);
    else callback();
  }

  async onApplicationShutdown(): Promise<void> {
    for (const { dataSource } of [this.revocations, this.unbindingWork]) {
      if (dataSource.isInitialized) await dataSource.destroy();
    }
    if (!this.checks.ending) await this.checks.end();
  }

  private async tryOnce<T>(
    pool: EntityManager,
    work: (transaction: EntityManager) => Promise<T>,
    lockTimeoutMs?: number,
  ): Promise<T> {
    const callbacks: (() => void)[] = [];
    const result = await pool.transaction(async (transaction) => {
      if (transaction.queryRunner) this.whenCommitted.set(transaction.queryRunner, callbacks);
      if (lockTimeoutMs) await transaction.query(`SET LOCAL lock_timeout = ${lockTimeoutMs}`);
      return work(transaction);
    });
    for (const callback of callbacks) callback();
    return result;
  }
}
