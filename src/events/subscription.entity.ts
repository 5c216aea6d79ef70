import { Column, Entity, PrimaryColumn } from 'typeorm';
import type { EventType } from './domain-event';

/** Kept in the database, so that a process without a subscriber's code still queues for it. */
@Entity('subscriptions')
export class Subscription {
  @PrimaryColumn('text')
  subscriber!: string;

  @Column('text', { name: 'event_type' })
  eventType!: EventType;
}
