import { Column, Entity, Index, JoinColumn, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { StoredEvent } from './stored-event.entity';

/** A FAILED delivery is parked for an operator, who replays it or makes it DISCARDED. */
export const DELIVERY_STATUSES = ['PENDING', 'DELIVERED', 'FAILED', 'DISCARDED'] as const;
export type DeliveryStatus = (typeof DELIVERY_STATUSES)[number];

/** One event owed to one subscriber. Its times are on the database's clock. */
@Entity('deliveries')
@Index('deliveries_due', ['subscriber', 'nextAttemptAt'], { where: `status = 'PENDING'` })
@Index('deliveries_failed', ['id'], { where: `status = 'FAILED'` })
@Index('deliveries_delivered', ['finishedAt'], { where: `status = 'DELIVERED'` })
@Index('deliveries_discarded', ['id'], { where: `status = 'DISCARDED'` })
@Index('deliveries_suspect', ['subscriber', 'nextAttemptAt'], {
  where: `status = 'PENDING' AND unfinished_attempts >= 2`,
})
@Index('deliveries_with_pause', ['subscriber', 'pauseUntil'], {
  where: `status IN ('PENDING', 'FAILED') AND pause_until IS NOT NULL`,
})
export class Delivery {
  @PrimaryGeneratedColumn('identity', { type: 'bigint', generatedIdentity: 'ALWAYS' })
  id!: string;

  @Index('deliveries_by_event')
  @ManyToOne(() => StoredEvent, { nullable: false })
  @JoinColumn({ name: 'event_id', foreignKeyConstraintName: 'deliveries_event' })
  event!: StoredEvent;

  @Column('text')
  subscriber!: string;

  /** What the subscriber needs besides the event, if anything. It is dropped on delivery. */
  @Column('text', { nullable: true })
  payload!: string | null;

  @Column('text', { default: 'PENDING' })
  status!: DeliveryStatus;

  @Column('integer', { default: 0 })
  attempts!: number;

  /** A claim adds one, and a recorded outcome resets it, so this counts crashes in a row. */
  @Column('integer', { name: 'unfinished_attempts', default: 0 })
  unfinishedAttempts!: number;

  @Column('text', { name: 'last_error', nullable: true })
  lastError!: string | null;

  @Column('timestamptz', { name: 'created_at', default: () => 'now()' })
  createdAt!: Date;

  /** When this round of attempts began: at creation, or at the last replay. */
  @Column('timestamptz', { name: 'queued_at', default: () => 'now()' })
  queuedAt!: Date;

  /** Also the end of a claim's lease. If the worker dies, the delivery is due again at this time. */
  @Column('timestamptz', { name: 'next_attempt_at', default: () => 'now()' })
  nextAttemptAt!: Date;

  /** While this delivery is pending or parked, its subscriber gets nothing before this time. */
  @Column('timestamptz', { name: 'pause_until', nullable: true })
  pauseUntil!: Date | null;

  @Column('timestamptz', { name: 'finished_at', nullable: true })
  finishedAt!: Date | null;

  @Column('text', { name: 'discard_actor', nullable: true })
  discardActor!: string | null;

  @Column('text', { name: 'discard_operator', nullable: true })
  discardOperator!: string | null;

  @Column('text', { name: 'discard_reason', nullable: true })
  discardReason!: string | null;
}
