import { ApiProperty } from '@nestjs/swagger';
import { Column, Entity, PrimaryColumn } from 'typeorm';

/** A discard or a replay by a person. It stays on record after its delivery has been cleaned up. */
@Entity('delivery_actions')
export class DeliveryAction {
  @PrimaryColumn('uuid', { name: 'authorization_id' })
  authorizationId!: string;

  @ApiProperty()
  @PrimaryColumn('timestamptz')
  at!: Date;

  @ApiProperty()
  @PrimaryColumn('bigint', { name: 'delivery_id' })
  deliveryId!: string;

  @ApiProperty()
  @Column('text')
  subscriber!: string;

  @ApiProperty({ enum: ['DISCARD', 'REPLAY'] })
  @Column('text')
  action!: 'DISCARD' | 'REPLAY';

  @ApiProperty()
  @Column('text')
  actor!: string;

  @ApiProperty({ type: String, nullable: true })
  @Column('text', { nullable: true })
  operator!: string | null;

  @ApiProperty({ type: String, nullable: true, description: 'An erasure removes it.' })
  @Column('text', { nullable: true })
  reason!: string | null;
}
