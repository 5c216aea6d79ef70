import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager } from 'typeorm';
import { Clock, currentTraceParent } from '../../../platform';
import {
  ERASED,
  eraseHistory,
  type ErasureSource,
  EventsService,
  hasOwedDeliverySql,
  insertEventsSql,
  type Origin,
} from '../../../platform/events';
import { newId } from '../new-id';
import { Authorization } from './authorization.entity';
import { AuthorizationsService, type RecordState } from './authorizations.service';

// `greatest` ignores a null. A refresh token that has no expiry is noticed later, by decrypting.
const HAS_ENDED = `a.erased_at IS NULL AND coalesce(
  a.revoked_at, greatest(a.access_token_expiry_time, a.refresh_token_expiry_time)) <= :cutoff`;

const WINDOW = `
  SELECT count(*)::int AS size, (array_agg(id ORDER BY id DESC))[1] AS "lastId"
  FROM (SELECT id FROM authorizations WHERE id > $1 ORDER BY id LIMIT $2) AS page`;

// A record that was refreshed or revoked after the caller read it may no longer be due.
const LOCK_UNCHANGED = `
  SELECT a.id FROM authorizations AS a
  JOIN unnest($1::uuid[], $2::int[], $3::boolean[]) AS seen (id, revision, was_revoked) USING (id)
  WHERE a.id = ANY ($1) AND a.erased_at IS NULL
    AND a.revision = seen.revision AND (a.revoked_at IS NOT NULL) = seen.was_revoked
  FOR NO KEY UPDATE OF a SKIP LOCKED`;

// A record that only expired is marked as revoked here, so that no refresh can bring it back. The
// link to the merchant's account page goes too, because a merchant may put a user's id in it.
// The event is made from the record as it was before this statement, with its customer's id.
const ERASE = `
  WITH erased AS (
    UPDATE authorizations
    SET erased_at = $3, revoked_at = coalesce(revoked_at, $3), customer_id = '${ERASED}',
        reference_agreement_id = NULL, merchant_account_url = NULL,
        last_refused_at = NULL, last_refuse_reason = NULL,
        encryption_key_id = NULL, sealed_tokens = '', repeatable_until = NULL
    WHERE id = ANY ($1)
  ), ${insertEventsSql(`
    SELECT event_id, 'authorization.erased', id, '${ERASED}', auth_client_id, $4, $5,
           CASE WHEN lower($6) <> lower(customer_id) THEN $6 END, NULL, $3, $7
    FROM authorizations JOIN unnest($1::uuid[], $2::uuid[]) AS given (id, event_id) USING (id)
    WHERE id = ANY ($1)`)}
  SELECT`;

/** A stretch of the table: the records with an id above `afterId`, up to and including `lastId`. */
export interface RecordWindow {
  afterId: string;
  lastId: string;
  size: number;
}

/** Finds the records that have ended, and removes the personal data from them and their history. */
@Injectable()
export class RecordEraser {
  constructor(
    private readonly shared: DataSource,
    private readonly authorizations: AuthorizationsService,
    private readonly events: EventsService,
    private readonly clock: Clock,
  ) {}

  /**
   * The next `size` records after `afterId`, or undefined at the end of the table. An index on the
   * end time would save this walk, but every registration, refresh and revocation would pay for it.
   */
  async nextWindow(afterId: string, size: number): Promise<RecordWindow | undefined> {
    const [page] = await this.shared.query<Omit<RecordWindow, 'afterId'>[]>(WINDOW, [
      afterId,
      size,
    ]);
    return page?.size ? { afterId, ...page } : undefined;
  }

  /** Returns the ended records that can be erased now, and counts those that wait for a delivery. */
  async findEnded({ afterId, lastId }: RecordWindow, cutoff: Date) {
    const { entities, raw } = await this.shared
      .createQueryBuilder(Authorization, 'a')
      .addSelect(hasOwedDeliverySql('a.id'), 'is_owed')
      .where(`a.id > :afterId AND a.id <= :lastId AND ${HAS_ENDED}`, { afterId, lastId, cutoff })
      .getRawAndEntities<{ a_id: string; is_owed: boolean }>();
    const owedIds = new Set(raw.filter((row) => row.is_owed).map((row) => row.a_id));

    const ended = entities.filter((record) => !this.authorizations.isRenewable(record));
    const ready = ended.filter(({ id }) => !owedIds.has(id));
    return { ready, waiting: ended.length - ready.length };
  }

  /**
   * Returns the ids that it erased. It passes over a record that is locked, that has changed since
   * it was read, or for which a delivery is still owed. The caller must be sure that each record
   * has ended. The history keeps no reason for an erasure, because a reason is free text.
   */
  async erase(
    records: RecordState[],
    { source, actor, operator }: Origin<ErasureSource>,
    transaction: EntityManager,
  ): Promise<string[]> {
    const locked = await transaction.query<{ id: string }[]>(LOCK_UNCHANGED, [
      records.map(({ id }) => id),
      records.map(({ revision }) => revision),
      records.map(({ revokedAt }) => revokedAt !== null),
    ]);
    const ids = await eraseHistory(
      locked.map(({ id }) => id),
      transaction,
    );
    const values = [
      ids,
      ids.map(() => newId()),
      this.clock.now(),
      source,
      actor,
      operator,
      currentTraceParent(),
    ];
    if (ids.length > 0) await this.events.publish({ text: ERASE }, values, transaction);
    return ids;
  }
}
