import { Injectable, type OnApplicationShutdown } from '@nestjs/common';
import { Pool } from 'pg';
import { v7 } from 'uuid';
import { Log, Settings } from '../../platform';
import {
  isMissingTable,
  openPool,
  poolConfig,
  statement,
  type Statement,
  timeoutsFor,
} from '../../platform/database';
import { type Entry, type EntryVersion, STAGE, supersedesSql } from './entry';
import { JournalUnavailable, NotAJournal } from './journal.errors';
import type { DatabaseState } from './main-database.sql';

/** One connection each for the follower, for requests and for bulk work. */
const POOL_SIZE = 3;
/** A command has no `DATABASE_TIMEOUT_MS`, but must not wait for ever on a frozen journal. */
const COMMAND_TIMEOUT_MS = 10_000;

// An entry has about 2 KB. PostgreSQL would by default compress each one while a caller waits.
export const CREATE_TABLES = `
  CREATE TABLE journal (id uuid PRIMARY KEY, deployment uuid NOT NULL, head bigint NOT NULL);
  CREATE TABLE journal_entries (
    key        text COLLATE "C" PRIMARY KEY,
    position   bigint NOT NULL UNIQUE,
    stage      integer NOT NULL,
    revocation uuid NOT NULL,
    size       integer NOT NULL,
    body       text NOT NULL
  ) WITH (toast_tuple_target = 8160)`;

// Each write locks the journal's one row until it commits, so positions commit in order.
const WRITE = statement(`
  WITH given AS (
    SELECT * FROM unnest($3::text[], $4::int[], $5::uuid[], $6::int[], $7::text[])
    WITH ORDINALITY AS given (key, stage, revocation, size, body, number)
  ), moved AS (
    UPDATE journal SET head = head + cardinality($3) WHERE id = $1 AND head >= $2
    RETURNING head - cardinality($3) AS start
  ), written AS (
    INSERT INTO journal_entries AS stored
    SELECT key, start + number, stage, revocation, size, body FROM given, moved
    ON CONFLICT (key) DO UPDATE
    SET (position, stage, revocation, size, body) =
        (excluded.position, excluded.stage, excluded.revocation, excluded.size, excluded.body)
    WHERE NOT ${supersedesSql('stored', 'excluded')} AND stored.body <> excluded.body
  )
  SELECT FROM moved`);

// An erased record's entry makes the early cancellations of its tokens needless, and their reasons
// are free text. In JSON, a hash begins with two characters that the key does not have.
const DROP_EARLY_CANCELLATIONS = `
  DELETE FROM journal_entries WHERE key = ANY (ARRAY(
    SELECT substr(token ->> 'hash', 3)
    FROM unnest($1::json[]) AS body, json_array_elements(body -> 'tokens') AS token))`;

const READ_PAGE = `
  SELECT id, deployment, head::float, (
    SELECT coalesce(json_agg(page), '[]') FROM (
      SELECT key, position, stage, revocation, size FROM journal_entries
      WHERE position > $1 ORDER BY position LIMIT $2
    ) AS page
  ) AS versions FROM journal`;

export interface JournalPage {
  id: string;
  deployment: string;
  /** The highest position that has been given out. */
  head: number;
  versions: (EntryVersion & { position: number })[];
}

/** The second database, which `JOURNAL_DATABASE_URL` names. */
@Injectable()
export class JournalDatabase implements OnApplicationShutdown {
  /** Whether the latest statement got an answer. */
  isReachable = false;
  private readonly pool?: Pool;

  constructor(settings: Settings, log: Log) {
    const { journalUrl, timeoutMs } = settings.database;
    if (!journalUrl) return;
    const config = { ...poolConfig(journalUrl, timeoutsFor(settings)), max: POOL_SIZE };
    this.pool = openPool(config, timeoutMs || COMMAND_TIMEOUT_MS, log);
  }

  /** Stores the entries, unless the journal has copies that supersede them. */
  async write({ journalId, position }: DatabaseState, entries: Entry[]): Promise<void> {
    const columns = (['key', 'stage', 'revocation', 'size', 'body'] as const).map((name) =>
      entries.map((entry) => entry[name]),
    );
    const written = await this.query(WRITE, [journalId, position, ...columns]);
    if (written.length === 0) {
      throw new JournalUnavailable(new Error('It is not the journal that the database follows.'));
    }
    const erased = entries.filter(({ stage }) => stage === STAGE.erased).map(({ body }) => body);
    if (erased.length > 0) await this.query({ text: DROP_EARLY_CANCELLATIONS }, [erased]);
  }

  async readPage(after: number, limit: number): Promise<JournalPage> {
    const [page] = await this.query<JournalPage>({ text: READ_PAGE }, [after, limit]);
    if (!page) throw new JournalUnavailable(new Error('Its table "journal" is empty.'));
    return page;
  }

  readEntries(keys: string[]): Promise<Entry[]> {
    const text =
      'SELECT key, stage, revocation, size, body FROM journal_entries WHERE key = ANY ($1)';
    return this.query<Entry>({ text }, [keys]);
  }

  /** Makes this a new journal, which the main database then fills again. */
  async renew(id: string): Promise<void> {
    await this.query({ text: 'UPDATE journal SET id = $2 WHERE id = $1' }, [id, v7()]);
  }

  async onApplicationShutdown(): Promise<void> {
    if (this.pool && !this.pool.ending) await this.pool.end();
  }

  private async query<Row extends object>(statement: Statement, values: unknown[]): Promise<Row[]> {
    try {
      const result = await this.pool?.query<Row>(statement, values);
      this.isReachable = true;
      return result?.rows ?? [];
    } catch (error) {
      this.isReachable = false;
      throw new JournalUnavailable(isMissingTable(error) ? new NotAJournal() : error);
    }
  }
}
