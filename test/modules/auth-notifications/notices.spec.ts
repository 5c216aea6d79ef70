import { generateRsaKeys, generateSecret } from '../../../src/platform';
import {
  callsTo,
  caseFile,
  logsOf,
  NOTIFY,
  sql,
  until,
  useService,
  withInstance,
  withService,
} from '../../support';
import { eraseFully } from '../privacy/erasing';

let service;
useService((started) => (service = started));

const result = (resultStatus, resultCode) => ({ result: { resultStatus, resultCode } });
const fromNow = (minutes) => new Date(service.clock.now().getTime() + minutes * 60_000);
const pair = (fields = {}) => ({
  accessToken: generateSecret(),
  accessTokenExpiryTime: fromNow(600),
  refreshToken: generateSecret(),
  ...fields,
});
const put = ({ id }, body) =>
  service.asInternal('issue', 'PUT', `/internal/v1/authorizations/${id}/tokens`, body);
const cancel = async ({ accessToken }) => (await service.cancelToken({ accessToken })).result;
const stateOf = async ({ accessToken }) => (await service.check(accessToken)).reason ?? 'ACTIVE';
const noticeState = async (binding) => (await caseFile(service, binding)).revocation.authNotify;

/** How many notices Alipay+ was sent for each of these tokens. */
async function noticeCounts(...pairs) {
  await service.settle();
  return pairs.map((each) => callsTo(service, NOTIFY, each).length);
}

const REFRESHES = {
  applyToken: (binding) => service.refresh(binding),
  async "the wallet's issuer"(binding) {
    const next = pair();
    await put(binding, next);
    return next;
  },
};

describe.each(Object.keys(REFRESHES))('after a refresh by %s', (way) => {
  async function refreshed(fields = {}) {
    const old = await service.bind(fields);
    return [old, await REFRESHES[way](old)];
  }

  it.each([
    ['support', (old) => service.revoke(old, 'complaint')],
    ['the wallet', (old) => service.consult(old).then(() => service.unbind(old))],
    ['a cancelToken for the old token', cancel],
  ])('both tokens are named when it is unbound by %s', async (_, unbind) => {
    const [old, current] = await refreshed();
    await unbind(old);
    expect(await noticeCounts(old, current)).toEqual([1, 1]);
  });

  it('only the new token is named when Alipay+ cancels that one', async () => {
    const [old, current] = await refreshed();
    await cancel(current);
    expect(await noticeCounts(old, current)).toEqual([0, 1]);
  });

  it('an old token that has expired is named too, because Alipay+ may have no other', async () => {
    const expiring = () => refreshed({ accessTokenExpiryTime: fromNow(1) });
    const [bySupport, byMerchant] = [await expiring(), await expiring()];
    service.clock.advance({ minutes: 2 });
    await service.revoke(bySupport[0], 'complaint');
    await cancel(byMerchant[0]);

    expect(await noticeCounts(...bySupport, ...byMerchant)).toEqual([1, 1, 1, 1]);
  });

  it('a token that had expired is still named after two lost refreshes', async () => {
    const old = await service.bind({ accessTokenExpiryTime: fromNow(-1) });
    for (let n = 0; n < 2; n++) await REFRESHES[way](old);
    await service.revoke(old, 'complaint');
    expect(await noticeCounts(old)).toEqual([1]);
  });

  it('a token that no notice has named gets one when Alipay+ cancels it later', async () => {
    const [old, current] = await refreshed();
    for (const token of [current, old, old]) await cancel(token);
    expect(await noticeCounts(old, current)).toEqual([1, 1]);
  });

  it('the old token is dropped once Alipay+ uses the new refresh token', async () => {
    const [first, second] = await refreshed();
    const third = await service.refresh(second);
    await service.revoke(first, 'complaint');
    expect(await noticeCounts(first, second, third)).toEqual([0, 1, 1]);
  });

  it('a token that has been dropped is still named when it is canceled', async () => {
    const [first, second] = await refreshed();
    await service.refresh(second);
    await cancel(first);
    expect(await noticeCounts(first)).toEqual([1]);
  });
});

it('keeps no earlier token in the clear', async () => {
  const old = await service.bind();
  await service.refresh(old);
  const [{ row }] = await sql(
    service,
    `SELECT a::text || encode(sealed_tokens, 'escape') AS row FROM authorizations AS a WHERE id = $1`,
    [old.id],
  );
  expect(row).not.toContain(old.accessToken);
});

it('names a token that was canceled before it arrived with a kept refresh token', async () => {
  const { id, ...binding } = await service.bind();
  const early = { accessToken: generateSecret() };
  await cancel(early);
  await service.bind({ ...binding, ...early });

  expect(await noticeCounts(early, binding)).toEqual([1, 1]);
  expect(await noticeState({ id })).toBe('DELIVERED');
});

describe('two notices for one revocation', () => {
  it.each([
    [['F'], ['S'], 'DELIVERED'],
    [['S'], ['F'], 'DELIVERED'],
    [['F'], ['F'], 'FAILED'],
    [['U', 'S'], ['F', 'F'], 'DELIVERED'],
    [['S'], ['U', 'F'], 'DELIVERED'],
    [['U', 'S'], ['S'], 'DELIVERED'],
  ])(
    'answered %j for the old token and %j for the new end as %s',
    async (forOld, forNew, state) => {
      const old = await service.bind();
      await service.refresh(old);
      const answers = { old: [...forOld], new: [...forNew] };
      service.alipay.apis.set(NOTIFY, ({ accessToken }) =>
        result(answers[accessToken === old.accessToken ? 'old' : 'new'].shift(), 'ANY'),
      );
      await service.revoke(old, 'complaint');

      await until(async () => (await noticeState(old)) === state);
      expect(answers).toEqual({ old: [], new: [] });
    },
  );
});

describe("the wallet's issuer", () => {
  it('may report two refreshes in the wrong order, and repeat either', async () => {
    const binding = await service.bind();
    const [older, newer] = [pair({ issuedAt: fromNow(-2) }), pair({ issuedAt: fromNow(-1) })];

    for (const body of [newer, older, newer, older]) {
      expect((await put(binding, body)).status).toBe(200);
    }
    expect([await stateOf(older), await stateOf(newer)]).toEqual(['REPLACED', 'ACTIVE']);
    expect((await cancel(older)).resultStatus).toBe('S');
    expect(await stateOf(newer)).toBe('REVOKED');
    expect(await noticeCounts(older, newer)).toEqual([1, 1]);
  });

  it('may report a refresh after the unbinding, and Alipay+ is told of that token too', async () => {
    const [binding, late] = [await service.bind(), pair()];
    await service.revoke(binding, 'complaint');
    await service.settle();

    for (let n = 0; n < 2; n++) expect((await put(binding, late)).status).toBe(409);
    expect(await noticeCounts(late)).toEqual([1]);
    expect(await stateOf(late)).toBe('REVOKED');
  });

  it.each([
    ["the merchant's cancel", cancel],
    ['an erasure', (binding) => eraseFully(service, binding)],
  ])('may report a refresh after %s, and one notice names it', async (_, end) => {
    const [binding, late] = [await service.bind(), pair()];
    await end(binding);

    for (let n = 0; n < 2; n++) expect((await put(binding, late)).status).toBe(409);
    expect(await noticeCounts(binding, late)).toEqual([1, 1]);
  });

  it('may report 40 refreshes after the unbinding, and each token is named once', async () => {
    const [binding, ...late] = [await service.bind(), ...Array.from({ length: 40 }, () => pair())];
    await service.revoke(binding, 'complaint');
    for (const each of late) await put(binding, each);
    expect(await noticeCounts(binding, ...late)).toEqual(Array(41).fill(1));
  });

  it('may register a newer access token of an ended record, and one notice names it', async () => {
    const [binding, late] = [await service.bind(), { accessToken: generateSecret() }];
    await cancel(binding);
    for (let n = 0; n < 2; n++) await service.bind({ ...binding, id: undefined, ...late });

    expect(await noticeCounts(binding, late)).toEqual([1, 1]);
    expect(await stateOf(late)).toBe('REVOKED');
  });

  it('may repeat the first of two calls that have the same issuedAt', async () => {
    const binding = await service.bind();
    const [first, second] = [pair({ issuedAt: fromNow(0) }), pair({ issuedAt: fromNow(0) })];
    for (const body of [first, second, first]) expect((await put(binding, body)).status).toBe(200);
    expect([await stateOf(first), await stateOf(second)]).toEqual(['REPLACED', 'ACTIVE']);
  });

  it.each(['the first', 'the late'])(
    'may report a refresh after the unbinding, and an S for %s token alone is enough',
    async (which) => {
      const [binding, late] = [await service.bind(), pair()];
      const acceptable = new Set([(which === 'the first' ? binding : late).accessToken]);
      service.alipay.apis.set(NOTIFY, ({ accessToken }) =>
        result(acceptable.delete(accessToken) ? 'S' : 'F', 'ANY'),
      );
      await service.revoke(binding, 'complaint');
      await service.settle();
      await put(binding, late);
      await service.settle();

      const { revocation, deliveries } = await caseFile(service, binding);
      expect(revocation.authNotify).toBe('DELIVERED');
      expect(deliveries.map(({ status }) => status)).not.toContain('FAILED');
      expect(logsOf(service)).toContainEqual(
        expect.objectContaining({ level: 'warn', authorizationId: binding.id, resultCode: 'ANY' }),
      );
    },
  );

  it('may lose many refreshes in a row, and the token that Alipay+ kept is still named', async () => {
    const binding = await service.bind();
    for (let n = 0; n < 20; n++) await put(binding, pair());
    await service.revoke(binding, 'complaint');
    expect(await noticeCounts(binding)).toEqual([1]);
  });

  it('may lose 15 refreshes after one that arrived, and that token is still named', async () => {
    const [binding, held] = [await service.bind(), pair()];
    await put(binding, held);
    for (let n = 0; n < 15; n++) await put(binding, pair());
    await service.revoke(binding, 'complaint');
    expect(await noticeCounts(held)).toEqual([1]);
  });

  it('has the last call win if it gives no issuedAt', async () => {
    const [binding, first, last] = [await service.bind(), pair({ issuedAt: fromNow(0) }), pair()];
    await put(binding, first);
    await put(binding, last);
    expect([await stateOf(first), await stateOf(last)]).toEqual(['REPLACED', 'ACTIVE']);
  });

  it("cannot give an issuedAt in the future, or another record's token in a late pair", async () => {
    const [binding, other] = [await service.bind(), await service.bind()];
    await put(binding, pair({ issuedAt: fromNow(0) }));

    expect((await put(binding, pair({ issuedAt: fromNow(6) }))).status).toBe(400);
    const late = pair({ issuedAt: fromNow(-1), accessToken: other.accessToken });
    expect((await put(binding, late)).body.code).toBe('TOKEN_CONFLICT');
  });

  it('may leave its lifelong refresh token out of one call, and send it in the next', async () => {
    const binding = await service.bind();
    const path = `/wallet/v1/authorizations/${binding.id}`;
    const isRenewable = async () =>
      (await service.asCustomer(binding.customerId, 'GET', path)).body.renewable;

    await put(binding, pair({ refreshToken: undefined, refreshTokenExpiryTime: fromNow(900) }));
    expect(await isRenewable()).toBe(false);
    const last = pair({ refreshToken: binding.refreshToken });
    expect((await put(binding, last)).status).toBe(200);
    expect([await stateOf(last), await isRenewable()]).toEqual(['ACTIVE', true]);
    expect((await cancel(last)).resultStatus).toBe('S');
  });

  it("cannot use another record's refresh token", async () => {
    const [binding, { refreshToken }] = [await service.bind(), await service.bind()];
    expect((await put(binding, pair({ refreshToken }))).body.code).toBe('TOKEN_CONFLICT');
  });
});

describe('an F about our own credentials', () => {
  const refusalsOf = async ({ url }) => {
    const metrics = await (await fetch(`${url}/metrics`)).text();
    return Number(/^mpp_alipay_credentials_refused_total (\d+)/m.exec(metrics)[1]);
  };

  it.each(['INVALID_SIGNATURE', 'INVALID_CLIENT', 'ACCESS_DENIED', 'KEY_NOT_FOUND'])(
    'is counted, and the notice leaves once it stops: %s',
    async (code) => {
      const [binding, before] = [await service.bind(), await refusalsOf(service)];
      const answers = [result('F', code)];
      service.alipay.apis.set(NOTIFY, () => answers.shift() ?? {});
      await cancel(binding);

      await until(async () => (await noticeState(binding)) === 'DELIVERED');
      expect(await refusalsOf(service)).toBe(before + 1);
    },
  );

  it('is counted when the gateway does not sign it, and a worker with the right key sends it', () =>
    withService(
      { environment: { MPP_PRIVATE_KEY: generateRsaKeys().privateKey } },
      async (wrong) => {
        const binding = await wrong.bind();
        await wrong.revoke(binding, 'complaint');
        await until(() => refusalsOf(wrong));

        await withInstance(wrong, {}, async (right) => {
          await wrong.app.close();
          await right.settle();
          expect(right.alipay.notices).toHaveLength(1);
        });
      },
    ));
});

it('adds referenceMerchantId only if the setting asks for it', async () => {
  const fieldsSentBy = async (instance) => {
    const binding = await instance.bind({ referenceMerchantId: 'shop-7' });
    await instance.cancelToken(binding);
    await instance.settle();
    return callsTo(instance, NOTIFY, binding)[0].request;
  };
  const environment = { ALIPAY_SEND_REFERENCE_MERCHANT_ID: 'true' };

  expect(await fieldsSentBy(service)).not.toHaveProperty('referenceMerchantId');
  expect(await withService({ environment }, fieldsSentBy)).toMatchObject({
    referenceMerchantId: 'shop-7',
  });
});
