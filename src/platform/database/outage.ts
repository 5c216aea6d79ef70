import { codeOf, messageOf } from '../errors';

// SQLSTATE classes: connection (08), resources (53), shutdown or timeout (57), lost transaction.
const OUTAGE_CODE = /^(08|53|57|25P03|E(CONNREFUSED|CONNRESET|PIPE|TIMEDOUT|NOTFOUND|AI_AGAIN))/;
// `pg` and TypeORM give these no code.
const OUTAGE_MESSAGE =
  /Connection terminated|timeout exceeded when trying to connect|not queryable|already released/;

export function isDatabaseOutage(error: unknown): boolean {
  return OUTAGE_CODE.test(codeOf(error) ?? '') || OUTAGE_MESSAGE.test(messageOf(error));
}
