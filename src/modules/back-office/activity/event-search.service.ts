import { Injectable } from '@nestjs/common';
import { isUUID } from 'class-validator';
import { DataSource } from 'typeorm';
import { InvalidInput } from '../../../platform';
import { type Page, readPage } from '../../../platform/http';
import { customerKey, ignoresCase } from '../../authorizations';
import { DurabilityService } from '../../journal';
import type { EventsQuery, EventView } from './activity.dto';

// An event's kind is its type and its source. This jumps through the index from one kind to the
// next, where SELECT DISTINCT would read every event.
const KINDS = `
  WITH RECURSIVE kinds AS (
    (SELECT type, source FROM events ORDER BY type, source LIMIT 1)
    UNION ALL
    SELECT next.* FROM kinds, LATERAL (
      SELECT type, source FROM events WHERE (type, source) > (kinds.type, kinds.source)
      ORDER BY type, source LIMIT 1
    ) AS next
  )
  SELECT * FROM kinds`;

// Each index that serves a filter begins with the kind. So this reads the newest matches of each
// kind and merges them, and a filter that matches little or nothing is as quick as any other.
const newestOfKind = (personMatches: string) => `(
  SELECT * FROM events
  WHERE type = kind.type AND source = kind.source AND (${personMatches})
    AND ($3::text IS NULL OR auth_client_id = $3)
    AND ($4::text IS NULL OR actor = $4)
    AND ($10::text[] IS NULL OR actor = ANY ($10))
    AND ($11::uuid IS NULL OR authorization_id = $11)
    AND ($5::timestamptz IS NULL OR occurred_at >= $5)
    AND ($6::timestamptz IS NULL OR occurred_at < $6)
    AND ($7::uuid IS NULL OR (occurred_at, id) < ($8::timestamptz, $7))
  ORDER BY occurred_at DESC, id DESC LIMIT $9
)`;

// Each way to name a person is read by itself, because an OR would not keep any index's order.
const NEWEST = `
  SELECT e.id, e.type, e.occurred_at AS "occurredAt", e.authorization_id AS "authorizationId",
         e.customer_id AS "customerId", e.auth_client_id AS "authClientId",
         a.reference_merchant_id AS "referenceMerchantId", a.merchant_name AS "merchantName",
         e.source, e.actor, e.operator, e.reason
  FROM (
    SELECT newest.* FROM unnest($1::text[], $2::text[]) AS kind (type, source), LATERAL (
      ${newestOfKind('$12::text IS NULL OR actor = $12')}
      UNION ${newestOfKind('$13::text[] IS NOT NULL AND actor = ANY ($13)')}
      UNION ${newestOfKind('lower(operator) = lower($12)')}
    ) AS newest
    ORDER BY occurred_at DESC, id DESC LIMIT $9
  ) AS e LEFT JOIN authorizations AS a ON a.id = e.authorization_id
  ORDER BY e.occurred_at DESC, e.id DESC`;

// An event names a customer as their sign-in spelt it, and the index of actors heeds letter case.
const OTHER_SPELLINGS = `
  SELECT DISTINCT e.actor FROM authorizations AS a JOIN events AS e ON e.authorization_id = a.id
  WHERE length(a.customer_id) = 36 AND lower(a.customer_id) = $1
    AND lower(e.actor) = $1 AND e.actor <> $2`;

// The time is read as text, because a JavaScript date would drop its microseconds.
const TIME_OF = `SELECT to_json(occurred_at) AS time FROM events WHERE id = $1`;

/** Lists the events of all authorizations, latest first. */
@Injectable()
export class EventSearchService {
  constructor(
    private readonly database: DataSource,
    private readonly durability: DurabilityService,
  ) {}

  page(query: EventsQuery): Promise<Page<EventView>> {
    const { authClientId, authorizationId, actor, person, since, until, cursor } = query;
    if (authorizationId && !isUUID(authorizationId)) {
      throw InvalidInput.of('authorizationId', 'must be a whole UUID');
    }
    return readPage(query, isUUID, async ({ take }) => {
      const kinds = await this.kindsMatching(query);
      const others = await this.otherSpellingsOf(actor);
      // Only a plain comparison reads the index in order, which matters for an actor with many events.
      const [oneActor, anyActor] = others ? [null, [actor, ...others]] : [actor, null];
      const events = await this.database.query<EventView[]>(NEWEST, [
        ...[kinds.map(({ type }) => type), kinds.map(({ source }) => source)],
        ...[authClientId, oneActor, since, until],
        ...[cursor, cursor && (await this.timeOf(cursor)), take, anyActor],
        ...[authorizationId, person, await this.otherSpellingsOf(person)],
      ]);
      const revoked = events.filter(({ type }) => type === 'authorization.revoked');
      await this.durability.waitIfAnyRevoked(revoked.map((one) => ({ revokedAt: one.occurredAt })));
      return events;
    });
  }

  private async kindsMatching({ type, source }: EventsQuery) {
    const kinds = await this.database.query<{ type: string; source: string }[]>(KINDS);
    return kinds.filter(
      (kind) => (!type || kind.type === type) && (!source || kind.source === source),
    );
  }

  private async otherSpellingsOf(actor?: string): Promise<string[] | undefined> {
    if (!actor || !ignoresCase(actor)) return undefined;
    const values = [customerKey(actor), actor];
    const rows = await this.database.query<{ actor: string }[]>(OTHER_SPELLINGS, values);
    return rows.length > 0 ? rows.map((row) => row.actor) : undefined;
  }

  private async timeOf(cursor: string): Promise<string> {
    const [event] = await this.database.query<{ time: string }[]>(TIME_OF, [cursor]);
    if (!event) throw InvalidInput.of('cursor', 'must be the nextCursor of an earlier page');
    return event.time;
  }
}
