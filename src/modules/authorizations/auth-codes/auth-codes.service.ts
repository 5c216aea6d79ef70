import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Any, type EntityManager, LessThan, Repository } from 'typeorm';
import { Clock, HousekeepingService, PersonalDataStores } from '../../../platform';
import { Database, deleteBatch, isLockTimeout } from '../../../platform/database';
import { RecordWriter, type TokenOrigin } from '../registration/record-writer';
import type { ConsentDto, RegistrationDto } from '../registration/registration.dto';
import { hashToken } from '../tokens/token-cipher';
import { AuthCode } from './auth-code.entity';

/** A code that was spent just before it expired must still be found when Alipay+ repeats the call. */
const KEPT_AFTER_EXPIRY_SECONDS = 3600;

// The table holds about an hour's codes, so no statement here needs an index on the consent.
// `$1` is a customer's id or null, and `$2` has the other fields that the consent must have.
const MATCHES = `
  ($1::text IS NULL OR customer_key(consent ->> 'customerId') = customer_key($1)) AND consent @> $2`;

const FIND = `
  SELECT hash, consent, expires_at AS "expiresAt", authorization_id AS "authorizationId"
  FROM auth_codes WHERE ${MATCHES} ORDER BY expires_at`;

const COUNT_USABLE = `
  SELECT count(*)::int FROM auth_codes
  WHERE ${MATCHES} AND authorization_id IS NULL AND expires_at > $3`;

// The result counts the codes that were skipped because they are locked, which they are while they
// are being redeemed.
const END_UNSPENT = `
  WITH unspent AS (
    SELECT hash FROM auth_codes WHERE ${MATCHES} AND authorization_id IS NULL
  ), ended AS (
    DELETE FROM auth_codes WHERE hash IN (
      SELECT hash FROM auth_codes
      WHERE hash IN (TABLE unspent) AND authorization_id IS NULL FOR UPDATE SKIP LOCKED)
    RETURNING hash
  )
  SELECT ((SELECT count(*) FROM unspent) - (SELECT count(*) FROM ended))::int AS skipped`;

const DELETE_UNLOCKED = `
  WITH ended AS (
    DELETE FROM auth_codes
    WHERE hash IN (SELECT hash FROM auth_codes WHERE hash = ANY ($1) FOR UPDATE SKIP LOCKED)
    RETURNING hash, authorization_id
  )
  SELECT ARRAY(SELECT hash FROM auth_codes WHERE hash = ANY ($1) EXCEPT SELECT hash FROM ended) AS locked,
         ARRAY(SELECT authorization_id FROM ended WHERE authorization_id IS NOT NULL) AS "authorizationIds"`;

type CodeFilter = Partial<Pick<ConsentDto, 'customerId' | 'authClientId' | 'referenceMerchantId'>>;

/** Keeps the consents that are waiting to become authorizations. */
@Injectable()
export class AuthCodesService {
  constructor(
    @InjectRepository(AuthCode) private readonly codes: Repository<AuthCode>,
    private readonly writer: RecordWriter,
    private readonly database: Database,
    private readonly clock: Clock,
    housekeeping: HousekeepingService,
    stores: PersonalDataStores,
  ) {
    stores.add({
      name: 'authCodes',
      export: async ({ customerId }) =>
        (await this.findOf(customerId)).map(({ consent, expiresAt, authorizationId }) => ({
          consent,
          expiresAt,
          authorizationId,
        })),
      // An erasure ends the customer's codes at its start. This is for retention.
      erase: ({ authorizationIds }) =>
        database.transaction(database.shared, (transaction) =>
          transaction.delete(AuthCode, { authorizationId: Any(authorizationIds) }),
        ),
    });
    housekeeping.add('auth codes', (limit) => {
      const expiresAt = LessThan(clock.inSeconds(-KEPT_AFTER_EXPIRY_SECONDS));
      return deleteBatch(codes, 'hash', { expiresAt }, limit);
    });
  }

  async add(authCode: string, consent: ConsentDto, expiresAt: Date): Promise<void> {
    await this.codes.insert({ hash: hashToken('code', authCode), consent, expiresAt });
  }

  /** Nothing else can spend or end the code until `transaction` is over. */
  lock(authCode: string, transaction: EntityManager): Promise<AuthCode | null> {
    const where = { hash: hashToken('code', authCode) };
    return transaction.findOne(AuthCode, { where, lock: { mode: 'pessimistic_write' } });
  }

  /** Stores the authorization that a locked code becomes. */
  async spend(
    { hash }: AuthCode,
    registration: RegistrationDto,
    origin: TokenOrigin,
    transaction: EntityManager,
  ): Promise<void> {
    // The tokens are new, so there is no need to look for duplicates or early cancellations.
    const record = this.writer.prepare(registration);
    await this.writer.insert([record], origin, transaction);
    await transaction.update(AuthCode, { hash }, { authorizationId: record.id });
  }

  /**
   * Ends the unspent codes of a customer, a merchant, or the two together. It returns false if a
   * code or the table was locked. A code can then still make an authorization, so the caller must
   * try again.
   */
  async endAll(
    { customerId, ...merchant }: CodeFilter,
    transaction: EntityManager,
  ): Promise<boolean> {
    try {
      // This is a savepoint, so a refused lock undoes nothing else in the caller's transaction.
      return await transaction.transaction(async () => {
        await transaction.query('LOCK auth_codes IN ROW EXCLUSIVE MODE NOWAIT');
        const [{ skipped }] = await transaction.query<[{ skipped: number }]>(END_UNSPENT, [
          customerId,
          merchant,
        ]);
        return skipped === 0;
      });
    } catch (error) {
      if (isLockTimeout(error)) return false;
      throw error;
    }
  }

  /** Counts the matching codes that could still become authorizations. */
  async countUsable({ customerId, ...merchant }: CodeFilter): Promise<number> {
    const values = [customerId, merchant, this.clock.now()];
    return (await this.database.unbindingWork.query<[{ count: number }]>(COUNT_USABLE, values))[0]
      .count;
  }

  /** All of a customer's codes, spent or not. */
  findOf(customerId: string): Promise<AuthCode[]> {
    return this.codes.query(FIND, [customerId, {}]);
  }

  /** Deletes these codes. It returns those that are locked, and the records that the others had made. */
  async delete(hashes: Buffer[], transaction: EntityManager) {
    type Result = [{ locked: Buffer[]; authorizationIds: string[] }];
    return (await transaction.query<Result>(DELETE_UNLOCKED, [hashes]))[0];
  }
}
