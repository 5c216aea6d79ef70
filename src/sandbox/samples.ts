import type { Callers } from './callers';

export const CUSTOMER_ID = 'sandbox-customer';

const merchant = (number: number, merchantName: string) => ({
  authClientId: `218812000000000${number}`,
  referenceMerchantId: `M000${number}`,
  merchantName,
  merchantAccountUrl: `https://merchant-${number}.example/account`,
});

export const ALLOWS = merchant(1, 'Lantern Music');
export const REFUSES = merchant(2, 'Harbour Bikes');
export const EXPIRED = {
  ...merchant(3, 'Old Town News'),
  accessTokenExpiryTime: '2025-01-01T00:00:00Z',
};

export const REFUSE_REASON = 'There is an unpaid order on this account.';

/** Adds the samples at the first start only: after that, the data is the user's. */
export async function addSamples(service: Callers): Promise<void> {
  service.alipay.refusals.set(REFUSES.authClientId, REFUSE_REASON);

  for (const sample of [EXPIRED, REFUSES, ALLOWS]) {
    const path = `/internal/v1/authorizations?customerId=${CUSTOMER_ID}&authClientId=${sample.authClientId}`;
    const { body } = await service.asInternal<{ items: unknown[] }>('support', 'GET', path);
    if (body.items.length === 0) await service.bind({ ...sample, customerId: CUSTOMER_ID });
  }
}
