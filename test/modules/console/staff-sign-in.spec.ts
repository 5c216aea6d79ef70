import { Settings } from '../../../src/platform';
import { startTestService } from '../../../src/tools/testing';
import { caseFile, logsOf, withInstance } from '../../support';
import { AUDIENCE, CLIENT, newKey, startFakeProvider } from './fake-provider';

let service, provider;
beforeAll(async () => {
  provider = await startFakeProvider();
  service = await startTestService({ environment: provider.settings });
});
afterAll(async () => {
  await service.stop();
  provider.stop();
});

async function call(bearer, route = 'GET /internal/v1/me', body = undefined, { url } = service) {
  const [method, path] = route.split(' ');
  const headers = { authorization: `Bearer ${await bearer}` };
  const response = await fetch(url + path, { method, headers, body: JSON.stringify(body) });
  return { status: response.status, body: await response.json() };
}
const me = (bearer, instance = service) => call(bearer, undefined, undefined, instance);

/** An instance that has not yet met its provider. */
async function withOwnProvider(settingsOf, work) {
  const own = await startFakeProvider();
  const environment = { ...own.settings, ...settingsOf(own) };
  await withInstance(service, environment, (instance) => work(instance, own)).finally(own.stop);
}

describe('a staff token', () => {
  it('says who its holder is, as a key does', async () => {
    expect((await me(provider.sign({ email: 'mei@wallet.example' }))).body).toEqual({
      actor: 'staff:u-17',
      operator: 'mei@wallet.example',
      roles: ['support', 'operate'],
    });
    expect((await me(service.credentials.apiKeys.check)).body).toEqual({
      actor: 'check',
      operator: null,
      roles: ['check'],
    });
  });

  it.each([
    ['junk', () => 'a.b.c'],
    ['another issuer', () => provider.sign({ iss: provider.origin })],
    ['another audience', () => provider.sign({ aud: 'other' })],
    ['another key', () => provider.sign({}, { key: newKey() })],
    ['an expired token', () => provider.sign({ exp: service.clock.now() / 1000 - 32 })],
    ['no expiry', () => provider.sign({ exp: undefined })],
    ['no subject', () => provider.sign({ sub: undefined })],
    ['an ID token', () => provider.sign({ aud: CLIENT })],
    ['an ID token with our audience too', () => provider.sign({ aud: [CLIENT, AUDIENCE] })],
    ["another client's ID token", () => provider.sign({ at_hash: 'x' })],
    ['a logout token', () => provider.sign({}, { typ: 'logout+jwt' })],
    ["a customer's token", () => service.signIn('someone')],
  ])('is refused with 401: %s', async (_, make) => {
    expect((await me(make())).status).toBe(401);
  });

  it('is told from an ID token when both are addressed to the client', () =>
    withOwnProvider(
      () => ({ STAFF_JWT_AUDIENCE: CLIENT }),
      async (instance, own) => {
        expect((await me(own.sign({ aud: CLIENT, scp: 'desk' }), instance)).status).toBe(200);
        expect((await me(own.sign({ aud: CLIENT }), instance)).status).toBe(401);
      },
    ));

  it('may have a nonce if it is marked as an access token', async () => {
    expect((await me(provider.sign({ nonce: 'n' }, { typ: 'at+jwt' }))).status).toBe(200);
    expect((await me(provider.sign({ nonce: 'n', token_use: 'access' }))).status).toBe(200);
  });

  it("may repeat the console's own nonce, which does not let an ID token in", async () => {
    const nonce = 'mpp-console-1';
    expect((await me(provider.sign({ nonce }))).status).toBe(200);
    expect((await me(provider.sign({ nonce, aud: [CLIENT, AUDIENCE] }))).status).toBe(401);
    expect((await me(provider.sign({ nonce: 'of-another-client' }))).status).toBe(401);
  });

  it("has its holder's first look at each record logged, and a repeat only after ten minutes", async () => {
    const [one, other] = [await service.bind(), await service.bind()];
    const read = (sub, { id }) =>
      call(provider.sign({ sub }), `GET /internal/v1/authorizations/${id}`);
    const findNothing = () => call(provider.sign({ sub: 'a' }), 'GET /internal/v1/events?actor=x');
    service.logs.length = 0;
    for (let round = 0; round < 2; round++) {
      for (const [sub, record] of [
        ['a', one],
        ['a', other],
        ['b', one],
      ]) {
        await read(sub, record);
      }
      await findNothing();
    }
    service.clock.advance({ minutes: 10 });
    await read('a', one);

    expect(logsOf(service).filter(({ msg }) => msg === 'records accessed')).toMatchObject([
      { actor: 'staff:a', recordIds: [one.id] },
      { actor: 'staff:a', recordIds: [other.id] },
      { actor: 'staff:b', recordIds: [one.id] },
      { actor: 'staff:a', recordIds: [] },
      { actor: 'staff:a', recordIds: [one.id] },
    ]);
  });

  it('stays out of the log, which names its holder', async () => {
    const token = await provider.sign({ sub: 'logged' });
    await me(token);
    expect(logsOf(service).map(({ caller }) => caller)).toContain('staff:logged');
    expect(service.logs.join()).not.toContain(token.split('.')[2]);
  });
});

describe('the roles claim', () => {
  it.each([
    [['viewer', 'operate'], ['operate']],
    ['support', ['support']],
    ['operate support', ['support', 'operate']],
    [['check', 'issue', 'supporter'], []],
    [{ support: false }, []],
    [undefined, []],
  ])('of %j gives %j', async (roles, given) => {
    expect((await me(provider.sign({ roles }))).body.roles).toEqual(given);
  });

  it.each([
    ['POST /internal/v1/tokens/check', ['check', 'issue', 'support', 'operate']],
    ['POST /internal/v1/authorizations', ['check', 'issue', 'support', 'operate']],
    ['POST /internal/v1/auth-codes', ['issue']],
    ['PUT /internal/v1/authorizations/x/tokens', ['issue']],
    ['POST /internal/v1/revocations', ['support']],
    ['POST /internal/v1/authorizations/search', ['operate']],
  ])('gets 403 from %s with %j', async (route, roles) => {
    const { status } = await call(provider.sign({ roles }), route, { accessToken: 'x' });
    expect(status).toBe(403);
  });

  it.each([
    ['realm_access.roles', { realm_access: { roles: ['operate'] } }],
    ['https://wallet.example/roles', { 'https://wallet.example/roles': ['operate'] }],
  ])('may be %s', (STAFF_ROLES_CLAIM, claims) =>
    withOwnProvider(
      () => ({ STAFF_ROLES_CLAIM }),
      async (instance, own) =>
        expect((await me(own.sign(claims), instance)).body.roles).toEqual(['operate']),
    ),
  );
});

describe('the history', () => {
  const order = { reason: 'A complaint', operator: 'somebody else' };
  const revokeAs = async (claims) => {
    const { id } = await service.bind();
    const route = `POST /internal/v1/authorizations/${id}/revoke`;
    return (await call(provider.sign(claims), route, order)).body.revocation;
  };

  it('names the signed-in person, whatever the body says', async () => {
    expect(await revokeAs({ preferred_username: 'mei', name: 'Mei Tan' })).toMatchObject({
      source: 'BACK_OFFICE',
      actor: 'staff:u-17',
      operator: 'mei',
    });
    expect(await revokeAs({ email: 7 })).toMatchObject({ operator: 'u-17' });
  });

  it('names them in a bulk revocation too', async () => {
    const binding = await service.bind();
    await call(provider.sign({ name: 'Mei Tan' }), 'POST /internal/v1/revocations', {
      ...order,
      customerId: binding.customerId,
    });
    expect((await caseFile(service, binding)).revocation).toMatchObject({
      actor: 'staff:u-17',
      operator: 'Mei Tan',
    });
  });

  it('keeps two people apart whose names are too long for it', async () => {
    const long = (end) => ({ sub: `${'s'.repeat(200)}${end}`, email: `${'😀'.repeat(70)}${end}` });
    const [one, other] = [await revokeAs(long('1')), await revokeAs(long('2'))];

    expect(one.actor).toMatch(/^staff:s{45}…\w{12}$/);
    expect(one.operator).toMatch(/^😀{51}…\w{12}$/u);
    expect(one.actor).not.toBe(other.actor);
    expect(one.operator).not.toBe(other.operator);
  });
});

describe('with one issuer and key for customers and staff', () => {
  const shared = (own) => ({
    WALLET_JWT_ISSUER: own.issuer,
    WALLET_JWT_AUDIENCE: 'wallet',
    WALLET_JWKS_URL: own.discovery.jwks_uri,
    WALLET_JWT_PUBLIC_KEY: '',
  });

  it('neither passes for the other, and a token for both is neither', () =>
    withOwnProvider(shared, async (instance, own) => {
      const statuses = async (aud) => [
        (await call(own.sign({ aud }), 'GET /wallet/v1/authorizations', undefined, instance))
          .status,
        (await me(own.sign({ aud }), instance)).status,
      ];
      expect(await statuses('wallet')).toEqual([200, 401]);
      expect(await statuses(AUDIENCE)).toEqual([401, 200]);
      expect(await statuses(['wallet', AUDIENCE])).toEqual([401, 401]);
    }));

  it.each([
    ['STAFF_JWT_AUDIENCE', 'internal'],
    ['STAFF_OIDC_CLIENT_ID', 'public'],
  ])("refuses to start if %s is the customers' audience, with SERVE=%s", (name, SERVE) => {
    const environment = { ...service.environment, ...shared(provider), SERVE, [name]: 'wallet' };
    expect(() => new Settings(environment)).toThrow(`${name} must differ from WALLET_JWT_AUDIENCE`);
  });
});

describe('the provider', () => {
  const asItIs = () => ({});

  it("is not asked about a key or a customer's token", () =>
    withOwnProvider(asItIs, async (instance, own) => {
      expect((await me('an-unknown-api-key', instance)).status).toBe(401);
      expect((await me(service.signIn('someone'), instance)).status).toBe(401);
      expect((await me(service.credentials.apiKeys.all, instance)).status).toBe(200);
      expect(own.calls).toEqual([]);
    }));

  it('may be down: staff get 503 until its keys are known, and API keys work', () =>
    withOwnProvider(asItIs, async (instance, own) => {
      own.isUp = false;
      expect(await me(own.sign(), instance)).toMatchObject({
        status: 503,
        body: { code: 'SIGN_IN_UNAVAILABLE' },
      });
      expect((await me(service.credentials.apiKeys.support, instance)).status).toBe(200);

      own.isUp = true;
      expect((await me(own.sign(), instance)).status).toBe(200);
      own.isUp = false;
      instance.clock.advance({ minutes: 11 });
      expect((await me(own.sign(), instance)).status).toBe(200);
    }));

  it('may change its key', () =>
    withOwnProvider(asItIs, async (instance, own) => {
      const old = await own.sign();
      expect((await me(old, instance)).status).toBe(200);
      own.key = newKey();
      instance.clock.advance({ seconds: 6 });
      expect((await me(own.sign(), instance)).status).toBe(200);
      expect((await me(old, instance)).status).toBe(401);
    }));

  it('is not believed if its discovery names another issuer', () =>
    withOwnProvider(asItIs, async (instance, own) => {
      own.discovery.issuer = own.origin;
      expect((await me(own.sign(), instance)).status).toBe(503);
      expect(own.calls).not.toContain('/keys');
      expect(instance.logs.join()).toContain('not STAFF_OIDC_ISSUER');
    }));
});

it.each([
  [{ STAFF_JWT_AUDIENCE: '' }, 'STAFF_JWT_AUDIENCE is required'],
  [{ STAFF_OIDC_ISSUER: 'http://login.example' }, 'STAFF_OIDC_ISSUER must use https://'],
  [{ STAFF_OIDC_PARAMETERS: 'audience' }, 'STAFF_OIDC_PARAMETERS must be name=value pairs'],
  [{ INTERNAL_API_KEYS: '' }, 'INTERNAL_API_KEYS is required'],
])('refuses to start with %j', (changes, problem) => {
  expect(() => new Settings({ ...service.environment, ...changes })).toThrow(problem);
});
