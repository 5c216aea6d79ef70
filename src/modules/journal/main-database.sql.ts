import { NIL } from 'uuid';

// The statements on `journal_state` and `journal_queue`, which are in the main database.

/** Which main database a statement ran on, and how far that database has followed the journal. */
export interface DatabaseState {
  /** Changes when the server restarts or is another one, and when the tables are made again. */
  fingerprint: string;
  deployment: string;
  /** Empty until the database has a journal. */
  journalId: string;
  position: number;
}

const FINGERPRINT = `date_part('epoch', pg_postmaster_start_time()) || ' ' || pg_relation_filepath(tableoid)`;

/** An expression for the `DatabaseState`. It is cheap enough to be part of every token check. */
export const STATE = `(
  SELECT json_build_object('fingerprint', ${FINGERPRINT}, 'deployment', deployment,
                           'journalId', coalesce(journal_id::text, ''), 'position', position)
  FROM journal_state)`;

/**
 * The same, but null while `pg_restore` is at work, because it drops triggers first and makes them
 * last. The five are the journal's four, and the one on `deliveries`. Never drop one of them.
 */
export const STATE_IF_WHOLE = `(
  SELECT ${STATE} FROM pg_trigger
  WHERE tgrelid = ANY ('{authorizations, tokens, early_cancellations, erasure_requests, deliveries}'::regclass[])
    AND tgname IN ('queue_for_journal', 'keep_confirmation')
  HAVING count(*) = 5)`;

/** Losing such a write costs only repeated work, so its commit waits for neither disk nor standby. */
export const NO_WAIT_FOR_COMMIT = `set_config('synchronous_commit', 'off', true)`;

/** Switches to the journal `$1`, unless the database has that or a newer one, and begins to fill it. */
export const ADOPT_JOURNAL = `
  WITH adopted AS (
    UPDATE journal_state SET journal_id = $1, position = 0, copied_up_to = '${NIL}'
    WHERE journal_id IS NULL OR journal_id < $1 RETURNING journal_id
  )
  INSERT INTO journal_queue (key) SELECT encode(hash, 'hex') FROM early_cancellations, adopted`;

/** Queues the endings among the next `$1` records for a new journal. It gives a row if more are left. */
export const QUEUE_EARLIER_ENDINGS = `
  WITH filling AS (
    SELECT copied_up_to FROM journal_state WHERE copied_up_to IS NOT NULL FOR UPDATE SKIP LOCKED
  ), page AS (
    SELECT id, revoked_at FROM authorizations WHERE id > (TABLE filling) ORDER BY id LIMIT $1
  ), queued AS (
    INSERT INTO journal_queue (key) SELECT id FROM page WHERE revoked_at IS NOT NULL
  ), moved AS (
    UPDATE journal_state SET copied_up_to = (SELECT id FROM page ORDER BY id DESC LIMIT 1) FROM filling
  )
  SELECT FROM page LIMIT 1`;

/** Moves the position on to `$4`, if the database is still the one that was compared from `$3`. */
export const SAVE_POSITION = `
  WITH saved AS (
    UPDATE journal_state SET position = $4 WHERE deployment = (
      SELECT deployment FROM journal_state
      WHERE ${FINGERPRINT} = $1 AND journal_id = $2 AND position >= $3 AND position < $4
      FOR UPDATE SKIP LOCKED)
    RETURNING position
  )
  SELECT ${NO_WAIT_FOR_COMMIT} FROM saved`;

/** Counts `$1` restored endings. The pages of one catch-up follow each other closely, and add up. */
export const COUNT_RESTORED = `
  UPDATE journal_state SET restored_at = now(),
    restored = $1 + CASE WHEN restored_at > now() - interval '10 minutes' THEN restored ELSE 0 END`;
