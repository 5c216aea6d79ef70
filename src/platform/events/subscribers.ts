import { Injectable } from '@nestjs/common';
import type { DomainEvent, EventType } from './domain-event';
import { type LocalSubscriber, SubscriberRegistry } from './subscriber-registry';

export interface SubscriberOptions {
  /** Deliveries are stored under this name, so it must never change. */
  name: string;
  /** The types may change from one start to the next. */
  types: readonly EventType[];
  /**
   * Works like a `@Subscriber` method. It may also get event types that another instance or an
   * earlier start asked for. `signal` aborts when the attempt's time is up.
   */
  handle: (event: DomainEvent, signal: AbortSignal) => unknown;
}

/** Adds a subscriber whose name comes from a setting, or that wants several event types. */
@Injectable()
export class Subscribers {
  constructor(private readonly registry: SubscriberRegistry) {}

  /** Call this in a constructor or in `onModuleInit`. */
  add({ name, types, handle }: SubscriberOptions): void {
    this.registry.addDynamic({
      name,
      types,
      fixed: false,
      declaredAt: `Subscribers.add("${name}")`,
      handle: (event, attempt) => handle(event, attempt.signal),
    });
  }

  /** @internal Adds a subscriber that the service's promise rests on. */
  addEssential(name: string, type: EventType, handle: LocalSubscriber['handle']): void {
    const declaredAt = `the service's own "${name}"`;
    this.registry.addDynamic({
      name,
      types: [type],
      fixed: true,
      isEssential: true,
      declaredAt,
      handle,
    });
  }

  /** @internal No subscriber gets an event before `wait` has resolved. If it throws, the attempt fails. */
  holdEachEventUntil(wait: (event: DomainEvent) => Promise<void>): void {
    this.registry.beforeEachAttempt = wait;
  }
}
