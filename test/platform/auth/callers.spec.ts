import { createPrivateKey, generateKeyPairSync } from 'node:crypto';
import { SignJWT, UnsecuredJWT } from 'jose';
import { ROLES } from '../../../src/platform';
import { freePort, JWT_CLAIMS } from '../../../src/tools/sandbox';
import { CANCEL_TOKEN, useService, withInstance } from '../../support';

let service;
useService((started) => (service = started));

const LIST = '/wallet/v1/authorizations';
const statusOf = async ({ url }, path, bearer, method = 'GET') =>
  (
    await fetch(url + path, {
      method,
      headers: bearer ? { authorization: `Bearer ${bearer}` } : {},
    })
  ).status;

describe("the wallet's JWT", () => {
  const claims = (changes) => ({
    ...JWT_CLAIMS,
    sub: 'someone',
    exp: service.clock.now() / 1000 + 60,
    ...changes,
  });
  const sign = (
    changes,
    key = createPrivateKey(service.credentials.walletJwt.privateKey),
    alg = 'ES256',
  ) => new SignJWT(claims(changes)).setProtectedHeader({ alg }).sign(key);

  it('is accepted when all is right', async () => {
    expect(await statusOf(service, LIST, await sign({}))).toBe(200);
  });

  it.each([
    ['nothing', () => undefined],
    ['junk', () => 'a.b.c'],
    ['another issuer', () => sign({ iss: 'other' })],
    ['another audience', () => sign({ aud: 'other' })],
    ['an expired token', () => sign({ exp: service.clock.now() / 1000 - 32 })],
    ['no expiry', () => sign({ exp: undefined })],
    ['no subject', () => sign({ sub: undefined })],
    ['a subject that is not text', () => sign({ sub: { a: 1 } })],
    ['a NUL in the subject', () => sign({ sub: 'a\0' })],
    ['another key', () => sign({}, generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey)],
    ['another kind of key', () => sign({}, generateKeyPairSync('ed25519').privateKey, 'EdDSA')],
    [
      'HS256 with the public key',
      () => sign({}, Buffer.from(service.credentials.walletJwt.publicKey), 'HS256'),
    ],
    ['the algorithm none', () => new UnsecuredJWT(claims({})).encode()],
    ['an internal key', () => service.credentials.apiKeys.all],
  ])('is refused with 401: %s', async (_, make) => {
    expect(await statusOf(service, LIST, await make())).toBe(401);
  });
});

describe('internal keys', () => {
  const ROUTES = {
    'GET /internal/v1/me': 'any',
    'POST /internal/v1/tokens/check': 'check',
    'POST /internal/v1/authorizations': 'issue',
    'PUT /internal/v1/authorizations/{id}/tokens': 'issue',
    'POST /internal/v1/auth-codes': 'issue',
    'GET /internal/v1/authorizations': 'support',
    'POST /internal/v1/authorizations/search': 'support',
    'GET /internal/v1/authorizations/{id}': 'support',
    'POST /internal/v1/authorizations/{id}/revoke': 'support',
    'POST /internal/v1/revocations': 'operate',
    'POST /internal/v1/revocation-jobs/preview': 'operate',
    'POST /internal/v1/revocation-jobs': 'operate',
    'GET /internal/v1/revocation-jobs': 'operate',
    'GET /internal/v1/revocation-jobs/{id}': 'operate',
    'POST /internal/v1/revocation-jobs/{id}/cancel': 'operate',
    'GET /internal/v1/events': 'operate',
    'GET /internal/v1/journal': 'operate',
    'GET /internal/v1/unbindings/by-day': 'operate',
    'GET /internal/v1/unbindings/by-merchant': 'operate',
    'POST /internal/v1/customers/export': 'privacy',
    'POST /internal/v1/customers/erase': 'privacy',
    'POST /internal/v1/customers/erasure-status': 'privacy',
    'GET /internal/v1/deliveries': 'operate',
    'GET /internal/v1/deliveries/summary': 'operate',
    'POST /internal/v1/deliveries/{id}/discard': 'operate',
    'POST /internal/v1/deliveries/replay': 'operate',
    'POST /internal/v1/deliveries/{id}/replay': 'operate',
  };

  it('are tested on every internal route', async () => {
    const { paths } = await (await fetch(`${service.url}/docs-json`)).json();
    const routes = Object.entries(paths).flatMap(([path, methods]) =>
      Object.keys(methods).map((method) => `${method.toUpperCase()} ${path}`),
    );
    expect(routes.filter((route) => route.includes('/internal/')).sort()).toEqual(
      Object.keys(ROUTES).sort(),
    );
  });

  it.each(Object.entries(ROUTES))('%s admits only %s', async (route, allowed) => {
    const [method, path] = route.replace('{id}', 'x').split(' ');

    for (const role of ROLES) {
      const status = await statusOf(service, path, service.credentials.apiKeys[role], method);
      expect([role, 'any'].includes(allowed) ? [200, 400, 404] : [403]).toContain(status);
    }
    for (const bearer of [undefined, 'wrong', await service.signIn('someone')]) {
      expect(await statusOf(service, path, bearer, method)).toBe(401);
    }
  });
});

it.each([
  ['public', ['alipay', 'wallet', 'pages', 'health']],
  ['internal', ['internal', 'console', 'metrics', 'docs', 'health']],
  ['worker', ['health']],
])('SERVE=%s serves only its own routes', (SERVE, expected) =>
  withInstance(service, { SERVE }, async (instance) => {
    const paths = {
      alipay: CANCEL_TOKEN,
      wallet: LIST,
      pages: '/wallet/',
      internal: '/internal/v1/deliveries',
      console: '/console/',
      metrics: '/metrics',
      docs: '/docs-json',
      health: '/health/ready',
      sandbox: '/sandbox/state',
      root: '/',
    };
    const served = [];
    for (const [name, path] of Object.entries(paths)) {
      const response = await fetch(instance.url + path, {
        method: name === 'alipay' ? 'POST' : 'GET',
        redirect: 'manual',
      });
      if (response.status !== 404) served.push(name);
    }
    expect(served).toEqual(expected);
  }),
);

it.each(['public', 'worker'])(
  'serves the probes of SERVE=%s on METRICS_PORT, and nothing else',
  async (SERVE) => {
    const METRICS_PORT = String(await freePort());
    await withInstance(service, { SERVE, METRICS_PORT }, async (instance) => {
      const probes = { url: `http://127.0.0.1:${METRICS_PORT}` };
      const paths = ['/metrics', '/health/live', '/health/ready', LIST, '/wallet/', CANCEL_TOKEN];
      expect(await Promise.all(paths.map((path) => statusOf(probes, path)))).toEqual([
        200, 200, 200, 404, 404, 404,
      ]);
      expect(await statusOf(instance, '/metrics')).toBe(404);
      await expect(withInstance(service, { METRICS_PORT }, () => {})).rejects.toThrow(
        'set METRICS_PORT',
      );
    });
  },
);
