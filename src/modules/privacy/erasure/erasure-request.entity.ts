import { Column, Entity, Index, PrimaryColumn } from 'typeorm';
import { ERASED } from '../../../platform/events';

/** The `customerKey` of a request that retention has made. */
export const NO_CUSTOMER = ERASED;

/**
 * An erasure that has not finished. The row is deleted at the end, because it names the customer.
 * It lists what the customer had when it was made, so that it leaves later authorizations alone.
 */
@Entity('erasure_requests')
export class ErasureRequest {
  @PrimaryColumn('uuid')
  id!: string;

  /** As the caller spelt it. Null for retention, and for a request that release 0.2 stored. */
  @Column('text', { name: 'customer_id', nullable: true })
  customerId!: string | null;

  /** The same for every spelling of the id. */
  @Index('erasure_requests_by_customer')
  @Column('text', { name: 'customer_key' })
  customerKey!: string;

  @Column('uuid', { name: 'authorization_ids', array: true })
  authorizationIds!: string[];

  /** The auth codes that have not been ended yet. */
  @Column('bytea', { name: 'auth_code_hashes', array: true })
  authCodeHashes!: Buffer[];

  @Column('text')
  actor!: string;

  @Column('text', { nullable: true })
  operator!: string | null;

  @Column('text')
  reason!: string;

  @Column('timestamptz', { name: 'requested_at' })
  requestedAt!: Date;

  /** The stores that have yet to erase. Null means every store that the worker has. */
  @Column('text', { name: 'pending_stores', array: true, nullable: true })
  pendingStores!: string[] | null;

  /** Only release 0.2 uses this column, so it stays for a rolling upgrade. */
  @Column('text', { name: 'failed_stores', array: true })
  failedStores!: string[];
}
