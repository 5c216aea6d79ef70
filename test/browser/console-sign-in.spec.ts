import { join } from 'node:path';
import { readEnvFile, Settings } from '../../dist/platform';
import { freePort, startSandbox } from '../../dist/tools/sandbox';
import { startTestService } from '../../dist/tools/testing';
import { caseFile, useFolder } from '../support';
import { removeSandboxDatabases } from '../support/sandbox-databases';
import { inspect, useDesk } from './console-desk';
import { startGlewlwyd } from './console-glewlwyd';

const desk = useDesk();
const folder = useFolder();
const { press, sees, button, follow, fill } = desk;

const stored = (page) => page.evaluate('[{ ...localStorage }, { ...sessionStorage }]');

it('signs in with PKCE, lands on the linked record, and stores no token', async () => {
  const { id } = await desk.service.bind({ merchantName: 'Linked Shop' });
  const page = await desk.signIn('mei', `#/authorizations/${id}`);
  await sees('Linked Shop');
  await sees('mei@wallet.example');

  expect(page.url()).toBe(`${desk.home}#/authorizations/${id}`);
  expect(desk.urls.join()).toMatch(/response_type=code.*code_challenge_method=S256/);
  expect(await stored(page)).toEqual([{}, {}]);

  await page.reload();
  await sees('Linked Shop');
});

it('signs out, here and at the provider, and puts no usable token in any address', async () => {
  const { id } = await desk.service.bind();
  const page = await desk.signIn('mei', `#/authorizations/${id}`);
  await page.getByLabel('Reason').fill('Not for the next person');
  await press('Sign out');
  await press('End session');
  await sees('You have signed out');
  await inspect(page, 'console-signed-out');

  expect(await stored(page)).toEqual([{}, { 'signed-out': '' }]);
  const [hint, ...others] = new Set(desk.urls.join().match(/eyJ[\w.-]+/g));
  expect(others).toEqual([]);
  expect(desk.urls.join()).toContain(`id_token_hint=${hint}`);
  const headers = { authorization: `Bearer ${hint}` };
  expect((await fetch(`${desk.service.url}/internal/v1/me`, { headers })).status).toBe(401);
  await press('Sign in');
  await desk.logIn('sam');
  await sees('sam@wallet.example');
});

it.each(['Okta', 'Cognito'])(
  'ends the session of a provider that signs out like %s',
  async (value) => {
    const page = await desk.signIn('mei');
    await page
      .context()
      .addCookies([{ name: 'sign-out-like', value, domain: '127.0.0.1', path: '/' }]);
    await press('Sign out');
    await sees('You have signed out');

    // A new tab has the same cookies, and an empty sessionStorage.
    await page.evaluate('sessionStorage.clear()');
    await page.reload();
    await page.getByLabel('User').waitFor();
    expect(page.url()).toContain('/interaction/');
  },
);

it('keeps a half-written reason through an expired sign-in', async () => {
  const binding = await desk.service.bind();
  const page = await desk.signIn('mei', `#/authorizations/${binding.id}`, { refusal: /401/ });
  await page.getByLabel('Reason').fill('Charged twice in');
  await desk.expireTokens();
  await press('Revoke…');
  await press('Revoke');
  await sees('Your sign-in has expired');
  await inspect(page, 'console-expired');
  expect((await desk.service.check(binding.accessToken)).active).toBe(true);

  await Promise.all([page.waitForEvent('load'), page.keyboard.press('Enter')]);
  expect(await page.getByLabel('Reason').inputValue()).toBe('Charged twice in');
  await page.getByLabel('Reason').fill('Charged twice in May');
  await press('Revoke…');
  await press('Revoke');
  await sees('No token of this authorization works');
  expect((await caseFile(desk.service, binding)).revocation.reason).toBe('Charged twice in May');
});

it('keeps every other reason and search term through an expired sign-in', async () => {
  const [{ customerId }] = await desk.park(1);
  const page = await desk.signIn('alexandra.wongsakul', '', { refusal: /401/ });
  await desk.search(customerId);
  await follow('Privacy');
  await fill('Customer id', customerId);
  await press('Look up');
  await page.getByRole('heading', { name: 'Erase this customer' }).waitFor();
  await follow('Deliveries');
  await page.getByText('Discard…').click();
  const typed = [
    ['Deliveries', 'Reason'],
    ['Privacy', 'Reason'],
    ['Revoke all', 'Reason'],
    ['Revoke all', 'Customer id'],
    ['Activity', 'Person or key'],
  ];
  const open = async (name) => {
    await follow(name);
    await page.getByRole('heading', { name, level: 1 }).waitFor();
  };
  for (const [name, label] of typed) await open(name).then(() => fill(label, `${name} ${label}`));
  await desk.expireTokens();
  await desk.soon('Your sign-in has expired');
  await Promise.all([page.waitForEvent('load'), press('Sign in again')]);

  for (const [name, label] of typed) {
    await open(name);
    expect(await page.getByLabel(label).inputValue()).toBe(`${name} ${label}`);
  }
  await follow('Search');
  await sees('1 authorization');
  expect(await stored(page)).toEqual([{}, {}]);
  desk.service.alipay.behaviour = 'healthy';
  await follow('Deliveries');
  await press('Replay');
  await sees('Nothing is parked');
});

it('signs out of every tab', async () => {
  const { id } = await desk.service.bind();
  const page = await desk.signIn('mei');
  const other = await page.context().newPage();
  await other.goto(`${desk.home}#/authorizations/${id}`);
  await other.getByLabel('Reason').fill('Not for the next person');
  await press('Sign out');
  await other.getByText('You have signed out').waitFor();
  expect(await stored(other)).toEqual([{}, { 'signed-out': '' }]);
});

it('keeps "Sign out" in the first row, with every role and a long name', async () => {
  const page = await desk.signIn('alexandra.wongsakul');
  for (const width of [1280, 1024, 768]) {
    await page.setViewportSize({ width, height: 650 });
    const title = await page.getByText('Auto Debit support').boundingBox();
    expect((await button('Sign out').boundingBox()).y).toBeLessThan(title.y);
  }
  await desk.inspectWideAndNarrow('console-all-roles');
});

it('renews an expired token unnoticed, when the provider gives a refresh token', async () => {
  const { customerId } = await desk.service.bind();
  await desk.signIn('renewing', '', { refusal: /401/ });
  for (let round = 0; round < 2; round++) {
    await desk.expireTokens();
    await desk.search('nobody');
    await sees('Nothing matches');
    await desk.search(customerId);
    await sees('1 authorization');
  }
});

it('shows support no control that needs operate', async () => {
  const { id } = await desk.service.bind();
  const page = await desk.signIn('sam', `#/authorizations/${id}`);
  await button('Revoke…').waitFor();
  expect(await page.getByRole('link').allTextContents()).toEqual(['Search']);

  await page.goto(`${desk.home}#/deliveries/parked`);
  await sees('It needs the role operate');
  await inspect(page, 'console-missing-role');
});

it('shows operate no control that needs support', async () => {
  const page = await desk.signIn('olu');
  await sees('Nothing is parked');
  await sees('0 parked');
  const links = await page.getByRole('link').allTextContents();
  expect(links).toEqual([
    'Overview',
    'Activity',
    'Deliveries',
    'Revoke all',
    '0 parked',
    '0 waiting',
    'Parked',
    'Waiting',
    'Discarded',
  ]);

  await page.goto(`${desk.home}#/authorizations/${crypto.randomUUID()}`);
  await sees('It needs the role support');
  await follow('parked deliveries');
  await sees('No parked delivery matches the filter');
});

it('tells somebody with no role what to ask for', async () => {
  const page = await desk.signIn('guest');
  await sees('You have no role here');
  await inspect(page, 'console-no-role');
});

it('says why a sign-in failed, and lets it be tried again', async () => {
  const page = await desk.open();
  await press('Deny');
  await sees('The sign-in was called off.');
  await inspect(page, 'console-sign-in-failed');

  await page.goto(`${desk.home}?code=stale&state=unknown`);
  await sees('begun too long ago');
  await press('Try again');
  await desk.logIn('mei');
});

it("works behind a proxy's path prefix", async () => {
  const { customerId } = await desk.service.bind();
  const page = await desk.open(desk.prefixedHome.slice(0, -1));
  await desk.logIn('mei');
  await desk.search(customerId);
  await sees('1 authorization');
  expect(page.url()).toBe(desk.prefixedHome);
});

it('signs in at Glewlwyd, which demands a nonce', async () => {
  const [port, clientId, audience] = [
    await freePort(),
    'console',
    'https://auto-debit.example/api',
  ];
  const service = await startTestService({
    environment: {
      STAFF_OIDC_ISSUER: `http://127.0.0.1:${port}/api/oidc`,
      STAFF_OIDC_CLIENT_ID: clientId,
      STAFF_JWT_AUDIENCE: audience,
      STAFF_OIDC_SCOPE: 'openid support',
      STAFF_ROLES_CLAIM: 'scope',
    },
  });
  const home = `${service.url}/console/`;
  const user = { username: 'mei', password: crypto.randomUUID(), email: 'mei@wallet.example' };
  let glewlwyd;
  try {
    glewlwyd = await startGlewlwyd({ folder, port, clientId, audience, home, user });
    const { id } = await service.bind();
    const page = await desk.open(`${home}#/authorizations/${id}`, { refusal: /401|404/ });
    await page.locator('#username').fill(user.username);
    await page.locator('#password').fill(user.password);
    await press('OK');
    await page.locator('#grant-support').check();
    await Promise.all([page.waitForResponse('**/auth/grant/console*'), press('Grant access')]);
    const answered = page.waitForResponse('**/token').then((answer) => answer.json());
    await page.getByTitle('Continue to client application').click();
    await sees('What to tell the customer');
    await sees(user.email);

    const headers = { authorization: `Bearer ${(await answered).id_token}` };
    expect((await fetch(`${service.url}/internal/v1/me`, { headers })).status).toBe(401);
  } finally {
    glewlwyd?.kill();
    await service.stop();
  }
});

it('says how to turn it on', async () => {
  const service = await startTestService();
  try {
    const page = await desk.open(`${service.url}/console/`);
    await sees('STAFF_OIDC_ISSUER');
    await inspect(page, 'console-off');
  } finally {
    await service.stop();
  }
});

it("is usable at once in the sandbox, whose identity the sandbox's settings do not admit", async () => {
  const settingsFile = join(folder, 'sandbox.env');
  const sandbox = await startSandbox({ folder, settingsFile, port: '0', modules: [] });
  const environment = { ...readEnvFile(settingsFile), PORT: '0' };
  const served = await startTestService({ environment });
  try {
    const page = await desk.open(/http:\S+/.exec(sandbox.welcome)[0]);
    const asked = page.waitForRequest('**/internal/v1/me');
    await page.getByRole('link', { name: 'Support console' }).click();
    await desk.search('sandbox-customer');
    await sees('Harbour Bikes');
    expect(sandbox.welcome).toContain(page.url());

    const headers = { authorization: (await asked).headers().authorization };
    expect((await fetch(`${served.url}/internal/v1/me`, { headers })).status).toBe(401);
    const { iss } = JSON.parse(Buffer.from(headers.authorization.split('.')[1], 'base64url'));
    expect(() => new Settings({ ...environment, STAFF_OIDC_ISSUER: iss })).toThrow(
      'STAFF_OIDC_ISSUER must be a URL',
    );

    await press('Sign out');
    await press('Sign in');
    await sees('Sandbox staff');
  } finally {
    await served.stop();
    await sandbox.stop();
    removeSandboxDatabases(folder);
  }
});
