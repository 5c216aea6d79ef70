import { ApiProperty } from '@nestjs/swagger';
import { Choice, Count, Text, Timestamp } from '../../../platform';
import { ALL_EVENT_TYPES } from '../../../platform/events';
import { PageQuery } from '../../../platform/http';

const SOURCES = [
  'MERCHANT',
  'WALLET',
  'BACK_OFFICE',
  'REGISTRATION',
  'IMPORT',
  'GRANT',
  'RETENTION',
];

export class EventsQuery extends PageQuery {
  @Choice(ALL_EVENT_TYPES, { optional: true })
  type?: string;

  @Choice(SOURCES, { optional: true })
  source?: string;

  @Text(64, { optional: true })
  authClientId?: string;

  @Text(64, {
    optional: true,
    description: "A key's name, `staff:<sub>`, `cli`, an acquirer's id or a customer's id.",
  })
  actor?: string;

  @Text(64, {
    optional: true,
    description: 'A name that the console shows: an `actor`, or an `operator` in any letter case.',
  })
  person?: string;

  @Text(64, { optional: true })
  authorizationId?: string;

  @Timestamp({ optional: true, description: 'Events at this time or later.' })
  since?: Date;

  @Timestamp({ optional: true, description: 'Events before this time.' })
  until?: Date;
}

export class EventView {
  @ApiProperty({ format: 'uuid' }) id!: string;
  @ApiProperty({ enum: ALL_EVENT_TYPES }) type!: string;
  @ApiProperty() occurredAt!: Date;
  @ApiProperty({ format: 'uuid' }) authorizationId!: string;
  @ApiProperty() customerId!: string;
  @ApiProperty() authClientId!: string;
  @ApiProperty() referenceMerchantId!: string;
  @ApiProperty() merchantName!: string;
  @ApiProperty({ enum: SOURCES }) source!: string;
  @ApiProperty() actor!: string;
  @ApiProperty({ type: String, nullable: true }) operator!: string | null;
  @ApiProperty({ type: String, nullable: true }) reason!: string | null;
}

export class PeriodQuery {
  @Count(90, { optional: true, description: 'How many days, ending with today. 30 by default.' })
  days?: number;

  @Text(64, { optional: true, description: 'Such as `Asia/Singapore`. UTC by default.' })
  timeZone?: string;
}

export class DayCount {
  @ApiProperty({ format: 'date' }) date!: string;
  @ApiProperty({ description: 'Unbindings that the merchant began.' }) merchant!: number;
  @ApiProperty({ description: 'Unbindings that the customer began.' }) wallet!: number;
  @ApiProperty({ description: 'Unbindings that staff or a script began.' }) backOffice!: number;
}

export class UnbindingsByDay {
  @ApiProperty({ type: [DayCount], description: 'Oldest first.' }) items!: DayCount[];
}

export class MerchantCount {
  @ApiProperty() authClientId!: string;

  @ApiProperty({
    type: [String],
    description: 'The shops that were unbound, most often first, from a sample of 500 unbindings.',
  })
  merchantNames!: string[];

  @ApiProperty() count!: number;
}

export class UnbindingsByMerchant {
  @ApiProperty({ type: [MerchantCount], description: 'The 10 with the most, largest first.' })
  items!: MerchantCount[];
}
