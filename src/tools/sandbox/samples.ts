import { DataSource } from 'typeorm';
import { REFUSE_REASON } from '../simulator';
import type { LocalService } from './local-service';

const DAY_MS = 86_400_000;

export const CUSTOMER_ID = 'sandbox-customer';

export const merchant = (number: number, merchantName: string) => ({
  authClientId: `218812000000000${number}`,
  referenceMerchantId: `M000${number}`,
  merchantName,
  merchantAccountUrl: `https://merchant-${number}.example/account`,
});

export const ALLOWING_MERCHANT = merchant(1, 'Lantern Music');
export const REFUSING_MERCHANT = merchant(2, 'Harbour Bikes');
export const EXPIRED_SAMPLE = {
  ...merchant(3, 'Old Town News'),
  accessTokenExpiryTime: daysAgo(12),
};

/** Returns the dates of an authorization that is `days` old and whose access token is still valid. */
const boundFor = (days: number) => ({
  createdAt: daysAgo(days),
  accessTokenExpiryTime: daysAgo((days % 365) - 365),
});

/** The authorizations of each merchant. Together they cover every state that the wallet pages show. */
const SAMPLES = [
  [{ ...ALLOWING_MERCHANT, ...boundFor(23) }],
  [{ ...REFUSING_MERCHANT, ...boundFor(71), scopes: ['AGREEMENT_PAY', 'USER_LOGIN_ID'] }],
  // This merchant has two authorizations.
  [
    { ...merchant(4, 'Skyline Video'), ...boundFor(118), referenceAgreementId: 'SV-FAMILY-2041' },
    { ...merchant(4, 'Skyline Video'), ...boundFor(204), referenceAgreementId: 'SV-SPORT-1187' },
  ],
  // Only the access token has expired.
  [{ ...EXPIRED_SAMPLE, createdAt: daysAgo(377), refreshTokenExpiryTime: daysAgo(-170) }],
  // These monthly passes have fully expired. The active authorization after them is older than all.
  Array.from({ length: 55 }, (_, month) => ({
    ...merchant(5, 'Metro Parking'),
    referenceAgreementId: `PASS-${1055 - month}`,
    createdAt: daysAgo(430 + month * 30),
    accessTokenExpiryTime: daysAgo(402 + month * 30),
    refreshTokenExpiryTime: daysAgo(400 + month * 30),
  })),
  [{ ...merchant(6, 'Riverside Water'), ...boundFor(2300) }],
];

const ANY_ERASED = 'SELECT FROM authorizations WHERE erased_at IS NOT NULL LIMIT 1';

/** Adds the samples of each merchant that has none yet, so a restart keeps the user's changes. */
export async function addSamples(service: LocalService): Promise<void> {
  service.alipay.refusals.set(REFUSING_MERCHANT.authClientId, REFUSE_REASON);
  // An erased record names no customer, so erased samples would look as if they were never added.
  const erased = await service.app.get(DataSource).query<unknown[]>(ANY_ERASED);
  if (erased.length > 0) return;

  for (const samples of SAMPLES) {
    const path = `/internal/v1/authorizations?customerId=${CUSTOMER_ID}&authClientId=${samples[0]?.authClientId ?? ''}`;
    const { body } = await service.asInternal<{ items: unknown[] }>('support', 'GET', path);
    if (body.items.length > 0) continue;
    // Register one at a time, because parallel requests can time out on a busy machine.
    for (const sample of samples) await service.bind({ ...sample, customerId: CUSTOMER_ID });
  }
}

function daysAgo(days: number): string {
  return new Date(Date.now() - days * DAY_MS).toISOString();
}
