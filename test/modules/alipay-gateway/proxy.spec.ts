import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import tls from 'node:tls';
import { AlipayCallFailed, AlipayClient } from '../../../src';
import { Settings } from '../../../src/platform';
import { cliProcess, CONSULT, until, useFolder, useService, withInstance } from '../../support';
import { selfSigned } from './self-signed';

const PASSWORD = 'p@ss:/wörd%';
const CREDENTIALS = `wallet:${encodeURIComponent(PASSWORD)}@`;
const [byName, byAddress, untrusted] = ['localhost', '127.0.0.1', 'localhost'].map(selfSigned);
const ca = [byName.cert, byAddress.cert];

let service;
useService((started) => (service = started));
const folder = useFolder();

// What NODE_EXTRA_CA_CERTS does, which is read only when a process starts.
const { createSecureContext } = tls;
beforeAll(() =>
  jest
    .spyOn(tls, 'createSecureContext')
    .mockImplementation((o) => createSecureContext({ ...o, ca })),
);
afterAll(() => jest.restoreAllMocks());

const servers = [];
afterEach(() => servers.splice(0).forEach((server) => server.close()));
async function listening(server) {
  servers.push(server);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server.address().port;
}

function toPort(near, port) {
  const far = connect(port, '127.0.0.1');
  for (const [from, to] of [
    [near, far],
    [far, near],
  ]) {
    from
      .on('error', () => {})
      .on('close', () => to.destroy())
      .pipe(to);
  }
}

/** The simulator, behind TLS. */
async function secureGateway(certificate, host = 'localhost') {
  const { port } = new URL(service.environment.ALIPAY_BASE_URL);
  const server = tls.createServer(certificate, (socket) => toPort(socket, port));
  return `https://${host}:${await listening(server)}`;
}

function tunnel(request, socket) {
  socket.write('HTTP/1.1 200 Connection established\r\n\r\n');
  toPort(socket, request.url.split(':')[1]);
}

async function startProxy({ onConnect = tunnel, certificate, credentials = CREDENTIALS } = {}) {
  const proxy = { asked: [], open: 0 };
  const server = certificate ? https.createServer(certificate) : http.createServer();
  server.on('connect', (request, socket) => {
    const basic = request.headers['proxy-authorization']?.replace('Basic ', '');
    proxy.asked.push([request.url, basic && Buffer.from(basic, 'base64').toString()]);
    proxy.open++;
    socket.on('close', () => proxy.open--).on('error', () => {});
    socket.on('end', () => socket.destroy());
    onConnect(request, socket);
  });
  const host = `localhost:${await listening(server)}`;
  const url = `${certificate ? 'https' : 'http'}://${credentials}${host}`;
  return Object.assign(proxy, { host, url });
}

const refuse = (_, socket) => socket.resume().write('HTTP/1.1 407 Who is it?\r\n\r\n');

function through(proxy, ALIPAY_BASE_URL, work) {
  const environment = { ALIPAY_BASE_URL, ALIPAY_PROXY_URL: proxy.url, SERVE: 'internal' };
  const fields = { authClientId: 'shop', referenceMerchantId: 'shop', accessToken: 'token' };
  return withInstance(service, environment, ({ app }) =>
    work((timeoutMs) => app.get(AlipayClient).call(CONSULT, fields, timeoutMs)),
  );
}

it.each([
  ['an HTTPS gateway', () => secureGateway(byName), {}],
  ['an HTTPS gateway at an address', () => secureGateway(byAddress, '127.0.0.1'), {}],
  ['a plain one', () => service.environment.ALIPAY_BASE_URL, {}],
  ['a gateway, with no credentials', () => secureGateway(byName), { credentials: '' }],
  [
    'a gateway, with TLS to the proxy too',
    () => secureGateway(byAddress, '127.0.0.1'),
    { certificate: byName },
  ],
])('keeps one tunnel alive to %s', async (_, startGateway, options) => {
  const [proxy, gateway] = [await startProxy(options), await startGateway()];
  await through(proxy, gateway, async (call) => {
    for (let n = 0; n < 3; n++) expect((await call()).allowUnbinding).toBe('true');
  });

  const credentials = options.credentials === '' ? undefined : `wallet:${PASSWORD}`;
  expect(proxy.asked).toEqual([[new URL(gateway).host, credentials]]);
  await until(() => proxy.open === 0);
});

it.each([
  ['that nobody vouches for', untrusted, 'localhost', 'self-signed'],
  ["for the proxy's name, not the gateway's", byName, '127.0.0.1', 'does not match'],
])('refuses a certificate %s', async (_, certificate, host, cause) => {
  const proxy = await startProxy();
  await through(proxy, await secureGateway(certificate, host), async (call) => {
    await expect(call()).rejects.toThrow(cause);
    await until(() => proxy.open === 0);
  });
});

it.each([
  ['never answers', (_, socket) => socket.resume()],
  ['stops in mid-answer', (_, socket) => socket.resume().write('HTTP/1.1 200 OK\r\n')],
  ['carries no handshake', (_, socket) => socket.resume().write('HTTP/1.1 200 OK\r\n\r\n')],
])('gives up on a proxy that %s, and closes the socket', async (_, onConnect) => {
  const proxy = await startProxy({ onConnect });
  await through(proxy, await secureGateway(byName), async (call) => {
    await expect(call(2000)).rejects.toThrow(`${proxy.host} failed: no answer within 2000 ms`);
    await until(() => proxy.asked.length === 1 && proxy.open === 0);
  });
});

it('names a proxy that refuses, and not its password', async () => {
  const proxy = await startProxy({ onConnect: refuse });
  await through(proxy, await secureGateway(byName), async (call) => {
    const error = await call().catch((thrown) => thrown);

    expect(error).toBeInstanceOf(AlipayCallFailed);
    expect(error.message).toBe(
      `The call to Alipay+ through the proxy ${proxy.host} failed: the proxy answered HTTP 407; ` +
        'check the user and password in ALIPAY_PROXY_URL',
    );
    await until(() => proxy.open === 0);
  });
});

it("reads no proxy from the process's environment", async () => {
  const proxy = await startProxy({ onConnect: refuse });
  const { url } = proxy;
  const env = jest.replaceProperty(process, 'env', { http_proxy: url, all_proxy: url });
  const { body } = await service.consult(await service.bind()).finally(() => env.restore());

  expect(body.allowUnbinding).toBe(true);
});

it.each(['localhost:3128', 'socks5://localhost', 'http://wallet:12#34@localhost:3128'])(
  'does not start with the proxy %s',
  (ALIPAY_PROXY_URL) => {
    expect(() => new Settings({ ...service.environment, ALIPAY_PROXY_URL })).toThrow(
      /ALIPAY_PROXY_URL must be http:\/\/host:port .* percent-encoded$/,
    );
  },
);

describe('doctor', () => {
  const doctor = async (proxy, certificate) => {
    writeFileSync(join(folder, 'ca.pem'), ca.join(''));
    return cliProcess(['doctor'], {
      ...service.environment,
      ALIPAY_BASE_URL: await secureGateway(certificate),
      ALIPAY_PROXY_URL: proxy.url,
      NODE_EXTRA_CA_CERTS: join(folder, 'ca.pem'),
    });
  };

  it('reaches the gateway through the proxy, and calls no API', async () => {
    const [proxy, calls] = [await startProxy(), service.alipay.exchanges.length];
    const { code, stdout } = await doctor(proxy, byName);

    expect(stdout).toMatch(new RegExp(`^ok +proxy +reached .* through ${proxy.host}$`, 'm'));
    expect([code, proxy.asked.length, service.alipay.exchanges.length]).toEqual([0, 1, calls]);
  });

  it.each([
    ['a refusal', refuse, byName, 'HTTP 407'],
    ['a certificate that does not verify', tunnel, untrusted, 'self-signed'],
  ])('names %s', async (_, onConnect, certificate, cause) => {
    const { code, stdout } = await doctor(await startProxy({ onConnect }), certificate);

    expect(code).toBe(1);
    expect(stdout).toMatch(new RegExp(`^FAIL +proxy .*${cause}`, 'm'));
    expect(stdout).not.toMatch(/p(@|%40)ss/);
  });
});
