import { Injectable } from '@nestjs/common';
import { Settings } from '../../platform';
import { isMissingTable } from '../../platform/database';
import { DatabaseMayBeBehind } from './journal.errors';
import type { DatabaseState } from './main-database.sql';

/**
 * Refuses to answer from a database that may lack an ending. It trusts the database that
 * `JournalFollower` has compared with the journal, until that is replaced or goes back in time.
 */
@Injectable()
export class JournalGate {
  readonly isEnabled: boolean;
  /** `JournalFollower` sets this, to start at once when the database has changed. */
  onChange?: () => void;
  private trusted?: DatabaseState;
  private cause?: unknown;

  constructor({ database }: Settings) {
    this.isEnabled = database.journalUrl !== undefined;
  }

  /** The error that callers get, or undefined while the gate is open. */
  get refusal(): DatabaseMayBeBehind | undefined {
    return this.isEnabled && !this.trusted ? new DatabaseMayBeBehind(this.cause) : undefined;
  }

  assertOpen(): void {
    const { refusal } = this;
    if (refusal) throw refusal;
  }

  /** Runs a statement that also selects `STATE`, and returns its row only if that state is trusted. */
  async read<Row extends StateRow>(
    run: () => Promise<Row[]>,
  ): Promise<Row & { state: DatabaseState }> {
    const { trusted, cause } = this;
    if (!trusted) throw new DatabaseMayBeBehind(cause);
    const row = await this.observe(run);
    if (!hasNotGoneBack(row.state, trusted)) throw new DatabaseMayBeBehind();
    return row;
  }

  /** Runs such a statement even while the gate is closed, and closes it if the state is not trusted. */
  async observe<Row extends StateRow>(
    run: () => Promise<Row[]>,
  ): Promise<Row & { state: DatabaseState }> {
    // A position that is saved while the statement runs must not make its answer look like a step back.
    const { trusted } = this;
    const [row] = await run().catch((error: unknown) => {
      if (isMissingTable(error)) return [];
      throw error;
    });
    if (trusted && !(row?.state && hasNotGoneBack(row.state, trusted))) {
      this.close();
      this.onChange?.();
    }
    if (!row?.state) {
      throw new DatabaseMayBeBehind(new Error('A restore is under way, or has failed.'));
    }
    return { ...row, state: row.state };
  }

  open(state: DatabaseState): void {
    this.trusted = state;
  }

  close(cause?: unknown): void {
    this.trusted = undefined;
    this.cause = cause;
  }
}

export interface StateRow {
  state: DatabaseState | null;
}

/** Whether `now` is the same database as `before`, at the same or a later position or journal. */
export function hasNotGoneBack(now: DatabaseState, before: DatabaseState): boolean {
  if (now.fingerprint !== before.fingerprint) return false;
  return now.journalId === before.journalId
    ? now.position >= before.position
    : now.journalId > before.journalId;
}
