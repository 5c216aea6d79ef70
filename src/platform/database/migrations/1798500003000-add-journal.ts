import type { MigrationInterface, QueryRunner } from 'typeorm';

/** For each table: which writes make or change an ending, and the keys of the entries concerned. */
const TRIGGERS = {
  authorizations: [
    'INSERT OR UPDATE OF revoked_at, sealed_tokens',
    'NEW.revoked_at IS NOT NULL',
    'NEW.id',
  ],
  // Generation 0 marks a token that we first saw after it had been replaced or revoked.
  tokens: ['INSERT', 'NEW.generation = 0', 'NEW.authorization_id'],
  early_cancellations: ['INSERT', 'true', `encode(NEW.hash, 'hex')`],
  erasure_requests: ['INSERT', 'true', 'unnest(NEW.authorization_ids)'],
};

/**
 * Triggers fill the journal's queue, so that it also gets the endings of an earlier release, and of
 * a command that lacks the setting. They do nothing until the database has been given a journal.
 */
export class AddJournal1798500003000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    // The deployment is named after its first event, so an older backup gets the same name again.
    await runner.query(`
      CREATE TABLE journal_state (
        deployment   uuid PRIMARY KEY,
        journal_id   uuid,
        position     bigint NOT NULL DEFAULT 0,
        copied_up_to uuid,
        restored_at  timestamptz,
        restored     integer NOT NULL DEFAULT 0
      );
      INSERT INTO journal_state
      SELECT coalesce((SELECT id FROM events ORDER BY id LIMIT 1), gen_random_uuid());

      CREATE TABLE journal_queue (
        id  bigint GENERATED ALWAYS AS IDENTITY PRIMARY KEY,
        key text COLLATE "C" NOT NULL
      );
      CREATE INDEX journal_queue_by_key ON journal_queue (key);

      CREATE FUNCTION customer_key(id text) RETURNS text LANGUAGE sql IMMUTABLE AS $$
        SELECT CASE WHEN id ~* '^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$' THEN lower(id) ELSE id END
      $$;
    `);
    // An import turns sequential scans off, and PostgreSQL would then compile this query for each row.
    for (const [table, [writes, condition, keys]] of Object.entries(TRIGGERS)) {
      await runner.query(`
        CREATE FUNCTION queue_${table}() RETURNS trigger
        LANGUAGE plpgsql SET search_path FROM CURRENT SET jit = off AS $$
        BEGIN
          INSERT INTO journal_queue (key)
          SELECT ${keys} FROM journal_state WHERE journal_id IS NOT NULL;
          RETURN NULL;
        END $$;
        CREATE TRIGGER queue_for_journal AFTER ${writes} ON ${table}
          FOR EACH ROW WHEN (${condition}) EXECUTE FUNCTION queue_${table}();
      `);
    }
  }

  async down(runner: QueryRunner): Promise<void> {
    const functions = Object.keys(TRIGGERS).map((table) => `queue_${table}`);
    await runner.query(`
      DROP FUNCTION customer_key, ${functions.join(', ')} CASCADE;
      DROP TABLE journal_queue, journal_state;
    `);
  }
}
