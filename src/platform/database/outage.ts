import { DatabaseError } from 'pg';
import { QueryFailedError, QueryRunnerAlreadyReleasedError } from 'typeorm';
import { codeOf, messageOf } from '../errors';

/** The SQLSTATEs for a lost connection, low resources, a shutdown, a timeout or a read-only server. */
const OUTAGE_STATE = /^(08|53|57|25P03|25006)/;
/** The pool's own errors have neither a class nor a code. */
const POOL_TIMEOUT = /^timeout exceeded when trying to connect|due to connection timeout$/;

/** A connection could not be made, or could not be trusted to the end of its work. */
export class ConnectionFailed extends Error {
  static from(cause: unknown): ConnectionFailed {
    if (cause instanceof ConnectionFailed) return cause;
    return new ConnectionFailed(messageOf(cause), { cause });
  }
}

/** Looks at where an error came from, because a team's HTTP call can fail with ECONNRESET too. */
export function isDatabaseOutage(error: unknown): boolean {
  if (error instanceof QueryFailedError) return isDatabaseOutage(error.driverError);
  if (error instanceof DatabaseError) return OUTAGE_STATE.test(error.code ?? '');
  return (
    error instanceof ConnectionFailed ||
    error instanceof QueryRunnerAlreadyReleasedError ||
    POOL_TIMEOUT.test(messageOf(error))
  );
}

export function isMissingTable(error: unknown): boolean {
  return codeOf(error) === '42P01';
}
