import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { hasOwedDeliverySql } from '../../../platform/events';
import { Authorization } from '../records/authorization.entity';
import { AuthorizationsService } from './authorizations.service';

// `greatest` ignores a null. A refresh token that has no expiry is noticed later, by decrypting.
const HAS_ENDED = `a.erased_at IS NULL AND coalesce(
  a.revoked_at, greatest(a.access_token_expiry_time, a.refresh_token_expiry_time)) <= :cutoff`;

const WINDOW = `
  SELECT count(*)::int AS size, (array_agg(id ORDER BY id DESC))[1] AS "lastId"
  FROM (SELECT id FROM authorizations WHERE id > $1 ORDER BY id LIMIT $2) AS page`;

/** A stretch of the table: the records with an id above `afterId`, up to and including `lastId`. */
export interface RecordWindow {
  afterId: string;
  lastId: string;
  size: number;
}

/**
 * Finds the records that ended before a given time, by walking the primary key. An index on the end
 * time would find them sooner, but every registration, refresh and revocation would pay for it.
 */
@Injectable()
export class EndedRecords {
  constructor(
    private readonly shared: DataSource,
    private readonly authorizations: AuthorizationsService,
  ) {}

  /** The next `size` records after `afterId`, or undefined at the end of the table. */
  async nextWindow(afterId: string, size: number): Promise<RecordWindow | undefined> {
    const [page] = await this.shared.query<Omit<RecordWindow, 'afterId'>[]>(WINDOW, [
      afterId,
      size,
    ]);
    return page?.size ? { afterId, ...page } : undefined;
  }

  /** Returns the ended records that can be erased now, and counts those that wait for a delivery. */
  async findIn({ afterId, lastId }: RecordWindow, cutoff: Date) {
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
}
