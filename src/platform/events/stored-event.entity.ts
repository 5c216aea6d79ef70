import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import type { EventType, Origin } from './domain-event';

/** A domain event, which is also the audit record. It is never deleted, and only an erasure changes it. */
@Entity('events')
@Index('events_by_time', ['type', 'source', 'occurredAt', 'id'])
@Index('events_by_merchant', ['type', 'source', 'authClientId', 'occurredAt', 'id'])
@Index('events_by_actor', ['type', 'source', 'actor', 'occurredAt', 'id'])
@Index('events_by_operator', { synchronize: false })
export class StoredEvent {
  @PrimaryColumn('uuid')
  id!: string;

  @Column('text')
  type!: EventType;

  @Index('events_by_authorization')
  @Column('uuid', { name: 'authorization_id' })
  authorizationId!: string;

  @Column('text', { name: 'customer_id' })
  customerId!: string;

  @Column('text', { name: 'auth_client_id' })
  authClientId!: string;

  @Column('text')
  source!: Origin['source'];

  @Column('text')
  actor!: string;

  @Column('text', { nullable: true })
  operator!: string | null;

  @Column('text', { nullable: true })
  reason!: string | null;

  @Column('timestamptz', { name: 'occurred_at' })
  occurredAt!: Date;

  /** The W3C `traceparent` of the request that made the change, if it was traced. */
  @Column('text', { name: 'trace_parent', nullable: true, select: false })
  traceParent?: string | null;
}
