import type { MigrationInterface, QueryRunner } from 'typeorm';

/**
 * Earlier releases showed a notice as confirmed if its latest delivery was delivered or had been
 * cleaned up. This stores that as a fact. It is a migration of its own, so that it blocks no write.
 */
export class KeepEarlierConfirmations1798500001000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      INSERT INTO notice_receipts (authorization_id, id, confirmed_at)
      SELECT authorization_id, events.id, latest.finished_at
      FROM events LEFT JOIN (
        SELECT DISTINCT ON (event_id) event_id, status, finished_at FROM deliveries
        WHERE subscriber = 'auth-notify' ORDER BY event_id, id DESC
      ) AS latest ON event_id = events.id
      WHERE type = 'authorization.revoked' AND source <> 'IMPORT'
        AND coalesce(latest.status, 'DELIVERED') = 'DELIVERED'
      ON CONFLICT DO NOTHING;

      INSERT INTO delivery_actions
      SELECT authorization_id, finished_at, deliveries.id, subscriber, 'DISCARD',
             discard_actor, discard_operator, discard_reason
      FROM deliveries JOIN events ON events.id = event_id WHERE status = 'DISCARDED'
      ON CONFLICT DO NOTHING;
    `);
  }

  /** The rows go with their tables, when the migration before this one is undone. */
  down(): Promise<void> {
    return Promise.resolve();
  }
}
