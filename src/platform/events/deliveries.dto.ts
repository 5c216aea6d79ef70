import { ApiProperty, ApiPropertyOptional, IntersectionType } from '@nestjs/swagger';
import { PageQuery } from '../http';
import { Choice, Text, Timestamp } from '../validation';
import { type Delivery, DELIVERY_STATUSES, type DeliveryStatus } from './delivery.entity';

const OPERATOR = 'The member of staff. It is ignored for staff who have signed in.';

export class DeliveriesQuery extends PageQuery {
  @Choice(DELIVERY_STATUSES, { optional: true, description: 'PENDING and FAILED by default.' })
  status?: DeliveryStatus;

  @Text(64, { optional: true })
  subscriber?: string;

  @Timestamp({ optional: true, description: 'Created at or after this time.' })
  since?: Date;

  @Text(36, { optional: true })
  authorizationId?: string;
}

class ReplayNote {
  @Text(256, { optional: true, description: 'Why. It is kept with the record.' })
  reason?: string;

  @Text(64, { optional: true, description: OPERATOR })
  operator?: string;
}

export class ReplayOneDto extends ReplayNote {
  @Choice(DELIVERY_STATUSES, {
    optional: true,
    refusesNull: true,
    description: 'Replay only if the delivery still has this status.',
  })
  expectedStatus?: DeliveryStatus;
}

export class ReplayDto extends ReplayNote {
  @Timestamp({ description: 'Created at or after this time.' })
  since!: Date;

  @Choice(['FAILED', 'PENDING'], {
    optional: true,
    refusesNull: true,
    description: 'FAILED by default. PENDING retries waiting deliveries now, as after an outage.',
  })
  status?: 'FAILED' | 'PENDING';

  @Text(64, { optional: true, refusesNull: true })
  subscriber?: string;
}

export class ReplayResult {
  @ApiProperty({ description: 'A delivery with an attempt under way is left alone.' })
  replayed!: number;
  @ApiProperty({ description: 'False if the call ran out of time. Call again to replay the rest.' })
  complete!: boolean;
}

export class DiscardDto {
  @Text(256, { description: 'Why the delivery can never succeed. It is kept with the record.' })
  reason!: string;

  @Text(64, { optional: true, description: OPERATOR })
  operator?: string;
}

export class SubscriberBacklog {
  @ApiProperty() subscriber!: string;
  @ApiProperty({ description: 'Deliveries that are still being tried.' }) pending!: number;
  @ApiProperty({ description: 'Deliveries parked for an operator.' }) failed!: number;
  @ApiProperty({ description: '0 when nothing is pending.' }) oldestPendingSeconds!: number;

  @ApiProperty({
    type: Date,
    nullable: true,
    description:
      'Set while nothing is sent to the subscriber, because it answered with Retry-After.',
  })
  pausedUntil!: Date | null;
}

export class DeliverySummary {
  @ApiProperty({ type: [SubscriberBacklog] }) items!: SubscriberBacklog[];
}

class Discard {
  @ApiProperty() actor!: string;
  @ApiProperty({ type: String, nullable: true }) operator!: string | null;
  @ApiProperty({ type: String, nullable: true }) reason!: string | null;
}

export class DeliveryView {
  @ApiProperty() id: string;
  @ApiProperty() subscriber: string;
  @ApiProperty({ enum: DELIVERY_STATUSES }) status: DeliveryStatus;
  @ApiProperty() eventId: string;
  @ApiProperty() eventType: string;
  @ApiProperty() authorizationId: string;
  @ApiProperty() authClientId: string;
  @ApiPropertyOptional({ description: 'Given in lists and in a case file.' }) merchantName?: string;
  @ApiProperty({ description: 'Counted from its creation or its last replay.' }) attempts: number;
  @ApiProperty({ type: String, nullable: true }) lastError: string | null;
  @ApiProperty() createdAt: Date;
  @ApiProperty({ type: Date, nullable: true }) nextAttemptAt: Date | null;
  @ApiProperty({ type: Date, nullable: true }) finishedAt: Date | null;

  @ApiProperty({
    type: Discard,
    nullable: true,
    description: 'Who discarded the delivery, and why. `finishedAt` says when.',
  })
  discard: Discard | null;

  constructor(delivery: Delivery) {
    this.id = delivery.id;
    this.subscriber = delivery.subscriber;
    this.status = delivery.status;
    this.eventId = delivery.event.id;
    this.eventType = delivery.event.type;
    this.authorizationId = delivery.event.authorizationId;
    this.authClientId = delivery.event.authClientId;
    this.attempts = delivery.attempts;
    this.lastError = delivery.lastError;
    this.createdAt = delivery.createdAt;
    this.nextAttemptAt = delivery.status === 'PENDING' ? delivery.nextAttemptAt : null;
    this.finishedAt = delivery.finishedAt;
    const { discardActor: actor, discardOperator: operator, discardReason: reason } = delivery;
    this.discard = delivery.status === 'DISCARDED' && actor ? { actor, operator, reason } : null;
  }
}

export class DiscardResult extends IntersectionType(DeliveryView) {
  @ApiProperty({
    description: 'False if it had been discarded before. The first reason then stays.',
  })
  changed!: boolean;
}
