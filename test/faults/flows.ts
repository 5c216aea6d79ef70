import { issueCode, redeem, revokeAll, times } from '../support';
import { HttpPool } from './rig/http-pool';
import { within } from './rig/timing';

export const statusOf = async (answer) => (await answer).result.resultStatus;

/** As `times`, but never so many at once that a busy machine would miss a deadline. */
export async function inTens(count, make) {
  const made = [];
  while (made.length < count) {
    made.push(...(await times(Math.min(10, count - made.length), (n) => make(made.length + n))));
  }
  return made;
}

/** A check of this binding that is cheap enough to make by the thousand. */
export function quickCheck({ credentials }, { port }, { accessToken }) {
  const http = new HttpPool(port);
  const headers = [`authorization: Bearer ${credentials.apiKeys.check}`];
  const sent = JSON.stringify({ accessToken });
  return async () => {
    const { body = '{}' } = await http.post('/internal/v1/tokens/check', headers, sent);
    return JSON.parse(body);
  };
}

export async function unbindInWallet(first, second, binding) {
  expect((await first.consult(binding)).body).toMatchObject({ allowUnbinding: true });
  expect((await second.unbind(binding)).body).toMatchObject({ status: 'REVOKED' });
}

/** Binds, refreshes and unbinds in every way, across two instances. Gives what it unbound. */
export async function everyFlow([a, b = a]) {
  const accessTokenExpiryTime = '2099-02-01T10:00:00.000Z';
  const bind = () => a.bind({ accessTokenExpiryTime });
  const [wallet, support, bulk] = await Promise.all([bind(), bind(), bind()]);
  const live = await b.check(wallet.accessToken);
  expect(live).toMatchObject({ active: true, accessTokenExpiryTime, scopes: ['AGREEMENT_PAY'] });
  const list = await b.asCustomer(wallet.customerId, 'GET', '/wallet/v1/authorizations');
  expect(list.body).toMatchObject({ items: [{ status: 'ACTIVE', accessTokenExpiryTime }] });

  const merchant = await a.refresh(await redeem(b, await issueCode(a)));
  expect(merchant.result.resultStatus).toBe('S');

  expect(await statusOf(a.cancelToken(merchant))).toBe('S');
  expect(await statusOf(b.cancelToken(merchant))).toBe('S');
  await unbindInWallet(a, b, wallet);
  expect((await b.revoke(support, 'Complaint')).body).toMatchObject({ status: 'REVOKED' });
  expect((await revokeAll(a, { customerId: bulk.customerId })).body).toMatchObject({
    revoked: 1,
    complete: true,
  });

  const unbound = [merchant, wallet, support, bulk];
  for (const binding of unbound) {
    expect(await a.check(binding.accessToken)).toEqual({ active: false, reason: 'REVOKED' });
    expect(await statusOf(b.refresh(binding))).toBe('F');
  }
  return unbound;
}

/** A claim that a fault cut short waits out its lease. */
export function untilHeard(fleet, bindings) {
  return within(60, () => bindings.every((binding) => fleet.hasHeardOf(binding)));
}
