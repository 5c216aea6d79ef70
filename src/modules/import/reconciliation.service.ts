import { Injectable } from '@nestjs/common';
import { Any, DataSource, type EntityManager } from 'typeorm';
import { Clock } from '../../platform';
import {
  Authorization,
  AuthorizationsService,
  customerKey,
  EarlyCancellationsService,
  hashToken,
  TokenLookup,
  type TokenMatch,
} from '../authorizations';
import { JournalGate } from '../journal';
import { openRows, type ReadingObserver, type ReadingOptions } from './row-source';
import type { GoodRow } from './values/row-reader';

const PAGE_SIZE = 1000;

// The ids that the file has are kept in a temporary table, so that memory stays flat.
const CREATE_TABLE = 'CREATE TEMPORARY TABLE in_file (id uuid) ON COMMIT DROP';
const ADD_IDS = 'INSERT INTO in_file SELECT unnest($1::uuid[])';
const FIND_MISSING = `
  ANALYZE in_file;
  DECLARE missing NO SCROLL CURSOR FOR SELECT id FROM authorizations AS a
  WHERE revoked_at IS NULL AND NOT EXISTS (SELECT FROM in_file WHERE id = a.id)`;

export interface Difference {
  kind:
    | 'LIVE_IN_FILE_ENDED_HERE'
    | 'ENDED_IN_FILE_LIVE_HERE'
    /** The record is live and the row is not revoked, but the current access token is another. */
    | 'OTHER_TOKEN_HERE'
    /** The token is live on both sides, but has another customer, merchant or expiry time. */
    | 'OTHER_DETAILS_HERE'
    | 'ONLY_IN_FILE'
    | 'ONLY_HERE';
  line?: number;
  authorizationId?: string;
}

interface ReconciliationObserver extends ReadingObserver {
  /** The comparison waits for this call. `rows` is how many rows of the file it has compared. */
  compared(differences: Difference[], rows: number, fraction?: number): Promise<void>;
}

/** Compares another system's export with the records here. It changes nothing. */
@Injectable()
export class ReconciliationService {
  constructor(
    private readonly tokens: TokenLookup,
    private readonly earlyCancellations: EarlyCancellationsService,
    private readonly authorizations: AuthorizationsService,
    private readonly gate: JournalGate,
    private readonly database: DataSource,
    private readonly clock: Clock,
  ) {}

  async reconcile(
    path: string,
    options: ReadingOptions,
    observer: ReconciliationObserver,
  ): Promise<void> {
    // The list says which records have ended, which a database that is behind would get wrong.
    this.gate.assertOpen();
    const file = await openRows(path, options, observer, this.clock);
    await this.database.transaction(async (transaction) => {
      // This locks no record, so it may wait as long as it likes for a slow file or reader.
      await transaction.query('SET LOCAL idle_in_transaction_session_timeout = 0');
      await transaction.query(CREATE_TABLE);

      let rowCount = 0;
      for await (const rows of file.pieces) {
        for (const row of rows) if ('problems' in row) observer.refused(row);
        const differences = await this.compare(
          rows.filter((row) => 'registration' in row),
          transaction,
        );
        await observer.compared(differences, (rowCount += rows.length), file.fractionRead());
      }

      await transaction.query(FIND_MISSING);
      for (;;) {
        options.signal?.throwIfAborted();
        const page = await transaction.query<{ id: string }[]>(`FETCH ${PAGE_SIZE} FROM missing`);
        if (page.length === 0) return;
        const live = await this.liveAmong(page, transaction);
        await observer.compared(
          live.map((id) => ({ kind: 'ONLY_HERE', authorizationId: id })),
          rowCount,
        );
      }
    });
  }

  private async compare(rows: GoodRow[], transaction: EntityManager): Promise<Difference[]> {
    const find = async (kind: 'access' | 'refresh', some: GoodRow[]) => {
      const hashes = some.map(({ registration }) =>
        hashToken(kind, registration[`${kind}Token`] ?? ''),
      );
      const matches = await this.tokens.findAll(hashes, transaction);
      return new Map(some.map((row, index) => [row, matches[index]]));
    };
    const byAccess = await find('access', rows);
    const unknown = rows.filter((row) => !byAccess.get(row));
    const byRefresh = await find('refresh', unknown);
    const arrivals = unknown.map(({ registration }) => registration);
    const areCanceled = await this.earlyCancellations.areCanceled(arrivals, transaction);
    const canceled = new Set(unknown.filter((_, index) => areCanceled[index]));

    const matches = rows.map((row) => byAccess.get(row) ?? byRefresh.get(row));
    const found = matches.filter((match) => match !== undefined);
    await transaction.query(ADD_IDS, [found.map(({ id }) => id)]);
    const now = this.clock.now().getTime();
    // Only a record whose access token has expired must be read, to see whether it can be renewed.
    const expired = found.filter(({ isRevoked, expiresAt }) => !isRevoked && expiresAt <= now);
    const renewable = new Set(await this.liveAmong(expired, transaction));

    const kindOf = (row: GoodRow, match?: TokenMatch): Difference['kind'] | undefined => {
      const isLiveInFile = isLive(row, now);
      if (isLiveInFile && canceled.has(row)) return 'LIVE_IN_FILE_ENDED_HERE';
      if (!match) return 'ONLY_IN_FILE';
      const isLiveHere = !match.isRevoked && (match.expiresAt > now || renewable.has(match.id));
      if (!isLiveHere) return isLiveInFile ? 'LIVE_IN_FILE_ENDED_HERE' : undefined;
      if (!row.revokedAt && byAccess.get(row)?.isReplaced !== false) return 'OTHER_TOKEN_HERE';
      if (!isLiveInFile) return 'ENDED_IN_FILE_LIVE_HERE';
      return debitsAlike(row, match) ? undefined : 'OTHER_DETAILS_HERE';
    };
    return rows.flatMap((row, index) => {
      const kind = kindOf(row, matches[index]);
      return kind ? { kind, line: row.line, authorizationId: matches[index]?.id } : [];
    });
  }

  /** Returns the ids of those unrevoked records whose tokens have not all expired. */
  private async liveAmong(
    unrevoked: { id: string }[],
    transaction: EntityManager,
  ): Promise<string[]> {
    const records = await transaction.findBy(Authorization, {
      id: Any(unrevoked.map(({ id }) => id)),
    });
    return records.filter((record) => this.authorizations.isLive(record)).map(({ id }) => id);
  }
}

/** Whether the row is unrevoked, and has an access or refresh token that has not expired. */
function isLive({ revokedAt, registration }: GoodRow, now: number): boolean {
  const { accessTokenExpiryTime, refreshToken, refreshTokenExpiryTime } = registration;
  const renewableUntil = refreshToken ? (refreshTokenExpiryTime?.getTime() ?? Infinity) : 0;
  return !revokedAt && Math.max(accessTokenExpiryTime.getTime(), renewableUntil) > now;
}

function debitsAlike({ registration }: GoodRow, match: TokenMatch): boolean {
  return (
    customerKey(registration.customerId) === customerKey(match.customerId) &&
    registration.authClientId === match.authClientId &&
    registration.accessTokenExpiryTime.getTime() === match.expiresAt
  );
}
