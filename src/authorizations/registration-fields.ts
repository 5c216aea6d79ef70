import type { Authorization } from './authorization.entity';
import type { ConsentDto, TokenPairDto } from './registration.dto';

// The plain forms in which registrations are stored and compared: two that mean the same are equal.

const DEFAULT_SCOPES = ['AGREEMENT_PAY'];

export function consentFields(consent: ConsentDto | Authorization) {
  return {
    customerId: consent.customerId,
    authClientId: consent.authClientId,
    referenceMerchantId: consent.referenceMerchantId,
    merchantName: consent.merchantName.normalize(),
    merchantLogoUrl: consent.merchantLogoUrl ?? null,
    merchantAccountUrl: consent.merchantAccountUrl ?? null,
    acquirerId: consent.acquirerId ?? null,
    referenceAgreementId: consent.referenceAgreementId ?? null,
    scopes: [...new Set(consent.scopes ?? DEFAULT_SCOPES)].sort(),
  };
}

export function pairFields(pair: TokenPairDto) {
  return {
    accessToken: pair.accessToken,
    accessTokenExpiryTime: pair.accessTokenExpiryTime.toISOString(),
    refreshToken: pair.refreshToken ?? null,
    refreshTokenExpiryTime: pair.refreshTokenExpiryTime?.toISOString() ?? null,
  };
}

export function differingFields<T extends object>(one: T, other: T): string[] {
  const names = Object.keys(one) as (keyof T & string)[];
  return names.filter((name) => JSON.stringify(one[name]) !== JSON.stringify(other[name]));
}
