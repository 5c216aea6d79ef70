import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'dotenv';
import { generateRsaKeys } from '../../../src/platform';
import { freePort, startSimulator } from '../../../src/tools/simulator';
import { createTestDatabase } from '../../../src/tools/testing/test-database';
import { BIN, cli, cliProcess, until, useFolder } from '../../support';
import { ServerProcess } from '../../support/server-process';

// The simulator, the public routes and the internal routes each run in a process of their own.
let simulator, publicService, internalService, database, keys, printed, environment;
afterAll(async () => {
  for (const server of [simulator, publicService, internalService]) await server?.stop();
  await database?.drop();
});
const folder = useFolder();

function processOf(name, args, env = () => ({})) {
  return new ServerProcess(join(folder, `${name}.log`), (PORT) => ({
    command: [process.execPath, BIN, ...args(PORT)],
    env: env(),
    cwd: folder,
  }));
}

/** Starts the simulator's process, and returns the settings that it prints. */
async function startProcess() {
  writeFileSync(simulator.logFile, '');
  await simulator.start();
  await until(() => simulator.log().includes('Ctrl-C stops it'));
  return parse(simulator.log());
}

const secretOf = (role) => new RegExp(`${role}:${role}:(\\w+)`).exec(keys.INTERNAL_API_KEYS)[1];

beforeAll(async () => {
  const { stdout } = await cli(['keygen'], {});
  keys = parse(stdout);
  database = await createTestDatabase();
  const serve = async (SERVE) => {
    const PORT = await freePort();
    const env = () => ({ ...environment, SERVE, PORT, HOST: '127.0.0.1' });
    return Object.assign(
      processOf(SERVE, () => ['serve'], env),
      { port: PORT },
    );
  };
  [publicService, internalService] = [await serve('public'), await serve('internal,worker')];
  simulator = processOf('simulator', (port) => [
    ...['simulator', '--port', port, '--sign-in', '--api-key', secretOf('issue')],
    ...['--service-url', `${publicService.url}/`, '--internal-url', internalService.url],
    ...['--mpp-public-key', /^# (MII\S+)/m.exec(stdout)[1]],
  ]);

  printed = await startProcess();
  environment = { ...keys, ...printed, DATABASE_URL: database.url };
  await cli(['migrate'], environment);
  await Promise.all([publicService.start(), internalService.start()]);
}, 120_000);

async function post(url, body = {}, headers = {}) {
  const response = await fetch(url, { method: 'POST', headers, body: JSON.stringify(body) });
  return { httpStatus: response.status, ...(await response.json()) };
}
const bearer = (token) => ({ authorization: `Bearer ${token}` });
const control = (path, body = {}) => post(`${simulator.url}/simulator/${path}`, body);
const read = async (path) => (await fetch(`${simulator.url}/simulator/${path}`)).json();
const internal = (role, path, body) =>
  post(`${internalService.url}/internal/v1/${path}`, body, bearer(secretOf(role)));
const check = ({ accessToken }) => internal('check', 'tokens/check', { accessToken });
const bind = async (fields = {}) =>
  (await control('authorizations', { merchantName: 'Shop', ...fields })).authorization;
const noticeOf = async ({ accessToken }) =>
  (await read('notices')).items.find((notice) => notice.accessToken === accessToken);

it("prints the service's settings, without the keys that the service already has", async () => {
  expect(Object.keys(printed).filter((name) => !name.startsWith('WALLET_JWT_'))).toEqual([
    ...['ALIPAY_BASE_URL', 'ALIPAY_CLIENT_ID', 'ALIPAY_PSP_ID', 'ALIPAY_PUBLIC_KEYS'],
  ]);
  expect(printed.ALIPAY_BASE_URL).toBe(simulator.url);
  expect(await cliProcess(['doctor', '--gateway'], environment)).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/^ok +gateway/m),
  });
});

it('binds, refreshes and cancels at the merchant, and lists the notice', async () => {
  const first = await bind();
  const { authorization: second } = await control(`authorizations/${first.id}/refresh`);
  expect(await check(first)).toMatchObject({ active: false, reason: 'REPLACED' });
  expect(await check(second)).toMatchObject({ active: true, customerId: 'simulator-customer' });

  expect(await control(`authorizations/${first.id}/cancel`)).toMatchObject({ ok: true });

  expect(await check(second)).toMatchObject({ active: false, reason: 'REVOKED' });
  expect((await until(() => noticeOf(second))).authorizationNotifyType).toBe('TOKEN_CANCELED');
  expect(JSON.stringify(await read('state'))).not.toContain(second.accessToken);
  expect(await control(`authorizations/${first.id}/refresh`)).toMatchObject({
    ok: false,
    answer: { result: { resultCode: 'INVALID_REFRESH_TOKEN' } },
  });
});

it('refuses and then allows an unbinding in the wallet', async () => {
  const account = await bind({ customerId: 'ana' });
  const { token } = await control('sign-in', { customerId: 'ana' });
  const { authorizationId } = await check(account);
  const wallet = (action) =>
    post(
      `${publicService.url}/wallet/v1/authorizations/${authorizationId}/${action}`,
      {},
      bearer(token),
    );

  await control(`authorizations/${account.id}/policy`, { refuses: true, reason: 'Bike is out' });
  expect(await wallet('consultation')).toMatchObject({ refuseReason: 'Bike is out' });
  await control(`authorizations/${account.id}/policy`, { refuses: false });
  expect(await wallet('consultation')).toMatchObject({ allowUnbinding: true });
  expect(await wallet('unbind')).toMatchObject({ status: 'REVOKED' });

  await until(() => noticeOf(account));
  expect((await read('authorizations')).items[0]).toEqual({ ...account, status: 'CANCELED' });
});

it("accepts support's notice only once it is up again", async () => {
  const account = await bind();
  const { authorizationId } = await check(account);
  await control('network', { behaviour: 'down' });

  await internal('support', `authorizations/${authorizationId}/revoke`, { reason: 'Stolen' });
  await until(async () => (await read('state')).exchanges[0].behaviour === 'down');
  expect(await noticeOf(account)).toBeUndefined();

  await control('network', { behaviour: 'healthy' });
  expect((await until(() => noticeOf(account))).reason).toBe('Stolen');
});

it("takes an auth code or a token from the wallet's own systems", async () => {
  const merchant = { authClientId: 'm1', merchantName: 'Shop' };
  const consent = { ...merchant, customerId: 'bo', referenceMerchantId: 'r1' };
  const { authCode } = await internal('issue', 'auth-codes', consent);
  const { accessToken, customerId } = await bind({ ...merchant, authCode });
  expect(customerId).toBe('bo');

  const adopted = await bind({ ...merchant, accessToken });
  await control(`authorizations/${adopted.id}/cancel`);

  expect(await check({ accessToken })).toMatchObject({ reason: 'REVOKED' });
});

it.each([
  ['network', { behaviour: 'sideways' }, 400, 'behaviour must be one of healthy'],
  ['authorizations', {}, 400, 'merchantName is required'],
  ['authorizations', { merchantName: 'Shop', authCode: '1' }, 400, 'authClientId is required'],
  ['authorizations/999/cancel', {}, 404, 'no authorization with this id'],
  ['nothing/here', {}, 404, 'Cannot POST'],
])('explains a bad request to %s', async (path, body, httpStatus, cause) => {
  const message = expect.stringContaining(cause);

  expect(await control(path, body)).toEqual({ httpStatus, ok: false, message });
});

it('refuses a body that is not JSON, and a request from a page of another site', async () => {
  const url = `${simulator.url}/simulator/network`;

  expect((await fetch(url, { method: 'POST', body: '{' })).status).toBe(400);
  const crossSite = await post(url, { behaviour: 'down' }, { 'sec-fetch-site': 'cross-site' });
  expect(crossSite.httpStatus).toBe(403);
  expect((await read('state')).behaviour).toBe('healthy');
});

it('keeps its keys and tokens across a restart', async () => {
  const account = await bind();

  expect(await simulator.stop('SIGINT')).toBe(0);

  expect(await startProcess()).toEqual(printed);
  expect(await control(`authorizations/${account.id}/cancel`)).toMatchObject({ ok: true });
});

describe('another simulator', () => {
  async function bindWith(options, settings) {
    const other = await startSimulator(
      {
        ...{ host: '127.0.0.1', port: 0, folder: join(folder, '.simulator') },
        ...{ serviceUrl: publicService.url, internalUrl: internalService.url, ...options },
      },
      settings,
    );
    const outcome = await post(`${other.url}/simulator/authorizations`, { merchantName: 'Shop' });
    await other.stop();
    return { ...outcome, names: Object.keys(other.settings) };
  }

  it("finds the service's keys in the service's own settings", async () => {
    const { ok, names } = await bindWith({}, keys);

    expect(ok).toBe(true);
    expect(names.filter((name) => !name.startsWith('ALIPAY_'))).toEqual([]);
  });

  it('offers keys of its own when it is given none', async () => {
    expect(await bindWith({}, {})).toMatchObject({
      names: expect.arrayContaining(['MPP_PRIVATE_KEY', 'INTERNAL_API_KEYS']),
      httpStatus: 502,
      message: expect.stringMatching(/HTTP 401.*API key/),
    });
  });

  it.each([
    ['ECONNREFUSED', async () => ({ serviceUrl: `http://127.0.0.1:${await freePort()}` })],
    ['serves the internal routes', () => ({ internalUrl: publicService.url })],
    ['MPP_PRIVATE_KEY', () => ({ mppPublicKey: generateRsaKeys().publicKey })],
  ])('says "%s" when it is set up wrongly', async (cause, options) => {
    const { httpStatus, message } = await bindWith(await options(), keys);

    expect([httpStatus, message]).toEqual([502, expect.stringContaining(cause)]);
    expect(message).not.toContain('accessToken');
  });

  it.each([
    ['EADDRINUSE', () => ['--port', `${simulator.port}`]],
    ['from 0 to 65535', () => ['--port', '70000']],
    ['http:// or https:// URL', () => ['--service-url', 'localhost:3000']],
    ['holds a private key', () => ['--mpp-public-key', keys.MPP_PRIVATE_KEY]],
  ])('does not start, and says "%s"', async (cause, args) => {
    expect(await cliProcess(['simulator', ...args()], {}, folder)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(cause),
    });
  });
});
