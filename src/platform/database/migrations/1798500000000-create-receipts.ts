import type { MigrationInterface, QueryRunner } from 'typeorm';

export class CreateReceipts1798500000000 implements MigrationInterface {
  async up(runner: QueryRunner): Promise<void> {
    await runner.query(`
      CREATE TABLE notice_receipts (
        authorization_id uuid,
        id               uuid,
        confirmed_at     timestamptz,
        token_hash       bytea,
        response_time    text,
        signature        text,
        body             text,
        PRIMARY KEY (authorization_id, id)
      );
      CREATE TABLE delivery_actions (
        authorization_id uuid,
        at               timestamptz,
        delivery_id      bigint,
        subscriber       text NOT NULL,
        action           text NOT NULL,
        actor            text NOT NULL,
        operator         text,
        reason           text,
        PRIMARY KEY (authorization_id, at, delivery_id)
      );
      ALTER TABLE deliveries ADD payload text;

      -- A worker of release 0.2 keeps no receipt, so this notes the confirmation for it.
      CREATE FUNCTION keep_confirmation() RETURNS trigger
      LANGUAGE plpgsql SET search_path FROM CURRENT AS $$
      BEGIN
        INSERT INTO notice_receipts (authorization_id, id, confirmed_at)
        SELECT authorization_id, id, NEW.finished_at FROM events
        WHERE id = NEW.event_id AND NOT EXISTS (
          SELECT FROM notice_receipts WHERE authorization_id = events.authorization_id)
        ON CONFLICT DO NOTHING;
        RETURN NULL;
      END $$;
      CREATE TRIGGER keep_confirmation AFTER UPDATE OF status ON deliveries FOR EACH ROW
        WHEN (NEW.subscriber = 'auth-notify' AND NEW.status = 'DELIVERED')
        EXECUTE FUNCTION keep_confirmation();
    `);
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query(`
      DROP FUNCTION keep_confirmation CASCADE;
      ALTER TABLE deliveries DROP payload;
      DROP TABLE delivery_actions, notice_receipts;
    `);
  }
}
