import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Clock, HousekeepingService, Metrics } from '../../../platform';
import { batched, Database, ONE_AT_A_TIME, statement } from '../../../platform/database';
import { DurabilityService, JournalFollower, JournalWriter } from '../../journal';
import { type Revocation, RevocationService } from '../revocation/revocation.service';
import { hashToken, hexHash } from '../tokens/token-cipher';
import { TokenLookup, type TokenMatch } from '../tokens/token-lookup';
import type { EarlyCancellation } from './early-cancellation.entity';

// A cancellation and its token can be written at the same time, each unseen by the other. So both
// sides hold this lock until they commit, and look for the other side after they have taken it.
// Whichever side gets the lock second sees the first. Registrations share the lock with each other.
const LOCK = `hashtext('mpp-auth early cancellations')`;

// The lock is taken after the rows are written, so that a wait for one row holds up nobody else.
const INSERT = statement(`
  WITH inserted AS (
    INSERT INTO early_cancellations
      (hash, auth_client_id, source, actor, operator, reason, received_at)
    SELECT DISTINCT ON (hash, client) given.*, $7::timestamptz
    FROM unnest($1::bytea[], $2::text[], $3::text[], $4::text[], $5::text[], $6::text[])
      AS given (hash, client, source, actor, operator, reason)
    ON CONFLICT DO NOTHING RETURNING hash
  )
  SELECT count(*)::int AS inserted, pg_advisory_xact_lock(${LOCK}) FROM inserted`);

const FIND_LOCKED = statement(`
  SELECT hash FROM early_cancellations WHERE hash = ANY ($1) AND (hash, auth_client_id) NOT IN (
    SELECT hash, auth_client_id FROM early_cancellations
    WHERE hash = ANY ($1) FOR SHARE SKIP LOCKED)`);

const SHARE_LOCK = statement(`SELECT pg_advisory_xact_lock_shared(${LOCK})`);

const COLUMNS = 'hash, auth_client_id AS "authClientId", source, actor, operator, reason';
const FIND = statement(`SELECT ${COLUMNS} FROM early_cancellations WHERE hash = ANY ($1)`);
// A row that another client has locked is returned too, and `applyMissed` deletes it later.
const TAKE = statement(`
  WITH deleted AS (
    DELETE FROM early_cancellations WHERE hash = ANY ($1) AND (hash, auth_client_id) IN (
      SELECT hash, auth_client_id FROM early_cancellations
      WHERE hash = ANY ($1) FOR UPDATE SKIP LOCKED)
  )
  ${FIND.text}`);
const COUNT = statement('SELECT count(DISTINCT hash)::int AS waiting FROM early_cancellations');
const MISSED = statement(`
  SELECT hash FROM early_cancellations AS early
  WHERE (SELECT true FROM tokens WHERE tokens.hash = early.hash) LIMIT $1`);

const ANY_MERCHANT = '';

type Cancellation = Omit<EarlyCancellation, 'receivedAt'>;

/** Holds an unbinding whose token we do not have yet, and carries it out when the token arrives. */
@Injectable()
export class EarlyCancellationsService {
  // Cancellations take turns at the lock anyway, so one batch at a time is enough.
  private readonly writeInBatch = batched(
    (all: readonly Cancellation[]) => this.write(all, { skipLocked: true }),
    ONE_AT_A_TIME,
  );

  constructor(
    private readonly database: Database,
    private readonly tokens: TokenLookup,
    private readonly revocations: RevocationService,
    private readonly durability: DurabilityService,
    private readonly journal: JournalWriter,
    private readonly clock: Clock,
    follower: JournalFollower,
    housekeeping: HousekeepingService,
    metrics: Metrics,
  ) {
    housekeeping.add('early cancellations', (limit) => this.applyMissed(limit));
    follower.beforeOpen = () => this.applyMissed();
    const gauge = metrics.gauge({
      name: 'mpp_early_cancellations_waiting',
      help: 'Tokens that were canceled before we had them, and have not arrived since.',
      // While the database is down, the gauge keeps its last value and the other metrics still work.
      collect: (): Promise<void> => this.count().then(gauge.set.bind(gauge), () => undefined),
    });
  }

  /**
   * Once this resolves, the token can never be live for `authClientId`, or for anybody if that is
   * left out. It returns the token's record if the token has arrived in the meantime.
   */
  async storeAndLookAgain(
    accessToken: string,
    { operator = null, reason = null, ...origin }: Revocation,
    authClientId = ANY_MERCHANT,
  ): Promise<TokenMatch | undefined> {
    const hash = hashToken('access', accessToken);
    const early = { hash, authClientId, operator, reason, ...origin };
    // A batch skips a row that another client has locked, so that only this caller waits for it.
    if (!(await this.writeInBatch(early))) await this.write([early], { skipLocked: false });

    await this.journal.write(hash.toString('hex'));
    const holder = await this.tokens.find('access', accessToken);
    if (holder) await this.applyAlone([hash], this.database.revocations);
    return holder;
  }

  /**
   * The last step of every transaction that stores access tokens from elsewhere. It revokes the
   * records whose tokens were canceled early, and returns their ids.
   */
  async apply(hashes: Buffer[], transaction: EntityManager): Promise<string[]> {
    await this.database.run(SHARE_LOCK, [], transaction);
    const taken = await this.database.run<Cancellation>(TAKE, [hashes], transaction);
    if (taken.length === 0) return [];

    const holders = await this.tokens.findAll(
      taken.map(({ hash }) => hash),
      transaction,
    );
    return this.revocations.revokeWithin(
      transaction,
      taken.flatMap((early, index) => {
        const holder = holders[index];
        const { source, actor, operator, reason } = early;
        if (!holder || ![ANY_MERCHANT, holder.authClientId].includes(early.authClientId)) return [];
        const tokenHash = source === 'MERCHANT' ? early.hash : undefined;
        return [{ id: holder.id, tokenHash, source, actor, operator, reason }];
      }),
    );
  }

  /** Says of each token whether it would be revoked on arrival, and changes nothing. */
  async areCanceled(
    arrivals: { accessToken: string; authClientId: string }[],
    transaction?: EntityManager,
  ): Promise<boolean[]> {
    if (arrivals.length === 0) return [];
    const hashes = arrivals.map(({ accessToken }) => hashToken('access', accessToken));
    const found = await this.database.run<Cancellation>(FIND, [hashes], transaction);
    const keys = new Set(found.map((early) => early.hash.toString('hex') + early.authClientId));
    return arrivals.map(({ accessToken, authClientId }) => {
      const hash = hexHash('access', accessToken);
      return keys.has(hash + ANY_MERCHANT) || keys.has(hash + authClientId);
    });
  }

  /** How many canceled tokens have not arrived yet. */
  async count(): Promise<number> {
    const [row] = await this.database.run<{ waiting: number }>(COUNT, []);
    return row?.waiting ?? 0;
  }

  /** An earlier release may store a token without looking, and a restore may bring either side back. */
  async applyMissed(limit?: number): Promise<number> {
    const hashes = (await this.database.run<{ hash: Buffer }>(MISSED, [limit])).map(
      ({ hash }) => hash,
    );
    if (hashes.length > 0) await this.applyAlone(hashes, this.database.shared);
    return hashes.length;
  }

  private async applyAlone(hashes: Buffer[], pool: EntityManager): Promise<void> {
    await this.database.transaction(pool, (transaction) => this.apply(hashes, transaction), {
      waitsForLocks: true,
    });
  }

  /** Returns, for each cancellation, whether it is stored now. */
  private async write(
    all: readonly Cancellation[],
    { skipLocked }: { skipLocked: boolean },
  ): Promise<boolean[]> {
    const { free, inserted } = await this.database.transaction(
      this.database.revocations,
      async (transaction) => {
        const free = skipLocked ? await this.withoutLocked(all, transaction) : all;
        return { free, inserted: await this.insert(free, transaction) };
      },
    );
    // A repeat has written nothing, and the standby may not have the first call's row yet.
    if (inserted < free.length) await this.durability.waitUntilDurable();
    return all.map((early) => free.includes(early));
  }

  private async withoutLocked(all: readonly Cancellation[], transaction: EntityManager) {
    const hashes = all.map(({ hash }) => hash);
    const locked = await this.database.run<{ hash: Buffer }>(FIND_LOCKED, [hashes], transaction);
    return all.filter((early) => !locked.some(({ hash }) => hash.equals(early.hash)));
  }

  private async insert(all: readonly Cancellation[], transaction: EntityManager): Promise<number> {
    const names = ['hash', 'authClientId', 'source', 'actor', 'operator', 'reason'] as const;
    const values = [...names.map((name) => all.map((early) => early[name])), this.clock.now()];
    const [row] = await this.database.run<{ inserted: number }>(INSERT, values, transaction);
    return row?.inserted ?? 0;
  }
}
