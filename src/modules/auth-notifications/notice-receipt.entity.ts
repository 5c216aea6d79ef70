import { Column, Entity, PrimaryColumn } from 'typeorm';

/**
 * Alipay+ has accepted a notice. The row is never changed or deleted, and it holds no personal data.
 * A notice that was confirmed under release 0.2 or earlier has no reply, and may have no time.
 */
@Entity('notice_receipts')
export class NoticeReceipt {
  @PrimaryColumn('uuid', { name: 'authorization_id' })
  authorizationId!: string;

  @PrimaryColumn('uuid')
  id!: string;

  @Column('timestamptz', { name: 'confirmed_at', nullable: true })
  confirmedAt!: Date | null;

  /** The hash of the access token that the notice named. */
  @Column('bytea', { name: 'token_hash', nullable: true })
  tokenHash!: Buffer | null;

  @Column('text', { name: 'response_time', nullable: true })
  responseTime!: string | null;

  @Column('text', { nullable: true })
  signature!: string | null;

  @Column('text', { nullable: true })
  body!: string | null;
}
