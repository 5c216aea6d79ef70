import { NIL } from 'uuid';

// An entry is one ending: an ended authorization with all its rows, or an early cancellation.

export const STAGE = { ended: 0, erasureRequested: 1, erased: 2 };

/** Says which of two copies of an entry wins, so that entries can be applied twice and in any order. */
export interface EntryVersion {
  /** An authorization's id, or the hex hash of a token that was canceled early. */
  key: string;
  /** One of `STAGE`. */
  stage: number;
  /** The id of the revocation's event. These ids sort by time. */
  revocation: string;
  /** How many tokens it has. For an early cancellation, how many merchants it names. */
  size: number;
}

export interface Entry extends EntryVersion {
  /** The rows, as JSON. A token is there only as a hash, or as the ciphertext that the rows have. */
  body: string;
}

/**
 * A later stage wins, then the earlier revocation, and then more tokens. The earlier revocation wins
 * so that the original stays, even if a restored database revoked the record a second time.
 * That is why the two rows swap places in the middle of the comparison.
 */
export function supersedesSql(one: string, other: string): string {
  return `(${one}.stage, ${other}.revocation, ${one}.size) > (${other}.stage, ${one}.revocation, ${other}.size)`;
}

const erasureOfSql = `
  FROM erasure_requests WHERE customer_key = customer_key(a.customer_id) AND a.id = ANY (authorization_ids)`;

// These two select from the main database for the row `wanted`, which has a `key`. They give no row
// if that key has not ended there.
const FROM_RECORD = `
  FROM authorizations AS a
  WHERE a.id = CASE WHEN length(wanted.key) = 36 THEN wanted.key::uuid END AND a.revoked_at IS NOT NULL`;
const HASH = `CASE WHEN length(wanted.key) = 64 THEN decode(wanted.key, 'hex') END`;
const FROM_EARLY = `FROM early_cancellations AS early WHERE hash = ${HASH} HAVING count(*) > 0`;

const RECORD_VERSION = `
  CASE WHEN a.erased_at IS NOT NULL THEN ${STAGE.erased}
       WHEN EXISTS (SELECT ${erasureOfSql}) THEN ${STAGE.erasureRequested} ELSE ${STAGE.ended} END AS stage,
  (SELECT coalesce((array_agg(id) FILTER (WHERE type = 'authorization.revoked'))[1], '${NIL}')
   FROM events WHERE authorization_id = a.id) AS revocation,
  (SELECT count(*)::int FROM tokens WHERE authorization_id = a.id) AS size`;
const EARLY_VERSION = `${STAGE.ended} AS stage, '${NIL}'::uuid AS revocation, count(*)::int AS size`;

const tableAsJson = (table: string) =>
  `'${table}', (SELECT json_agg(t) FROM ${table} AS t WHERE authorization_id = a.id)`;

/** The entry for `wanted.key`, as the main database has it. Deliveries that have succeeded are left out. */
export const LOCAL_ENTRY = `
  SELECT ${RECORD_VERSION}, json_build_object(
    'authorizations', json_build_array(a),
    ${['tokens', 'events', 'notice_receipts', 'delivery_actions'].map(tableAsJson).join(', ')},
    'deliveries', (
      SELECT json_agg(d) FILTER (WHERE status <> 'DELIVERED') FROM deliveries AS d
      WHERE event_id = ANY (ARRAY(SELECT id FROM events WHERE authorization_id = a.id))),
    'erasure', (
      SELECT json_build_object('actor', actor, 'operator', operator, 'reason', reason)
      ${erasureOfSql} LIMIT 1)
  )::text AS body ${FROM_RECORD}
  UNION ALL
  SELECT ${EARLY_VERSION}, json_build_object('early_cancellations', json_agg(early))::text ${FROM_EARLY}`;

/**
 * The keys of the versions in `$1` that the main database lacks. An early cancellation is deleted
 * once its token has arrived, so it is not lacking if that token's record has ended.
 */
export const LACKING_KEYS = `ARRAY(
  SELECT key FROM json_to_recordset($1) AS wanted (key text, stage int, revocation uuid, size int)
  LEFT JOIN LATERAL (
    SELECT ${RECORD_VERSION} ${FROM_RECORD} UNION ALL SELECT ${EARLY_VERSION} ${FROM_EARLY}
  ) AS local ON true
  WHERE coalesce(${supersedesSql('wanted', 'local')}, true)
    AND (SELECT revoked_at FROM tokens JOIN authorizations ON id = authorization_id
         WHERE hash = ${HASH}) IS NULL)`;
