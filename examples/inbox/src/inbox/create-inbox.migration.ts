import type { QueryRunner } from 'typeorm';

export class CreateInbox1800000000000 {
  up = (runner: QueryRunner) =>
    runner.query(`
      CREATE TABLE inbox_messages (
        id uuid PRIMARY KEY, authorization_id uuid NOT NULL, customer text NOT NULL,
        text text NOT NULL, time timestamptz NOT NULL);
      CREATE INDEX ON inbox_messages (authorization_id);
      CREATE INDEX ON inbox_messages (customer, time)`);

  down = (runner: QueryRunner) => runner.query('DROP TABLE inbox_messages');
}
