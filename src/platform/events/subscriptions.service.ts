import { randomUUID } from 'node:crypto';
import { Injectable, type OnModuleDestroy } from '@nestjs/common';
import { type EntityManager, In, Raw } from 'typeorm';
import { type BackgroundTask, BackgroundTasks } from '../background-tasks';
import { Settings } from '../config';
import { Database } from '../database';
import { DomainError, SetupError } from '../errors';
import { Log } from '../observability';
import type { EventType } from './domain-event';
import { RetiredSubscriber } from './retired-subscriber.entity';
import { SubscriptionLease } from './subscription-lease.entity';
import { Subscription } from './subscription.entity';

export interface SubscriberDeclaration {
  name: string;
  types: readonly EventType[];
  /** True for a `@Subscriber`, whose one type can never change. */
  fixed: boolean;
  /**
   * True for a subscriber that the service's promise rests on. It cannot be retired, does not wait
   * for other subscribers, and is parked only after very many crashes.
   */
  isEssential?: boolean;
  /** Where the subscriber is declared, such as `Class.method`. Error messages show it. */
  declaredAt: string;
}

// Naming the key makes this fail while `pg_restore` has dropped it. A duplicate would break the restore.
const ADD_WANTED = `
  INSERT INTO subscriptions (subscriber, event_type, fixed)
  SELECT * FROM json_to_recordset($1) AS wanted (subscriber text, "eventType" text, fixed boolean)
  ON CONFLICT (subscriber, event_type) DO NOTHING`;

// Deletes the types that no instance wants. A subscriber with no running instance keeps its types.
const DROP_UNWANTED = `
  DELETE FROM subscriptions
  WHERE NOT fixed
    AND subscriber IN (SELECT subscriber FROM subscription_leases)
    AND (subscriber, event_type) NOT IN (SELECT subscriber, event_type FROM subscription_leases)`;

/**
 * Decides which events are queued for whom. Instances can disagree on a subscriber's types, as in
 * a rolling restart. Each instance renews a lease on every type that it wants, and a type is queued
 * while any instance has a lease on it. The leases also show which subscribers cannot be retired yet.
 */
@Injectable()
export class SubscriptionsService implements OnModuleDestroy {
  private readonly instance = randomUUID();
  private readonly wanted: Subscription[] = [];
  private renewing?: BackgroundTask;
  private isStarting = false;

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly log: Log,
    private readonly tasks: BackgroundTasks,
  ) {}

  async subscribe(declared: SubscriberDeclaration[]): Promise<void> {
    // An essential subscriber needs no lease, so a plain instance writes nothing here.
    const stored = (await this.database.unbindingWork.find(Subscription)).map(
      (row) => row.subscriber,
    );
    const subscribers = declared.filter(
      ({ name, isEssential }) => !isEssential || !stored.includes(name),
    );
    if (subscribers.length === 0) return;

    const added = subscribers.flatMap(({ name, types, fixed }) =>
      [...new Set(types)].map((eventType) => ({ subscriber: name, eventType, fixed })),
    );
    await this.withLock(async (manager) => {
      for (const subscriber of subscribers) await assertMatchesStored(manager, subscriber);
      await this.store(manager, [...this.wanted, ...added]);
    });
    this.wanted.push(...added);
    if (this.settings.isCommand) return;
    const everyMs = (this.settings.deliveries.leaseSeconds * 1000) / 3;
    this.renewing ??= this.tasks.every('renew leases', everyMs, () => this.renew(this.wanted), {
      onEveryInstance: true,
    });
  }

  /** Revives retired subscribers only once `start` has succeeded, since a failed start never serves. */
  async reviveAfter(start: () => Promise<unknown>): Promise<void> {
    this.isStarting = true;
    await start();
    this.isStarting = false;
    if (this.wanted.length > 0) await this.renew(this.wanted);
  }

  /** Ends a subscription until an instance serves with it again. Returns false if there was none. */
  retire(subscriber: string): Promise<boolean> {
    return this.withLock(async (manager) => {
      if (await manager.existsBy(SubscriptionLease, { subscriber })) {
        const message =
          `A running instance has "${subscriber}". First restart every instance without it. ` +
          'A killed instance counts as running for DELIVERY_LEASE_SECONDS.';
        throw new DomainError('conflict', 'SUBSCRIBER_IN_USE', message);
      }
      if (!(await manager.delete(Subscription, { subscriber })).affected) return false;
      await manager.save(RetiredSubscriber, { subscriber });
      return true;
    });
  }

  async onModuleDestroy(): Promise<void> {
    if (!this.renewing) return;
    await this.renewing.stop();
    await this.renew([]).catch((error: unknown) => {
      this.log.warn({ error }, 'cannot give up the leases on subscriptions');
    });
  }

  private renew(wanted: Subscription[]): Promise<void> {
    return this.withLock((manager) => this.store(manager, wanted));
  }

  /** Stores what this process wants, and brings the subscriptions in line with all leases. */
  private async store(manager: EntityManager, wanted: Subscription[]): Promise<void> {
    // A command may run with stale settings, so it takes no lease and revives nothing.
    if (!this.settings.isCommand) await this.replaceLeases(manager, wanted);
    const retired = new Set((await manager.find(RetiredSubscriber)).map((row) => row.subscriber));
    const rows = wanted.filter(({ subscriber }) => !retired.has(subscriber));
    await manager.query(ADD_WANTED, [JSON.stringify(rows)]);
    await manager.query(DROP_UNWANTED);
  }

  /** Once the instance has started, a lease on a retired subscriber brings that subscriber back. */
  private async replaceLeases(manager: EntityManager, wanted: Subscription[]): Promise<void> {
    const { instance } = this;
    const expiresAt = () =>
      `now() + make_interval(secs => ${this.settings.deliveries.leaseSeconds})`;
    await manager.delete(SubscriptionLease, { instance });
    await manager.insert(
      SubscriptionLease,
      wanted.map(({ subscriber, eventType }) => ({ instance, subscriber, eventType, expiresAt })),
    );
    if (this.isStarting) return;
    await manager.delete(RetiredSubscriber, {
      subscriber: In(wanted.map((row) => row.subscriber)),
    });
  }

  /** The lock keeps one process from deleting a type while another process is asking for it. */
  private withLock<T>(work: (manager: EntityManager) => Promise<T>): Promise<T> {
    const withTheLock = async (manager: EntityManager) => {
      await manager.query(`SELECT pg_advisory_xact_lock(hashtext('mpp-auth subscriptions'))`);
      await manager.delete(SubscriptionLease, { expiresAt: Raw((time) => `${time} < now()`) });
      return work(manager);
    };
    return this.database.transaction(this.database.unbindingWork, withTheLock, {
      waitsForLocks: true,
    });
  }
}

async function assertMatchesStored(
  manager: EntityManager,
  { name, types, fixed, declaredAt }: SubscriberDeclaration,
): Promise<void> {
  const stored = await manager.findOneBy(Subscription, { subscriber: name });
  if (!stored) return;
  if (stored.fixed !== fixed) {
    throw new SetupError(
      `Another kind of subscriber is named "${name}". Choose a new name, ` +
        `or if that one is gone, run: mpp-auth deliveries retire ${name}`,
    );
  }
  if (fixed && !types.includes(stored.eventType)) {
    throw new SetupError(
      `"${name}" is subscribed to ${stored.eventType}. Give ${declaredAt} a new name.`,
    );
  }
}
