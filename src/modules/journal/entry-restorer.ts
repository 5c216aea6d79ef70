import { Injectable } from '@nestjs/common';
import { isUUID } from 'class-validator';
import { Any } from 'typeorm';
import { Database } from '../../platform/database';
import { ERASED } from '../../platform/events';
import { type Entry, STAGE, LACKING_KEYS } from './entry';
import { hasNotGoneBack } from './journal-gate';
import { DatabaseMayBeBehind } from './journal.errors';
import { COUNT_RESTORED, type DatabaseState, NO_WAIT_FOR_COMMIT, STATE } from './main-database.sql';
import { QueuedEnding } from './queued-ending.entity';

/** An entry's body: for each table, its rows or null. */
type Body = Record<string, object[] | null | undefined>;

const rowsOf = (table: string) => `SELECT * FROM json_populate_recordset(NULL::${table}, $1)`;

// The restored database has the customer's data in other stores too, so a worker must erase it again.
// An erased entry no longer names its customer, but the record that it is about to replace still does.
const REQUEST_ERASURES = `
  INSERT INTO erasure_requests (id, customer_id, customer_key, authorization_ids, auth_code_hashes,
                                actor, operator, reason, requested_at, failed_stores)
  SELECT gen_random_uuid(), nullif(customer, '${ERASED}'), customer_key(customer), array_agg(id), '{}',
         actor, operator, reason, now(), '{}'
  FROM (
    SELECT (body #>> '{authorizations,0,id}')::uuid AS id,
           body #>> '{authorizations,0,customer_id}' AS customer,
           body #>> '{erasure,actor}' AS actor, body #>> '{erasure,operator}' AS operator,
           body #>> '{erasure,reason}' AS reason
    FROM unnest($1::json[]) AS body
    WHERE body ->> 'erasure' IS NOT NULL AND body #>> '{authorizations,0,erased_at}' IS NULL
    UNION ALL
    SELECT a.id, CASE source WHEN 'RETENTION' THEN '${ERASED}' ELSE a.customer_id END,
           actor, operator, 'Restored from the journal'
    FROM unnest($1::json[]) AS body, json_populate_recordset(NULL::events, body -> 'events') AS event,
         LATERAL (SELECT * FROM authorizations WHERE id = event.authorization_id LIMIT 1) AS a
    WHERE type = 'authorization.erased' AND a.erased_at IS NULL
  ) AS due GROUP BY customer, actor, operator, reason`;

const LOCAL_EVENTS = 'SELECT id FROM events WHERE authorization_id = ANY ($1)';
/** An entry's history takes the place of the one in the database, which may lack an erasure. */
const DELETE_HISTORY = [
  `DELETE FROM deliveries WHERE event_id = ANY (ARRAY(${LOCAL_EVENTS}))`,
  'DELETE FROM events WHERE authorization_id = ANY ($1)',
];

const INSERT_ROWS = {
  // A token that was registered again after the restore goes back to the record that has ended.
  tokens: `
    INSERT INTO tokens SELECT DISTINCT ON (hash) * FROM (${rowsOf('tokens')}) AS token
    ON CONFLICT (hash) DO UPDATE
    SET authorization_id = excluded.authorization_id, generation = excluded.generation`,
  events: `INSERT INTO events ${rowsOf('events')}`,
  // What was still owed when the entry was written is owed again, because it may never have left.
  deliveries: `
    INSERT INTO deliveries (event_id, subscriber, payload, status, last_error, finished_at,
                            discard_actor, discard_operator, discard_reason)
    SELECT event_id, subscriber, payload, status, last_error, finished_at,
           discard_actor, discard_operator, discard_reason
    FROM (${rowsOf('deliveries')}) AS delivery
    WHERE subscriber NOT IN (TABLE retired_subscribers) ORDER BY id`,
  notice_receipts: `INSERT INTO notice_receipts ${rowsOf('notice_receipts')} ON CONFLICT DO NOTHING`,
  delivery_actions: `
    INSERT INTO delivery_actions ${rowsOf('delivery_actions')}
    ON CONFLICT (authorization_id, at, delivery_id) DO UPDATE
    SET operator = excluded.operator, reason = excluded.reason`,
  early_cancellations: `
    INSERT INTO early_cancellations ${rowsOf('early_cancellations')} ON CONFLICT DO NOTHING`,
};

/** Puts entries back into the main database, as they were when they were written. */
@Injectable()
export class EntryRestorer {
  private readonly replaceRecords: string;

  constructor(private readonly database: Database) {
    const columns = database.shared.dataSource
      .getMetadata('authorizations')
      .columns.map(({ databaseName }) => databaseName);
    this.replaceRecords = `
      INSERT INTO authorizations ${rowsOf('authorizations')} ON CONFLICT (id) DO UPDATE
      SET ${columns.map((name) => `${name} = excluded.${name}`).join(', ')}`;
  }

  /** Returns how many entries it restored. Another instance may have been quicker with the others. */
  restore(entries: Entry[], compared: DatabaseState): Promise<number> {
    return this.database.unbindingWork.transaction(async (transaction) => {
      // The lock makes instances take turns. A plan that was made for a small table must not scan.
      await transaction.query(`
        SELECT ${NO_WAIT_FOR_COMMIT}, set_config('enable_seqscan', 'off', true), set_config('jit', 'off', true)
        FROM journal_state FOR UPDATE`);
      const versions = JSON.stringify(entries.map((entry) => ({ ...entry, body: undefined })));
      const [{ state, keys }] = await transaction.query<[{ state: DatabaseState; keys: string[] }]>(
        `SELECT ${STATE} AS state, ${LACKING_KEYS} AS keys`,
        [versions],
      );
      if (!hasNotGoneBack(state, compared)) throw new DatabaseMayBeBehind();
      if (keys.length === 0) return 0;

      const lacking = entries.filter(({ key }) => keys.includes(key));
      const bodies = lacking.map(({ body }) => JSON.parse(body) as Body);
      const rowsIn = (table: string) => [
        JSON.stringify(bodies.flatMap((body) => body[table] ?? [])),
      ];
      const erasures = lacking.filter(({ stage }) => stage !== STAGE.ended).map(({ body }) => body);
      const ids = keys.filter((key) => isUUID(key));
      await transaction.query(REQUEST_ERASURES, [erasures]);
      await transaction.query(this.replaceRecords, rowsIn('authorizations'));
      for (const text of DELETE_HISTORY) await transaction.query(text, [ids]);
      for (const [table, text] of Object.entries(INSERT_ROWS)) {
        await transaction.query(text, rowsIn(table));
      }
      // The triggers have queued these endings, which the journal has already.
      await transaction.delete(QueuedEnding, { key: Any(keys) });
      await transaction.query(COUNT_RESTORED, [keys.length]);
      return keys.length;
    });
  }
}
