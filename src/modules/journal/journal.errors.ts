import { DomainError, SetupError } from '../../platform';
import type { DatabaseState } from './main-database.sql';

// Callers treat both errors like any other outage of the database, so they share its code.

export class JournalUnavailable extends DomainError {
  constructor(cause?: unknown) {
    super('unavailable', 'DATABASE_UNAVAILABLE', 'The journal cannot be used. Try again.', {
      cause,
    });
  }
}

export class DatabaseMayBeBehind extends DomainError {
  constructor(cause?: unknown) {
    const message =
      cause instanceof JournalUnavailable
        ? 'The database may have gone back in time, and the journal cannot be asked. Try again.'
        : 'The database has not caught up with the journal yet. Try again.';
    super('unavailable', 'DATABASE_UNAVAILABLE', message, { cause });
  }
}

export class NotAJournal extends SetupError {
  constructor() {
    super(
      'JOURNAL_DATABASE_URL names a database that is not a journal yet. It must be an empty ' +
        'database on another server, and never the main database. Then run: mpp-auth migrate',
    );
  }
}

/** Throws unless the main database may use this journal. */
export function assertBelongsTo(
  journal: { id: string; deployment: string },
  state: DatabaseState,
): void {
  if (journal.deployment !== state.deployment) {
    throw new SetupError(
      `JOURNAL_DATABASE_URL names the journal of another deployment (${journal.deployment}). ` +
        `The main database is of deployment ${state.deployment}, and needs a journal of its own.`,
    );
  }
  if (journal.id < state.journalId) {
    throw new SetupError(
      'JOURNAL_DATABASE_URL names a journal that has been replaced by a newer one.',
    );
  }
}
