import { isUUID } from 'class-validator';
import { IsNull, LessThanOrEqual, Not, Raw } from 'typeorm';
import type { Conditions } from './authorization-filter';
import type { Authorization } from './authorization.entity';
import { isCustomer } from './customer-id';

// The wallet's page shows the last six characters of an authorization's id as its "Reference".
const CUSTOMER_AND_REFERENCE = [
  /^(?<customerId>.+?)[\s,]+(?<reference>[\da-f]{6})$/i,
  /^(?<reference>[\da-f]{6})[\s,]+(?<customerId>.+)$/i,
];

/** What comes with a value that is copied from a header, a JSON body or a page, outermost first. */
const WRAPPINGS = [
  /\p{Format}/gu,
  /^["']?(authorization|(access|refresh)_?token)["']?\s*[:=]/i,
  /^["'`“‘]+|["'`”’]*[,;]?$/g,
  /^(authorization:\s*)?bearer\s/i,
  /(?<=^|[\s,])reference:?(?=\s|$)/i,
];

/** Returns the term as it was given, and also without its wrappings if it has any. */
export function readingsOf(term: string): string[] {
  const bare = WRAPPINGS.reduce((text, wrapping) => text.trim().replace(wrapping, ''), term).trim();
  // An empty id would match every erased record.
  return bare && bare !== term ? [term, bare] : [term];
}

/** Lists each thing that a search term could be. A record must meet one of these conditions. */
export function meaningsOf(term: string): Conditions[] {
  const withReference = CUSTOMER_AND_REFERENCE.flatMap((pattern) => {
    const { customerId, reference } = pattern.exec(term)?.groups ?? {};
    if (!customerId || !reference) return [];
    const id = Raw((column) => `right(CAST(${column} AS text), 6) = lower(:reference)`, {
      reference,
    });
    return { customerId: isCustomer(customerId), id };
  });
  return [
    ...(isUUID(term) ? [{ id: term }] : []),
    { customerId: isCustomer(term) },
    { authClientId: term },
    { referenceMerchantId: term },
    { referenceAgreementId: term },
    ...withReference,
  ];
}

/**
 * Divides all records into four groups: with an unexpired token, perhaps renewable, lapsed, and
 * revoked. The second group has no expiry for a refresh token. Only decrypting can tell whether
 * such a record has a refresh token that lasts for ever, or none at all.
 */
export function liveFirstGroups(now: Date): Conditions[] {
  const isAnyUnexpired = Raw((access) => `greatest(${access}, refresh_token_expiry_time) > :now`, {
    now,
  });
  const expired = { revokedAt: IsNull(), accessTokenExpiryTime: LessThanOrEqual(now) };
  return [
    { revokedAt: IsNull(), accessTokenExpiryTime: isAnyUnexpired },
    { ...expired, refreshTokenExpiryTime: IsNull() },
    { ...expired, refreshTokenExpiryTime: LessThanOrEqual(now) },
    { revokedAt: Not(IsNull()) },
  ];
}

/**
 * The customer's other unrevoked records that may be with the same merchant. One merchant can have
 * a client id for each of its acquirers, so the same name counts too, as it does in the wallet.
 */
export function othersWithMerchant(record: Authorization): Conditions[] {
  const { id, customerId, authClientId, merchantName } = record;
  const others = { id: Not(id), customerId: isCustomer(customerId), revokedAt: IsNull() };
  const sameName = Raw((name) => `lower(trim(${name})) = lower(trim(:merchantName))`, {
    merchantName,
  });
  return [
    { ...others, authClientId },
    { ...others, merchantName: sameName },
  ];
}
