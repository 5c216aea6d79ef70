import type { NewAuthorization, RegistrationOutcome } from '../authorizations';
import { type BadRow, lockedRow } from './formats/rows';

const BATCH_SIZE = 500;

export class ImportTally {
  created = 0;
  existing = 0;
  refused = 0;
  /** Created rows that the file gives as revoked. */
  history = 0;
  /** Rows that are live in the file, but that an early cancellation revoked. */
  canceledEarly = 0;
  /** Existing records that were live, and that were revoked because the file says so. */
  caughtUp = 0;
}

/** Rows of the file that are stored together. */
export class Batch {
  readonly badRows: BadRow[] = [];
  /** The rows to store, each with its line number. */
  readonly rows = new Map<NewAuthorization, number>();
  private readonly hashes = new Set<string>();

  get isFull(): boolean {
    return this.rows.size + this.badRows.length >= BATCH_SIZE;
  }

  add(incoming: NewAuthorization, line: number): void {
    this.rows.set(incoming, line);
    for (const hash of incoming.hashes) this.hashes.add(hash);
  }

  sharesTokenWith(other: Batch): boolean {
    return [...this.hashes].some((hash) => other.hashes.has(hash));
  }

  /** Counts what became of each row, and adds the refused ones to `badRows`. */
  count(outcomes: Map<NewAuthorization, RegistrationOutcome>, tally: ImportTally): void {
    for (const [incoming, outcome] of outcomes) {
      const line = this.rows.get(incoming) ?? 0;
      if (outcome.result === 'locked') this.badRows.push(lockedRow(line));
      else if (outcome.result === 'conflict') {
        const consequence = incoming.isRevoked ? ', so this row does not revoke it' : '';
        const message = `differs from the record that has the same token${consequence}`;
        this.badRows.push({ line, problems: outcome.fields.map((field) => ({ field, message })) });
      } else {
        tally[outcome.result]++;
        if (outcome.isRevokedNow) tally[incoming.isRevoked ? 'caughtUp' : 'canceledEarly']++;
        if (outcome.result === 'created' && incoming.isRevoked) tally.history++;
      }
    }
    tally.refused += this.badRows.length;
    this.badRows.sort((one, other) => one.line - other.line);
  }
}
