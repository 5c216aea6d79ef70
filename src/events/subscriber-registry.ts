import { Injectable, type OnModuleInit } from '@nestjs/common';
import { DiscoveryService, MetadataScanner } from '@nestjs/core';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { isRecord, SetupError } from '../platform';
import type { DomainEvent, EventType } from './domain-event';
import { SUBSCRIBER_KEY } from './subscriber.decorator';
import { Subscription } from './subscription.entity';

export interface LocalSubscriber {
  name: string;
  type: EventType;
  /** `Class.method`, for messages. */
  place: string;
  handle: (event: DomainEvent) => unknown;
}

/** Finds the subscribers in this process, and makes them known to all the others. */
@Injectable()
export class SubscriberRegistry implements OnModuleInit {
  readonly subscribers = new Map<string, LocalSubscriber>();

  constructor(
    private readonly discovery: DiscoveryService,
    private readonly scanner: MetadataScanner,
    @InjectRepository(Subscription) private readonly subscriptions: Repository<Subscription>,
  ) {}

  async onModuleInit(): Promise<void> {
    for (const wrapper of [...this.discovery.getProviders(), ...this.discovery.getControllers()]) {
      if (wrapper.isAlias) continue;
      for (const subscriber of this.subscribersOf(wrapper.instance)) {
        if (wrapper.isTransient || !wrapper.isDependencyTreeStatic()) {
          throw new SetupError(`The subscriber ${subscriber.place} must be on a singleton.`);
        }
        this.add(subscriber);
      }
    }
    for (const subscriber of this.subscribers.values()) await this.subscribe(subscriber);
  }

  private subscribersOf(instance: unknown): LocalSubscriber[] {
    if (!isRecord(instance)) return [];
    const prototype = Object.getPrototypeOf(instance) as Record<string, object> | null;

    return this.scanner.getAllMethodNames(prototype).flatMap((method) => {
      const declared = Reflect.getMetadata(SUBSCRIBER_KEY, prototype?.[method] ?? {}) as
        Pick<LocalSubscriber, 'name' | 'type'> | undefined;
      if (!declared) return [];
      const handle = (instance[method] as LocalSubscriber['handle']).bind(instance);
      return { ...declared, place: `${instance.constructor.name}.${method}`, handle };
    });
  }

  private add(subscriber: LocalSubscriber): void {
    const { name, place } = subscriber;
    if (!/^[\w.:-]{1,64}$/.test(name)) {
      throw new SetupError(`The name of ${place} must be 1 to 64 letters, digits or _ . : -`);
    }
    const other = this.subscribers.get(name);
    if (other) {
      throw new SetupError(`Two subscribers are named "${name}": ${other.place} and ${place}.`);
    }
    this.subscribers.set(name, subscriber);
  }

  private async subscribe({ name, type, place }: LocalSubscriber): Promise<void> {
    const subscription = { subscriber: name, eventType: type };
    await this.subscriptions
      .createQueryBuilder()
      .insert()
      .values(subscription)
      .orIgnore()
      .execute();

    const { eventType } = await this.subscriptions.findOneByOrFail({ subscriber: name });
    if (eventType !== type) {
      throw new SetupError(`"${name}" is subscribed to ${eventType}. Give ${place} a new name.`);
    }
  }
}
