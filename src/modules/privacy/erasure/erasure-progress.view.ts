import { ApiProperty, ApiPropertyOptional, PickType } from '@nestjs/swagger';

export const MAX_WAITS = 200;

const WAIT_KINDS = ['AUTH_CODE', 'REVOCATION', 'DELIVERY', 'RECORD', 'CLEAN_UP'] as const;

/** One thing that an erasure is waiting for. */
export class ErasureWait {
  @ApiProperty({
    enum: WAIT_KINDS,
    description:
      'With AUTH_CODE or REVOCATION, a merchant may still be able to debit the customer.',
  })
  kind!: (typeof WAIT_KINDS)[number];

  @ApiProperty({ description: 'The same, as a sentence for a person.' })
  message!: string;

  @ApiPropertyOptional() authorizationId?: string;
  @ApiPropertyOptional() deliveryId?: string;
  @ApiPropertyOptional() subscriber?: string;
  @ApiPropertyOptional({ description: 'The store of personal data that has yet to erase.' })
  store?: string;

  @ApiPropertyOptional({
    enum: ['PENDING', 'FAILED'],
    description: 'A FAILED delivery waits until an operator replays or discards it.',
  })
  status?: string;
}

export class ErasureWaitCount extends PickType(ErasureWait, [
  'kind',
  'subscriber',
  'status',
  'store',
]) {
  @ApiProperty() count!: number;
}

export class ErasureProgress {
  @ApiProperty({ description: 'True when no erasure of this customer has anything left to do.' })
  finished!: boolean;

  @ApiProperty({
    type: [String],
    description:
      'The records that were found to erase. Records erased earlier are not found again.',
  })
  authorizationIds!: string[];

  @ApiProperty({ description: 'How many of those records have not been erased yet.' })
  remaining!: number;

  @ApiProperty({ type: [ErasureWait], description: `At most ${MAX_WAITS} entries.` })
  waitingFor!: ErasureWait[];

  @ApiProperty({ type: [ErasureWaitCount], description: 'All that it waits for, counted by kind.' })
  waitCounts!: ErasureWaitCount[];

  @ApiProperty({
    description:
      "How many of the customer's unrevoked records no erasure covers, as after a new binding.",
  })
  boundAgain!: number;
}
