import { codeOf, DomainError } from '../errors';

const LOCK_NOT_AVAILABLE = '55P03';

/** Another database client holds a lock that the work needs. Nothing was changed. */
export class RowLocked extends DomainError {
  /** `ids` are the locked authorizations, where they are known. */
  constructor(readonly ids: string[] = []) {
    const message = 'Another database client has locked the record. Try again.';
    super('unavailable', 'DATABASE_UNAVAILABLE', message);
  }
}

/** Whether PostgreSQL gave up on a lock, because of `lock_timeout` or NOWAIT. */
export function isLockTimeout(error: unknown): boolean {
  return codeOf(error) === LOCK_NOT_AVAILABLE;
}

/** Turns PostgreSQL's lock timeout into `RowLocked`, and returns any other error as it is. */
export function explainLockTimeout(error: unknown): unknown {
  return isLockTimeout(error) ? new RowLocked() : error;
}
