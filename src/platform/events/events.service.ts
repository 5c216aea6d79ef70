import { Injectable } from '@nestjs/common';
import { type EntityManager, In } from 'typeorm';
import {
  batched,
  Database,
  ONE_AT_A_TIME,
  RowLocked,
  statement,
  type Statement,
} from '../database';
import { DeliveryWorker } from './delivery-worker';
import { Delivery } from './delivery.entity';
import { StoredEvent } from './stored-event.entity';

/**
 * Builds the end of a `WITH` list. It stores events, and a delivery for each of their subscribers, in
 * the same statement as the change itself. `select` must give the event's columns in this order.
 */
export function insertEventsSql(select: string): string {
  return `
    published AS (
      INSERT INTO events (id, type, authorization_id, customer_id, auth_client_id,
                          source, actor, operator, reason, occurred_at, trace_parent)
      ${select}
      RETURNING id, type
    ), queued AS (
      INSERT INTO deliveries (event_id, subscriber)
      SELECT id, subscriber FROM published JOIN subscriptions ON event_type = type
    )`;
}

// Locking a row writes to PostgreSQL's log, so this commit waits for the standby like any other.
// An event is used only if another client has locked all of the few subscriptions.
const LOCK_A_ROW = statement(`
  WITH subscription AS (SELECT FROM subscriptions LIMIT 1 FOR KEY SHARE SKIP LOCKED),
       event AS (SELECT FROM events ORDER BY id LIMIT 1 FOR KEY SHARE SKIP LOCKED)
  TABLE subscription UNION ALL TABLE event LIMIT 1`);

@Injectable()
export class EventsService {
  constructor(
    private readonly database: Database,
    private readonly worker: DeliveryWorker,
  ) {}

  /** Runs a statement that was built with `insertEventsSql`, on a pool or in a transaction. */
  async publish<Row extends object>(
    statement: Statement,
    values: unknown[],
    manager: EntityManager,
  ): Promise<Row[]> {
    const rows = await this.database.run<Row>(statement, values, manager);
    this.startDeliveries(manager);
    return rows;
  }

  /** Queues one more delivery of a stored event. */
  async queueAgain(
    { id }: StoredEvent,
    subscriber: string,
    payload: string,
    transaction: EntityManager,
  ): Promise<void> {
    await transaction.insert(Delivery, { event: { id }, subscriber, payload });
    this.startDeliveries(transaction);
  }

  /** PostgreSQL writes its log in order, so once this commit is durable, every earlier one is too. */
  async commitEmptyWrite(): Promise<void> {
    const touched = await this.database.run(LOCK_A_ROW, [], this.database.unbindingWork);
    if (touched.length === 0) throw new RowLocked();
  }

  /** Returns an authorization's events, oldest first. */
  readonly history = batched(async (ids: readonly string[]) => {
    const found = await this.database.unbindingWork.find(StoredEvent, {
      where: { authorizationId: In(ids) },
      order: { occurredAt: 'ASC', id: 'ASC' },
    });
    return ids.map((id) => found.filter(({ authorizationId }) => authorizationId === id));
  }, ONE_AT_A_TIME);

  /** Starts on the new deliveries at their commit, instead of at the worker's next poll. */
  private startDeliveries(manager: EntityManager): void {
    this.database.afterCommit(manager, () => {
      this.worker.wake();
    });
  }
}
