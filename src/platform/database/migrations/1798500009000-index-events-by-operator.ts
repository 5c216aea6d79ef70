import type { MigrationInterface, QueryRunner } from 'typeorm';
import { createIndexConcurrently } from '../concurrent-index';

/**
 * Serves the filter `person` of `GET /events`. An unbinding by a merchant or a customer has no
 * operator, so it adds nothing to this index.
 */
export class IndexEventsByOperator1798500009000 implements MigrationInterface {
  readonly transaction = false;

  async up(runner: QueryRunner): Promise<void> {
    await createIndexConcurrently(
      runner,
      'events_by_operator',
      'ON events (type, source, lower(operator), occurred_at, id) WHERE operator IS NOT NULL',
    );
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('DROP INDEX events_by_operator');
  }
}
