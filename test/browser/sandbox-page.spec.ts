import { join } from 'node:path';
import { startSandbox } from '../../dist/tools/sandbox';
import { useFolder } from '../support';
import { removeSandboxDatabases } from '../support/sandbox-databases';
import { AWKWARD_NAMES, inspect, useBrowser } from './browser';
import { hold } from './wallet';

let sandbox, url, page, phone;
afterAll(async () => {
  await sandbox.stop();
  removeSandboxDatabases(folder);
});
const folder = useFolder();
const newPage = useBrowser();

beforeAll(async () => {
  const settingsFile = join(folder, 'sandbox.env');
  sandbox = await startSandbox({ folder, settingsFile, port: '0', modules: [] });
  [url] = /http:\S+/.exec(sandbox.welcome);
});
beforeEach(async () => {
  page = await newPage({ viewport: { width: 1366, height: 650 } });
  await page.goto(url);
  phone = page.frameLocator('#phone');
  await phone.getByText('Lantern Music').waitFor();
});

const press = (name) => page.getByRole('button', { name, exact: true }).click();
const reports = (text) => page.locator('#outcome', { hasText: text }).waitFor();
const isInView = (part) =>
  part.evaluate((it) => {
    const { top, bottom } = it.getBoundingClientRect();
    return top >= 0 && bottom <= innerHeight;
  });
const selectedAccount = () => page.locator('#account :checked').textContent();

it('has samples of each case, each bound before it expires', async () => {
  expect(await phone.locator('section').first().locator('strong').allTextContents()).toEqual([
    ...['Lantern Music', 'Harbour Bikes', 'Skyline Video', 'Skyline Video'],
    ...['Old Town News', 'Riverside Water'],
  ]);
  await phone.getByText('Agreement SV-SPORT-1187').waitFor();
  await phone.getByText('Expired, can be renewed').waitFor();
  await phone.getByText('No longer bound').waitFor();

  const { token } = await (await fetch(`${url}/sandbox/sign-in`)).json();
  const headers = { authorization: `Bearer ${token}` };
  const list = await fetch(`${url}/wallet/v1/authorizations?limit=200`, { headers });
  const { items } = await list.json();
  expect(items).toHaveLength(61);
  expect(items.filter((one) => one.createdAt >= one.accessTokenExpiryTime)).toEqual([]);
});

it('revokes with Alipay+ down, refuses the debit at once, and notifies when it is back', async () => {
  await inspect(page, 'sandbox-start');
  await press('Try a debit');
  await reports('Debit allowed');
  expect(await isInView(page.locator('#outcome'))).toBe(true);
  expect(await isInView(page.locator('#revoke'))).toBe(true);
  await page.getByLabel('Down').check();
  await reports('down');
  await press('Revoke');
  await reports('Revoked');
  await press('Try a debit');
  await reports('Debit refused: the token is REVOKED');
  await page.locator('#deliveries li', { hasText: /PENDING.*failed/ }).waitFor();
  await page.locator('#webhooks summary', { hasText: /revoked.*VERIFIED/ }).waitFor();
  await inspect(page, 'sandbox-down');

  await page.getByLabel('Up', { exact: true }).check();
  await page.locator('#deliveries li', { hasText: 'DELIVERED' }).waitFor();
  await page.locator('#exchanges summary', { hasText: /authNotify.*SUCCESS/ }).click();
  await inspect(page, 'sandbox');

  await press('Revoke');
  await reports('already revoked');
  await page.reload();
  await page.locator('#deliveries li').waitFor();
  expect(await selectedAccount()).toBe('Harbour Bikes (active)');
});

it('parks a notice that Alipay+ refuses', async () => {
  await page.getByLabel('Refusing').check();
  await reports('refuses every call');
  await press('Revoke');
  await page.locator('#deliveries li', { hasText: /FAILED.*PROCESS_FAIL.*Parked/ }).waitFor();
  await inspect(page, 'sandbox-parked');
  await page.getByLabel('Up', { exact: true }).check();
  await reports('is back');
});

it('binds once at a double click or a double Enter, with the outcome in view on a phone', async () => {
  await page.setViewportSize({ width: 360, height: 680 });
  const requests = [];
  page.on('request', (request) => request.method() === 'POST' && requests.push(request));
  const bind = page.getByRole('button', { name: 'Bind' });
  await bind.click();
  await reports('applyToken answered S');
  await bind.dispatchEvent('click', { detail: 2 });
  expect(await isInView(page.locator('#outcome'))).toBe(true);
  await inspect(page, 'sandbox-narrow');
  expect(requests).toHaveLength(1);

  const release = await hold(page, '**/sandbox/authorizations');
  await page.getByLabel('New merchant').fill('Second Shop');
  await page.keyboard.press('Enter');
  await page.keyboard.press('Enter');
  release();
  await phone.getByText('Second Shop').waitFor();
  expect([requests.length, await selectedAccount()]).toEqual([2, 'Second Shop (active)']);
});

it("changes the phone's language", async () => {
  await page.getByLabel('Language of the phone').fill('ja');
  await page.keyboard.press('Enter');
  await phone.getByRole('heading', { name: '自動支払い' }).waitFor();
});

it('binds, refreshes, refuses and cancels as the merchant, and shows no token', async () => {
  await page.getByLabel('New merchant').fill(AWKWARD_NAMES.markup);
  await press('Bind');
  await reports('applyToken answered S');
  await page.getByLabel('Refuse unbinding').check();
  await reports('will refuse');
  await press('Refresh token');
  await reports('applyToken answered S');
  await phone.getByText(AWKWARD_NAMES.markup).click();
  await phone.getByText('does not allow unbinding here').waitFor();
  await press('Cancel token');
  await reports('cancelToken answered S');
  await phone.getByText('Already unbound').waitFor();

  const messages = await page.locator('#exchanges').textContent();
  expect(messages).toContain('"accessToken"');
  expect(messages).not.toMatch(/(Token|Code)": "\w{32,}"/);
  await inspect(page, 'sandbox-canceled');
});

it('has an API reference', async () => {
  await page.getByRole('link', { name: 'API reference' }).click();
  await page.getByText('/internal/v1/tokens/check').first().click();
  await page.getByText('Request body').waitFor();
  expect(await page.title()).toBe('mpp-authorization-service API');
  await page.screenshot({ path: 'screenshots/api-reference.png', caret: 'initial' });
});
