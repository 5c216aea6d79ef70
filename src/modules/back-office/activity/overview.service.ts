import { Injectable } from '@nestjs/common';
import { Clock } from '../../../platform';
import { Database } from '../../../platform/database';
import type { DayCount, MerchantCount, PeriodQuery } from './activity.dto';
import { type CalendarDay, lastDays } from './calendar-days';

// These are the kinds of event that count. Records that were imported as revoked do not, because
// nobody unbound them here. The kinds are joined as rows instead of being written as conditions.
// Otherwise, statistics from before a wave of unbindings make PostgreSQL choose the wrong index.
const KINDS = `(VALUES ('authorization.revoked', 'MERCHANT'), ('authorization.revoked', 'WALLET'),
                       ('authorization.revoked', 'BACK_OFFICE')) AS kind (type, source)`;

const BY_DAY = `
  SELECT date,
         sum(count) FILTER (WHERE source = 'MERCHANT')::int AS merchant,
         sum(count) FILTER (WHERE source = 'WALLET')::int AS wallet,
         sum(count) FILTER (WHERE source = 'BACK_OFFICE')::int AS "backOffice"
  FROM unnest($1::text[], $2::timestamptz[], $3::timestamptz[]) AS day (date, start, "end"),
       ${KINDS}, LATERAL (
         SELECT count(*) FROM events
         WHERE type = kind.type AND source = kind.source
           AND occurred_at >= day.start AND occurred_at < day."end"
       ) AS counted
  GROUP BY date ORDER BY date`;

// An event does not name its shop. Reading the record of every unbinding would be slow, so the names
// come from at most 500 unbindings of each client id, spread evenly over all that were counted.
const BY_MERCHANT = `
  SELECT top.*, ARRAY(
    SELECT name FROM (
      SELECT (SELECT merchant_name FROM events JOIN authorizations AS a ON a.id = authorization_id
              WHERE events.id = unbinding.id) AS name
      FROM (
        SELECT id, row_number() OVER () AS position FROM ${KINDS}, LATERAL (
          SELECT id FROM events
          WHERE type = kind.type AND source = kind.source AND auth_client_id = top."authClientId"
            AND occurred_at >= $1 AND occurred_at < $2
          ORDER BY occurred_at
        ) AS counted
      ) AS unbinding
      WHERE position % (top.count / 501 + 1) = 0
    ) AS sample
    GROUP BY name HAVING count(name) > 0 ORDER BY count(*) DESC, name
  ) AS "merchantNames"
  FROM (
    SELECT auth_client_id AS "authClientId", sum(count)::int AS count
    FROM ${KINDS}, LATERAL (
      SELECT auth_client_id, count(*) FROM events
      WHERE type = kind.type AND source = kind.source AND occurred_at >= $1 AND occurred_at < $2
      GROUP BY auth_client_id
    ) AS counted
    GROUP BY auth_client_id ORDER BY count DESC, auth_client_id LIMIT 10
  ) AS top
  ORDER BY count DESC, "authClientId"`;

/** Counts unbindings for the console's overview. */
@Injectable()
export class OverviewService {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  unbindingsByDay(period: PeriodQuery): Promise<DayCount[]> {
    const days = this.daysOf(period);
    const columns = (['date', 'start', 'end'] as const).map((name) => days.map((day) => day[name]));
    return this.count(BY_DAY, columns);
  }

  unbindingsByMerchant(period: PeriodQuery): Promise<MerchantCount[]> {
    const days = this.daysOf(period);
    return this.count(BY_MERCHANT, [days[0]?.start, days.at(-1)?.end]);
  }

  /**
   * After a large import, the statistics know only one kind of event. PostgreSQL would then scan the
   * whole table for each kind, and spend longer compiling the query than the indexes need to answer.
   */
  private count<Row>(query: string, values: unknown[]): Promise<Row[]> {
    return this.database.transaction(this.database.shared, async (transaction) => {
      await transaction.query('SET LOCAL enable_seqscan = off; SET LOCAL jit = off');
      return transaction.query<Row[]>(query, values);
    });
  }

  private daysOf({ days = 30, timeZone = 'UTC' }: PeriodQuery): CalendarDay[] {
    return lastDays(days, timeZone, this.clock.now());
  }
}
