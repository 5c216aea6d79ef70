import type { MigrationInterface, QueryRunner } from 'typeorm';

export class TrackErasedStores1798500004000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    // An erasure by release 0.2 left the time of the last refusal behind.
    await runner.query(`
      UPDATE authorizations SET last_refused_at = NULL
      WHERE erased_at IS NOT NULL AND last_refused_at IS NOT NULL;
      ALTER TABLE erasure_requests ADD customer_id text, ADD pending_stores text[];
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE erasure_requests DROP customer_id, DROP pending_stores');
  }
}
