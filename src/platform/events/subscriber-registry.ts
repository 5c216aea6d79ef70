import { Injectable, type OnModuleInit } from '@nestjs/common';
import { DiscoveryService, MetadataScanner } from '@nestjs/core';
import { ConnectionQuota } from '../database';
import { SetupError } from '../errors';
import { isRecord } from '../validation';
import { ALL_EVENT_TYPES, type DomainEvent, type EventType } from './domain-event';
import { SUBSCRIBER_KEY } from './subscriber.decorator';
import { type SubscriberDeclaration, SubscriptionsService } from './subscriptions.service';

export interface DeliveryAttempt {
  /** Aborts when the attempt's time is up. */
  signal: AbortSignal;
  payload: string | null;
  /** When this round of attempts began, on the database's clock. */
  queuedAt: Date;
  attempts: number;
  /** Whether a person began this round. */
  isReplay: boolean;
}

export interface LocalSubscriber extends SubscriberDeclaration {
  handle: (event: DomainEvent, attempt: DeliveryAttempt) => unknown;
}

/** Finds the subscribers in this process, and stores their subscriptions in the database. */
@Injectable()
export class SubscriberRegistry implements OnModuleInit {
  readonly subscribers = new Map<string, LocalSubscriber>();
  beforeEachAttempt?: (event: DomainEvent) => Promise<void>;
  private readonly dynamic: LocalSubscriber[] = [];
  private isComplete = false;

  constructor(
    private readonly discovery: DiscoveryService,
    private readonly scanner: MetadataScanner,
    private readonly subscriptions: SubscriptionsService,
    private readonly quota: ConnectionQuota,
  ) {}

  async onModuleInit(): Promise<void> {
    const decorated: LocalSubscriber[] = [];
    for (const wrapper of [...this.discovery.getProviders(), ...this.discovery.getControllers()]) {
      if (wrapper.isAlias) continue;
      for (const subscriber of this.subscribersOf(wrapper.instance)) {
        if (wrapper.isTransient || !wrapper.isDependencyTreeStatic()) {
          throw new SetupError(`The subscriber ${subscriber.declaredAt} must be on a singleton.`);
        }
        this.add(subscriber);
        decorated.push(subscriber);
      }
    }
    await this.subscriptions.subscribe(decorated);
  }

  addDynamic(subscriber: LocalSubscriber): void {
    const { types, declaredAt } = subscriber;
    if (this.isComplete) {
      throw new SetupError(
        `${declaredAt} was called too late. Call it in a constructor or in onModuleInit.`,
      );
    }
    if (types.length === 0 || !types.every((type) => ALL_EVENT_TYPES.includes(type))) {
      throw new SetupError(
        `The types of ${declaredAt} must be some of ${ALL_EVENT_TYPES.join(', ')}.`,
      );
    }
    this.add(subscriber);
    this.dynamic.push(subscriber);
  }

  /** Called once every module has been initialised. No subscriber can be added afterwards. */
  async complete(): Promise<void> {
    this.isComplete = true;
    await this.subscriptions.subscribe(this.dynamic);
  }

  private subscribersOf(instance: unknown): LocalSubscriber[] {
    if (!isRecord(instance)) return [];
    const prototype = Object.getPrototypeOf(instance) as Record<string, object> | null;

    return this.scanner.getAllMethodNames(prototype).flatMap((method) => {
      const declared = Reflect.getMetadata(SUBSCRIBER_KEY, prototype?.[method] ?? {}) as
        { name: string; type: EventType } | undefined;
      if (!declared) return [];
      const bound = (instance[method] as (event: DomainEvent) => unknown).bind(instance);
      const handle = (event: DomainEvent) => bound(event);
      const declaredAt = `${instance.constructor.name}.${method}`;
      return { name: declared.name, types: [declared.type], fixed: true, declaredAt, handle };
    });
  }

  private add(subscriber: LocalSubscriber): void {
    const { name, declaredAt } = subscriber;
    if (!/^[\w.:-]{1,64}$/.test(name)) {
      throw new SetupError(`The name of ${declaredAt} must be 1 to 64 letters, digits or _ . : -`);
    }
    const other = this.subscribers.get(name);
    if (other) {
      throw new SetupError(
        `Two subscribers are named "${name}": ${other.declaredAt} and ${declaredAt}.`,
      );
    }
    const handle: LocalSubscriber['handle'] = async (event, attempt) => {
      await this.beforeEachAttempt?.(event);
      // An essential subscriber does not use the shared pool, so it needs no quota.
      if (subscriber.isEssential) return subscriber.handle(event, attempt);
      return this.quota.run(name, attempt.signal, () => subscriber.handle(event, attempt));
    };
    this.subscribers.set(name, { ...subscriber, handle });
  }
}
