import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { BackgroundTasks, Pacer } from '../../platform';
import { batched, batchedWork, Database, ONE_AT_A_TIME, statement } from '../../platform/database';
import { Subscribers } from '../../platform/events';
import { type Entry, type EntryVersion, LOCAL_ENTRY } from './entry';
import { JournalDatabase } from './journal-database';
import { hasNotGoneBack, JournalGate, type StateRow } from './journal-gate';
import { DatabaseMayBeBehind } from './journal.errors';
import {
  type DatabaseState,
  NO_WAIT_FOR_COMMIT,
  QUEUE_EARLIER_ENDINGS,
  STATE,
  STATE_IF_WHOLE,
} from './main-database.sql';

const POLL_MS = 1000;
const STEP_SIZE = 500;

// Reads the entries for the keys in `$1`, each with the ids of its rows in the queue. A key that is
// not in `$2` is read only if it is queued, or if the filling of a new journal has not reached it.
// The inner SELECTs hide the batch's size, so that PostgreSQL plans the statement only once.
const READ_ENTRIES = statement(`
  WITH queued AS (
    SELECT key, array_agg(id) AS ids FROM journal_queue WHERE key = ANY ((SELECT $1::text[])::text[]) GROUP BY key
  )
  SELECT ${STATE_IF_WHOLE} AS state, (
    SELECT coalesce(json_agg(found), '[]') FROM (
      SELECT key, coalesce(ids, '{}') AS "queueIds", entry.*
      FROM (SELECT DISTINCT unnest((SELECT $1::text[])) AS key) AS wanted LEFT JOIN queued USING (key)
      LEFT JOIN LATERAL (${LOCAL_ENTRY}) AS entry ON true
      WHERE ids IS NOT NULL OR key = ANY ($2)
         OR key COLLATE "C" > (SELECT copied_up_to::text FROM journal_state)
    ) AS found
  ) AS entries`);

// A restore can give an id to another row, so the key must match too.
const DEQUEUE = statement(`
  WITH deleted AS (
    DELETE FROM journal_queue WHERE id = ANY (ARRAY(
      SELECT id FROM journal_queue WHERE id = ANY ($1) AND key = ANY ($2) FOR UPDATE SKIP LOCKED))
  )
  SELECT ${STATE} AS state, ${NO_WAIT_FOR_COMMIT}`);

const READ_QUEUE = statement(`
  SELECT ${STATE_IF_WHOLE} AS state, (SELECT coalesce(max(id), 0)::float FROM journal_queue) AS "lastId", (
    SELECT coalesce(json_agg(page), '[]')
    FROM (SELECT * FROM journal_queue WHERE id > $1 ORDER BY id LIMIT $2) AS page
  ) AS queued`);

/** `body` is null if a trigger queued the key, but there is no ending for it. */
type QueuedEntry = EntryVersion & { body: string | null; queueIds: number[]; state: DatabaseState };

type QueuePage = StateRow & { queued: { id: number; key: string }[]; lastId: number };

/** Copies endings from the main database to the journal. Each method resolves once they are there. */
@Injectable()
export class JournalWriter {
  private readonly readInBatch = batched(
    async (asked: readonly [key: string, always: boolean][]) => {
      const keys = asked.map(([key]) => key);
      const always = asked.filter(([, isAlways]) => isAlways).map(([key]) => key);
      const entries = await this.read(keys, always, this.database.revocations);
      return keys.map((key) => entries.find((entry) => entry.key === key));
    },
    ONE_AT_A_TIME,
  );

  private readonly saveInBatch = batchedWork(
    (entries: readonly QueuedEntry[]) => this.save(entries, this.database.revocations),
    ONE_AT_A_TIME,
  );

  constructor(
    private readonly journal: JournalDatabase,
    private readonly gate: JournalGate,
    private readonly database: Database,
    private readonly pacer: Pacer,
    subscribers: Subscribers,
    tasks: BackgroundTasks,
  ) {
    if (!gate.isEnabled) return;
    // A notice or a webhook says "unbound" too.
    subscribers.holdEachEventUntil(async ({ type, authorizationId }) => {
      gate.assertOpen();
      const isEnding = type === 'authorization.revoked' || type === 'authorization.erased';
      if (isEnding) await this.writeIfQueued([authorizationId]);
    });
    const task = tasks.every('write the journal', POLL_MS, async (signal) => {
      await this.writeAllQueued(signal);
      const more = await database.unbindingWork.query<object[]>(QUEUE_EARLIER_ENDINGS, [
        pacer.stepSize(10 * STEP_SIZE),
      ]);
      if (more.length > 0) task.wake();
    });
  }

  /** For a call that has made or repeated an ending. It always writes, so it fails while the journal is down. */
  write(key: string): Promise<void> {
    return this.writeOne(key, true);
  }

  /** For a call that has only read these endings. It writes only those that the journal may lack. */
  async writeIfQueued(keys: string[]): Promise<void> {
    await Promise.all(keys.map((key) => this.writeOne(key, false)));
  }

  /** Writes all that has been queued so far: by bulk work, before a crash, or without the setting. */
  async writeAllQueued(signal?: AbortSignal): Promise<void> {
    if (!this.gate.isEnabled) return;
    const { unbindingWork: pool } = this.database;
    let after = 0;
    let until: number | undefined;
    const step = async (size: number) => {
      const { queued, lastId } = await this.gate.read<QueuePage>(() =>
        this.database.run(READ_QUEUE, [after, size], pool),
      );
      if (queued.length > 0) {
        await this.save(
          await this.read(
            queued.map(({ key }) => key),
            [],
            pool,
          ),
          pool,
        );
      }
      after = queued.at(-1)?.id ?? Infinity;
      return { count: queued.length, complete: after >= (until ??= lastId) };
    };
    await this.pacer.steps(step, { signal, size: STEP_SIZE });
  }

  private async writeOne(key: string, always: boolean): Promise<void> {
    const entry = this.gate.isEnabled && (await this.readInBatch([key, always]));
    if (entry) await this.saveInBatch(entry);
  }

  private async read(
    keys: string[],
    always: string[],
    pool: EntityManager,
  ): Promise<QueuedEntry[]> {
    const { entries, state } = await this.gate.read<StateRow & { entries: QueuedEntry[] }>(() =>
      this.database.run(READ_ENTRIES, [keys, always], pool),
    );
    return entries.map((entry) => ({ ...entry, state }));
  }

  private async save(queued: readonly QueuedEntry[], pool: EntityManager): Promise<void> {
    const latest = queued.at(-1);
    if (!latest) return;
    // One statement cannot write a key twice, so the copy that was read last is taken.
    const byKey = new Map(queued.map((entry) => [entry.key, entry]));
    const entries = [...byKey.values()];
    await this.journal.write(
      latest.state,
      entries.filter((entry): entry is QueuedEntry & Entry => entry.body !== null),
    );

    // If the database failed over during the write, a follower may have missed these entries. This
    // statement then fails, so the caller does not say "unbound" before the follower has them.
    const values = [entries.flatMap(({ queueIds }) => queueIds), [...byKey.keys()]];
    const { state } = await this.gate.read(() =>
      this.database.run<StateRow>(DEQUEUE, values, pool),
    );
    if (!entries.every((entry) => hasNotGoneBack(state, entry.state))) {
      throw new DatabaseMayBeBehind();
    }
  }
}
