import { ApiProperty } from '@nestjs/swagger';
import { DELIVERY_STATUSES, type DeliveryStatus } from '../../platform/events';

export type NoticeState = DeliveryStatus | 'NOT_SENT';

export const NOTICE_STATE = {
  enum: [...DELIVERY_STATUSES, 'NOT_SENT'],
  description:
    'The state of the notice to Alipay+. DELIVERED once Alipay+ has confirmed, and from then on. ' +
    'DISCARDED if an operator gave up on it. NOT_SENT if none is queued or confirmed, as for a ' +
    'record that was imported as revoked.',
};

export class Receipt {
  @ApiProperty() confirmedAt!: Date;
  @ApiProperty({ description: 'The `Response-Time` header, as received.' }) responseTime!: string;
  @ApiProperty({ description: 'The `Signature` header, as received.' }) signature!: string;
  @ApiProperty({ description: 'The body, as received.' }) body!: string;
}

/** What Alipay+ has been told of one authorization's end. */
export interface Notice {
  state: NoticeState;
  /** When it was first confirmed, or when it was parked or discarded. */
  at: Date | null;
  receipts: Receipt[];
}
