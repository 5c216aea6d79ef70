import { Column, Entity, Index, PrimaryColumn } from 'typeorm';

export const AUTHORIZATION_STATUSES = ['ACTIVE', 'EXPIRED', 'REVOKED'] as const;
export type AuthorizationStatus = (typeof AUTHORIZATION_STATUSES)[number];

const SECRETS: (keyof Authorization)[] = [
  'encryptionKeyId',
  'encryptedTokens',
  'canceledTokenHash',
  'notifiedTokenHashes',
];

/**
 * A customer's consent to one merchant's debits. The record is kept after it is revoked.
 * The comment on `ConsentDto` lists the steps for adding a field.
 */
@Entity('authorizations')
@Index('authorizations_by_customer', ['customerId', 'id'])
@Index('authorizations_by_merchant', ['authClientId', 'id'])
@Index('authorizations_unrevoked_by_merchant', ['authClientId', 'id'], {
  where: 'revoked_at IS NULL',
})
@Index('authorizations_by_reference_merchant', ['referenceMerchantId', 'id'])
@Index('authorizations_by_agreement', ['referenceAgreementId', 'id'], {
  where: 'reference_agreement_id IS NOT NULL',
})
@Index('authorizations_by_customer_uuid', { synchronize: false })
export class Authorization {
  /** A version 7 UUID that begins with `createdAt`, so ids sort by age. */
  @PrimaryColumn('uuid')
  id!: string;

  /** Empty once the record has been erased. */
  @Column('text', { name: 'customer_id' })
  customerId!: string;

  @Column('text', { name: 'auth_client_id' })
  authClientId!: string;

  @Column('text', { name: 'reference_merchant_id' })
  referenceMerchantId!: string;

  @Column('text', { name: 'merchant_name' })
  merchantName!: string;

  @Column('text', { name: 'merchant_logo_url', nullable: true })
  merchantLogoUrl!: string | null;

  @Column('text', { name: 'merchant_account_url', nullable: true })
  merchantAccountUrl!: string | null;

  @Column('text', { name: 'acquirer_id', nullable: true })
  acquirerId!: string | null;

  @Column('text', { name: 'reference_agreement_id', nullable: true })
  referenceAgreementId!: string | null;

  @Column('text', { array: true })
  scopes!: string[];

  /** @internal Counts the token pairs so far. Only the tokens of this generation work. */
  @Column('integer', { default: 1 })
  generation!: number;

  /** @internal Goes up with each token pair and each consultation, which voids earlier consultations. */
  @Column('integer', { default: 1 })
  revision!: number;

  /** @internal Null once the record has been erased. */
  @Index('authorizations_by_key')
  @Column('text', { name: 'encryption_key_id', nullable: true })
  encryptionKeyId!: string | null;

  /** @internal The current pair, and any earlier access token that Alipay+ may still hold. */
  @Column('bytea', { name: 'sealed_tokens' })
  encryptedTokens!: Buffer;

  @Column('timestamptz', { name: 'access_token_expiry_time' })
  accessTokenExpiryTime!: Date;

  @Column('timestamptz', { name: 'refresh_token_expiry_time', nullable: true })
  refreshTokenExpiryTime!: Date | null;

  /** @internal Until this time, a repeated applyToken call gets the current token pair again. */
  @Column('timestamptz', { name: 'repeatable_until', nullable: true })
  repeatableUntil!: Date | null;

  /** @internal The latest `issuedAt` of any pair so far. A pair that is older never becomes current. */
  @Column('timestamptz', { name: 'tokens_issued_at', nullable: true })
  tokensIssuedAt!: Date | null;

  /** @internal The hash of the access token that cancelToken was called with, if it was. */
  @Column('bytea', { name: 'canceled_token_hash', nullable: true })
  canceledTokenHash!: Buffer | null;

  /** @internal Only release 0.2 uses this column, so it stays for a rolling upgrade. */
  @Column('text', { name: 'notified_token_hashes', array: true, nullable: true })
  notifiedTokenHashes!: string[] | null;

  /** When the customer was last refused an unbinding in the wallet. */
  @Column('timestamptz', { name: 'last_refused_at', nullable: true })
  lastRefusedAt!: Date | null;

  /** The merchant's own words for that refusal, if it gave any. */
  @Column('text', { name: 'last_refuse_reason', nullable: true })
  lastRefuseReason!: string | null;

  @Column('timestamptz', { name: 'created_at' })
  createdAt!: Date;

  @Column('timestamptz', { name: 'revoked_at', nullable: true })
  revokedAt!: Date | null;

  /** When the personal data was removed. An erased record is always revoked. */
  @Column('timestamptz', { name: 'erased_at', nullable: true })
  erasedAt!: Date | null;

  /** A team's code gets records, and may log, spread or return them. Secrets must not go along. */
  constructor() {
    for (const name of SECRETS) {
      Object.defineProperty(this, name, { enumerable: false, writable: true, configurable: true });
    }
  }

  get isRevoked(): boolean {
    return this.revokedAt !== null;
  }

  /** Whether the access token has expired. A refresh may still renew it. */
  hasExpired(now: Date): boolean {
    return this.accessTokenExpiryTime <= now;
  }

  statusAt(now: Date): AuthorizationStatus {
    if (this.isRevoked) return 'REVOKED';
    return this.hasExpired(now) ? 'EXPIRED' : 'ACTIVE';
  }
}
