import { ERASED } from '../../../platform/events';
import type { NewAuthorization } from './record-writer';
import { differingFields } from './registration-fields';
import type { StoredToken } from './registration.store';

type Resolution = { action: 'keep' | 'revoke' } | { action: 'refuse'; fields: string[] };

/**
 * Decides what happens when a token of `incoming` is already stored. The stored authorization is
 * kept or revoked, or `incoming` is refused. A revoked authorization never becomes live again.
 */
export function resolveConflict(
  incoming: NewAuthorization,
  stored: StoredToken,
  isCanceledEarly: boolean,
): Resolution {
  const fields = differingFields(incoming.consent, stored.consent);
  const hasSameParties = !fields.includes('customerId') && !fields.includes('authClientId');
  const hasSameAccessToken = stored.hash === incoming.pair.accessToken;

  // An erased record has no customer to compare with. A new access token is stored as revoked.
  if (stored.consent.customerId === ERASED) {
    if (fields.includes('authClientId')) return { action: 'refuse', fields: ['authClientId'] };
    return { action: hasSameAccessToken ? 'keep' : 'revoke' };
  }

  // Other differences do not matter here: a merchant's new name must not keep a revoked token live.
  if (incoming.isRevoked && hasSameParties) {
    return { action: hasSameAccessToken && stored.isRevoked ? 'keep' : 'revoke' };
  }

  // Only the refresh token matches, so the issuer has made a new access token without telling us.
  // If that token has been canceled, or the record has ended, it is stored as revoked.
  if (!hasSameAccessToken) {
    if (hasSameParties && (isCanceledEarly || stored.isRevoked)) return { action: 'revoke' };
    return { action: 'refuse', fields: ['accessToken'] };
  }

  if (stored.pair && !incoming.isRevoked) {
    fields.push(...differingFields(incoming.pair, stored.pair));
  }
  return fields.length === 0 ? { action: 'keep' } : { action: 'refuse', fields };
}
