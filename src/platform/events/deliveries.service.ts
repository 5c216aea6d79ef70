import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { isUUID } from 'class-validator';
import { type FindOptionsWhere, In, MoreThan, MoreThanOrEqual, Raw, Repository } from 'typeorm';
import { Settings } from '../config';
import { batched, Database, deleteBatch, ONE_AT_A_TIME } from '../database';
import { DomainError, InvalidInput } from '../errors';
import { HousekeepingService } from '../housekeeping.service';
import { type Page, readPage } from '../http';
import { Pacer, type StepOptions } from '../pacer';
import {
  type DeliveriesQuery,
  DeliveryView,
  type DiscardDto,
  DiscardResult,
  type ReplayDto,
  ReplayOneDto,
  type ReplayResult,
} from './deliveries.dto';
import {
  AuthorizationIsErased,
  DeliveryChanged,
  DeliveryNotFailed,
  DeliveryNotFound,
} from './deliveries.errors';
import { DeliveryAction } from './delivery-action.entity';
import { DeliveryWorker } from './delivery-worker';
import { Delivery, type DeliveryStatus } from './delivery.entity';
import { ERASED } from './domain-event';
import { SubscriberRegistry } from './subscriber-registry';
import { SubscriptionsService } from './subscriptions.service';

const BATCH_SIZE = 1000;

const NEW_ROUND = `
  status = 'PENDING', attempts = 0, unfinished_attempts = 0, pause_until = NULL, finished_at = NULL,
  queued_at = now(), next_attempt_at = now(),
  discard_actor = NULL, discard_operator = NULL, discard_reason = NULL`;

const recordDiscardsSql = (deliveries: string) => `
  INSERT INTO delivery_actions
  SELECT authorization_id, finished_at, delivery.id, subscriber, 'DISCARD',
         discard_actor, discard_operator, discard_reason
  FROM ${deliveries} AS delivery JOIN events ON events.id = event_id WHERE status = 'DISCARDED'
  ON CONFLICT DO NOTHING`;

// In both statements, the reason is dropped for an erased record. Free text may name the customer,
// and no erasure comes back to that record.
const DISCARD = `
  WITH discarded AS (
    UPDATE deliveries
    SET status = 'DISCARDED', finished_at = now(), discard_actor = $2, discard_operator = $3,
        discard_reason = CASE WHEN customer_id <> '${ERASED}' THEN $4 END,
        last_error = CASE WHEN customer_id <> '${ERASED}' THEN last_error END,
        payload = CASE WHEN customer_id <> '${ERASED}' THEN payload END
    FROM events WHERE deliveries.id = $1 AND status = 'FAILED' AND events.id = event_id
    RETURNING deliveries.*
  ), recorded AS (${recordDiscardsSql('discarded')})
  SELECT FROM discarded`;

// A delivery whose lease is still running has an attempt under way, and is left alone. A discard
// by an instance of release 0.2 is not on record yet, so it is recorded before it is cleared.
const REPLAY = `
  WITH chosen AS (
    SELECT * FROM deliveries
    WHERE id = ANY ($1) AND status = $5
      AND NOT (status = 'PENDING' AND unfinished_attempts > 0 AND next_attempt_at > now())
    FOR NO KEY UPDATE
  ), discards AS (${recordDiscardsSql('chosen')}
  ), replays AS (
    INSERT INTO delivery_actions
    SELECT authorization_id, now(), chosen.id, subscriber, 'REPLAY', $2, $3,
           CASE WHEN customer_id <> '${ERASED}' THEN $4 END
    FROM chosen JOIN events ON events.id = event_id
  ), requeued AS (
    UPDATE deliveries SET ${NEW_ROUND} WHERE id = ANY (ARRAY(SELECT id FROM chosen))
  )
  SELECT FROM chosen`;

const RETRY_PARKED = `
  UPDATE deliveries SET ${NEW_ROUND}, created_at = now()
  WHERE event_id = $1 AND subscriber = $2 AND status = 'FAILED'`;

const isDeliveryId = (text: string) => /^\d{1,18}$/.test(text);

/** What operators can do with deliveries. Workers use `DeliveryQueue` instead. */
@Injectable()
export class DeliveriesService {
  constructor(
    @InjectRepository(Delivery) private readonly deliveries: Repository<Delivery>,
    private readonly registry: SubscriberRegistry,
    private readonly subscriptions: SubscriptionsService,
    private readonly worker: DeliveryWorker,
    private readonly database: Database,
    private readonly pacer: Pacer,
    { deliveries: { retentionDays } }: Settings,
    housekeeping: HousekeepingService,
  ) {
    const finishedAt = Raw((time) => `${time} < now() - make_interval(days => ${retentionDays})`);
    housekeeping.add('deliveries', (limit) =>
      deleteBatch(deliveries, 'id', { status: 'DELIVERED', finishedAt }, limit),
    );
  }

  list(query: DeliveriesQuery): Promise<Page<DeliveryView>> {
    const { authorizationId } = query;
    if (authorizationId && !isUUID(authorizationId)) {
      throw InvalidInput.of('authorizationId', 'must be the id of an authorization');
    }
    const statuses = query.status ? [query.status] : (['PENDING', 'FAILED'] as const);
    return readPage(query, isDeliveryId, async ({ where, order, take }) => {
      // Each status gets a condition of its own, so that PostgreSQL can use its partial index.
      const conditions = statuses.map((status) => ({ ...where, ...matching(query), status }));
      const found = await this.deliveries
        .createQueryBuilder()
        .setFindOptions({ where: conditions, order, relations: { event: true } })
        .limit(take)
        .getMany();
      return found.map((delivery) => new DeliveryView(delivery));
    });
  }

  readonly ofAuthorization = batched(async (ids: readonly string[]) => {
    const found = await this.database.unbindingWork.find(Delivery, {
      where: { event: { authorizationId: In(ids) } },
      order: { id: 'ASC' },
      relations: { event: true },
    });
    const views = found.map((delivery) => new DeliveryView(delivery));
    return ids.map((id) => views.filter(({ authorizationId }) => authorizationId === id));
  }, ONE_AT_A_TIME);

  /** The discards and replays of an authorization's deliveries, oldest first. */
  readonly actionsOn = batched(async (ids: readonly string[]) => {
    const found = await this.database.unbindingWork.find(DeliveryAction, {
      where: { authorizationId: In(ids) },
      order: { at: 'ASC' },
    });
    return ids.map((id) => found.filter(({ authorizationId }) => authorizationId === id));
  }, ONE_AT_A_TIME);

  /** Sends one delivery again, whatever its status, unless an erasure has removed what it says. */
  async replay(id: string, order: ReplayOneDto, actor: string): Promise<ReplayResult> {
    const { event, status, payload } = await this.get(id);
    if (event.customerId === ERASED && event.type !== 'authorization.erased' && !payload) {
      throw new AuthorizationIsErased();
    }
    const { expectedStatus = status } = order;
    const replayed = await this.requeue([id], expectedStatus, order, actor);
    if (replayed === 0) {
      const current = await this.get(id);
      if (current.status !== expectedStatus) throw new DeliveryChanged(current.status);
    }
    return { replayed, complete: true };
  }

  async replaySince(order: ReplayDto, actor: string, options?: StepOptions): Promise<ReplayResult> {
    const { status = 'FAILED' } = order;
    // Deliveries that are already due are left out, so a second call does not repeat this work.
    const waiting = status === 'PENDING' ? { nextAttemptAt: Raw((time) => `${time} > now()`) } : {};
    let after = '0';
    const step = async (take: number) => {
      const where = { ...matching(order), ...waiting, status, id: MoreThan(after) };
      const found = await this.deliveries.find({
        select: { id: true },
        where,
        order: { id: 'ASC' },
        take,
      });
      const ids = found.map(({ id }) => id);
      after = ids.at(-1) ?? after;
      return { count: await this.requeue(ids, status, order, actor), complete: ids.length < take };
    };
    const { count, complete } = await this.pacer.steps(step, { ...options, size: BATCH_SIZE });
    return { replayed: count, complete };
  }

  /** Starts a subscriber's parked deliveries of an event afresh, when it knows that they may now succeed. */
  async retryParked(eventId: string, subscriber: string): Promise<void> {
    await this.database.unbindingWork.query(RETRY_PARKED, [eventId, subscriber]);
  }

  /**
   * Closes a failed delivery. Clean-up never deletes it, because the record must go on showing that
   * it was not delivered. A repeated call keeps the first caller's name and reason.
   */
  async discard(
    id: string,
    { reason, operator }: DiscardDto,
    actor: string,
  ): Promise<DiscardResult> {
    await this.get(id);
    const discarded = await this.deliveries.query<object[]>(DISCARD, [id, actor, operator, reason]);
    const delivery = await this.get(id);
    if (delivery.status !== 'DISCARDED') throw new DeliveryNotFailed(delivery.status);
    return Object.assign(new DeliveryView(delivery), { changed: discarded.length > 0 });
  }

  /** Stops queueing events for a subscriber, deletes its undelivered ones, and returns their count. */
  async retire(subscriber: string, options?: StepOptions): Promise<number> {
    const local = this.registry.subscribers.get(subscriber);
    if (local) {
      const message = local.isEssential
        ? `"${subscriber}" is part of the service, and cannot be retired.`
        : `"${subscriber}" is still in this command's WEBHOOKS or modules. Remove it there first.`;
      throw new DomainError('conflict', 'SUBSCRIBER_IN_USE', message);
    }

    const wasSubscribed = await this.subscriptions.retire(subscriber);
    const owed = { subscriber, status: In(['PENDING', 'FAILED']) };
    // A run that was interrupted leaves deliveries without a subscription. This run drops them.
    if (!wasSubscribed && !(await this.deliveries.existsBy(owed))) {
      throw new DomainError('not-found', 'SUBSCRIBER_NOT_FOUND', 'There is no such subscriber.');
    }
    const step = async (size: number) => {
      const count = await deleteBatch(this.deliveries, 'id', owed, size);
      return { count, complete: count < size };
    };
    return (await this.pacer.steps(step, { ...options, size: BATCH_SIZE })).count;
  }

  private async get(id: string): Promise<Delivery> {
    const query = { where: { id }, relations: { event: true } };
    const delivery = isDeliveryId(id) && (await this.deliveries.findOne(query));
    if (!delivery) throw new DeliveryNotFound();
    return delivery;
  }

  private async requeue(
    ids: string[],
    status: DeliveryStatus,
    { operator, reason }: ReplayOneDto,
    actor: string,
  ): Promise<number> {
    const replayed = await this.deliveries.query<object[]>(REPLAY, [
      ids,
      actor,
      operator,
      reason,
      status,
    ]);
    this.worker.wake();
    return replayed.length;
  }
}

function matching({
  subscriber,
  since,
  authorizationId,
}: DeliveriesQuery): FindOptionsWhere<Delivery> {
  return {
    ...(subscriber && { subscriber }),
    ...(since && { createdAt: MoreThanOrEqual(since) }),
    ...(authorizationId && { event: { authorizationId } }),
  };
}
