import { AUTHORIZATION_STATUSES, type AuthorizationStatus } from '../authorizations';
import { Choice, PageQuery } from '../platform';

export class WalletListQuery extends PageQuery {
  @Choice(AUTHORIZATION_STATUSES, { optional: true })
  status?: AuthorizationStatus;
}
