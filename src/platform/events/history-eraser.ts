import type { EntityManager } from 'typeorm';
import { ERASED } from './domain-event';

const IS_OWED = `status IN ('PENDING', 'FAILED')`;

/**
 * Whether a delivery is still owed for an authorization. The aggregates make PostgreSQL look up each
 * record's own deliveries. With a join it may read the whole queue for every record.
 */
export function hasOwedDeliverySql(authorizationId: string): string {
  return `(
    SELECT count(*) > 0 FROM events
    WHERE authorization_id = ${authorizationId}
      AND (SELECT bool_or(${IS_OWED}) FROM deliveries WHERE event_id = events.id))`;
}

// Locks the records' events and finished deliveries. It returns the records that must wait, because
// a delivery is still owed, or because another client has locked one of those rows.
const LOCK = `
  WITH history AS MATERIALIZED (
    SELECT id, authorization_id FROM events WHERE authorization_id = ANY ($1)
  ), locked_events AS (
    SELECT id FROM events WHERE authorization_id = ANY ($1) FOR NO KEY UPDATE SKIP LOCKED
  ), locked_deliveries AS (
    SELECT id FROM deliveries
    WHERE event_id = ANY (ARRAY(SELECT id FROM history)) AND NOT ${IS_OWED}
    FOR NO KEY UPDATE SKIP LOCKED
  )
  SELECT authorization_id AS id FROM history
  WHERE id NOT IN (TABLE locked_events)
     OR id IN (SELECT event_id FROM deliveries
               WHERE event_id = ANY (ARRAY(SELECT id FROM history))
                 AND id NOT IN (TABLE locked_deliveries))`;

// Staff names stay, unless a caller gave the customer's id as one. `prior` reads the events as they
// were before this statement, with their customers' ids.
const ERASE = `
  WITH prior AS (
    SELECT id, authorization_id, lower(customer_id) AS customer FROM events
    WHERE authorization_id = ANY ($1)
  ), history AS (
    UPDATE events
    SET customer_id = '${ERASED}', reason = NULL,
        actor = CASE WHEN source = 'WALLET' OR lower(actor) = lower(customer_id)
                     THEN '${ERASED}' ELSE actor END,
        operator = CASE WHEN source <> 'WALLET' AND lower(operator) <> lower(customer_id)
                        THEN operator END
    WHERE authorization_id = ANY ($1)
  ), actions AS (
    UPDATE delivery_actions AS action
    SET reason = NULL, operator = (
      SELECT action.operator FROM prior
      WHERE authorization_id = action.authorization_id AND lower(action.operator) <> customer LIMIT 1)
    WHERE authorization_id = ANY ($1)
  )
  UPDATE deliveries
  SET last_error = NULL, discard_reason = NULL, payload = NULL, discard_operator = (
    SELECT discard_operator FROM prior WHERE id = event_id AND lower(discard_operator) <> customer)
  WHERE event_id = ANY (ARRAY(SELECT id FROM prior))
    AND num_nonnulls(last_error, discard_reason, payload) > 0`;

/**
 * Removes the personal data from authorizations' events and deliveries, and returns the ids that it
 * did so for. It passes over an authorization for which a delivery is still owed or a row is locked.
 */
export async function eraseHistory(ids: string[], transaction: EntityManager): Promise<string[]> {
  const waiting = await transaction.query<{ id: string }[]>(LOCK, [ids]);
  const ready = ids.filter((id) => !waiting.some((each) => each.id === id));
  if (ready.length > 0) await transaction.query(ERASE, [ready]);
  return ready;
}
