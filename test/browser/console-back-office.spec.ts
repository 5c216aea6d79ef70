import { addSampleHistory } from '../../dist/tools/sandbox/sample-history';
import {
  caseFile,
  inBatches,
  issueCode,
  PAST,
  redeem,
  sql,
  times,
  whileRowIsLocked,
} from '../support';
import { AWKWARD_NAMES } from './browser';
import { inspect, useDesk } from './console-desk';

const desk = useDesk();
const { press, sees, soon, button, search, follow, fill, inspectWideAndNarrow } = desk;

const script = () => desk.page.locator('.script p').innerText();
const referenceOf = ({ id }) => id.slice(-6).toUpperCase();

it('shows an operator the unbindings of each day, the merchants and the deliveries', async () => {
  const { service } = desk;
  const page = await desk.signIn('olu', '#/overview');
  await sees('Nothing was unbound in this period.');
  await inspect(page, 'console-overview-empty');

  const shop = { authClientId: 'awkward', merchantName: AWKWARD_NAMES.markup };
  for (const binding of await times(2, () => service.bind(shop))) {
    await service.cancelToken(binding);
  }
  await service.settle();
  await service.bind({ ...shop, merchantName: 'Never Unbound' });
  await soon(AWKWARD_NAMES.markup);
  expect(await page.locator('.ranking').innerText()).not.toContain('Never Unbound');
  await sees('0 parked');
  await soon(/^Today2$/);
  expect(await page.locator('.totals dd').allTextContents()).toEqual(['2', '2', '0', '2', '0']);

  await addSampleHistory(service.app);
  await soon('Skyline Video');
  await page.getByRole('img', { name: /bar chart/ }).waitFor();
  await inspectWideAndNarrow('console-overview');

  await follow('7 days');
  await page.reload();
  await sees('In 7 days');
  await page.getByText('Show the numbers').click();
  expect(await page.locator('.numbers tbody tr').count()).toBe(7);
  await inspectWideAndNarrow('console-overview-numbers');
});

it('lists what has happened, filters it, and saves it as CSV', async () => {
  const { service } = desk;
  await service.revoke(await service.bind({ authClientId: 'listed' }), '=客户');
  const page = await desk.signIn('mei', '#/activity');
  await sees('=客户');
  await inspectWideAndNarrow('console-activity');

  const today = await page.evaluate("new Date().toLocaleDateString('sv')");
  await page.getByLabel("Merchant's client id").fill('listed ');
  await page.getByRole('combobox', { name: 'Event' }).selectOption('Revoked');
  await page.getByLabel('Last day').fill(String(today));
  await press('Show');
  await sees(/^1 event$/);
  await page.reload();
  await sees(/^1 event$/);
  expect(await desk.download('Download all as CSV')).toMatch(
    /^\uFEFFid,.*\r\n.*,listed,.*'=客户,[A-Z]+,.*\r\n$/,
  );

  await page.getByLabel('Last day').fill('2020-01-01');
  await press('Show');
  await sees('Nothing matches');
  await fill('First day', '2020-01-02');
  await press('Show');
  await sees('The first day is after the last day');
});

it('filters the activity by a name that it shows, and by record', async () => {
  const { service } = desk;
  const { id } = await service.bind();
  const order = { reason: 'Asked by phone', operator: 'Desk.Four@wallet.example' };
  await service.asInternal('support', 'POST', `/internal/v1/authorizations/${id}/revoke`, order);
  await desk.signIn('olu', '#/activity', { refusal: /400/ });
  await fill('Person or key', 'desk.four@wallet.example');
  await press('Show');
  await sees(/^1 event$/);
  await follow(`Reference ${referenceOf({ id })}`);
  await sees(/^2 events$/);
  await follow('Desk.Four@wallet.example, as named through');
  await sees(/^1 event$/);

  await fill('Authorization id', referenceOf({ id }));
  await press('Show');
  await sees('The authorization id must be a whole UUID.');
});

it('ends a day at the right time when summer time skips its midnight', async () => {
  const address = '#/activity?from=2026-09-06&to=2026-09-06';
  await desk.signIn('olu', address, { timezoneId: 'America/Santiago' });
  await sees(/Nothing matches|\d events?/);
  expect(decodeURIComponent(desk.urls.join())).toContain(
    'since=2026-09-06T04:00:00.000Z&until=2026-09-07T03:00:00.000Z',
  );
});

it('shows that the database was behind the journal, and that the journal is out of reach', async () => {
  const page = await desk.signIn('olu');
  const lastRestore = { at: '2027-01-31T02:00:00Z', endings: 1234 };
  const json = { enabled: true, reachable: true, caughtUp: true, lastRestore };
  await page.route('**/internal/v1/journal', (route) => route.fulfill({ json }));
  await follow('Overview');
  await sees(/behind the journal on 31 January 2027 at 10:00.*restored 1,234 endings/);
  json.reachable = false;
  await soon('The journal cannot be reached');
  await inspect(page, 'console-journal');
});

it('shows the shops of a client id, limits a job to one, and lets it be stopped', async () => {
  const { service } = desk;
  const shop = (referenceMerchantId, merchantName) =>
    service.bind({ authClientId: 'platform', referenceMerchantId, merchantName });
  const [locked] = await times(3, () => shop('S1', 'Corner Bakery'));
  const spared = [await shop('S2', AWKWARD_NAMES.markup), await shop('S3', AWKWARD_NAMES.chinese)];
  const page = await desk.signIn('olu', '#/revoke-all');
  await page.getByLabel("A merchant's").check();
  await page.getByLabel("Merchant's client id").fill('platform');
  await page.getByLabel('Reason').fill('The bakery has closed');
  await press('Count them');
  await sees('Revoke 5 authorizations?');
  await sees('Several shops share this client id.');
  await inspectWideAndNarrow('console-revoke-all-shops');

  await press('Only this shop: Corner Bakery');
  await whileRowIsLocked(service, locked, async () => {
    await press('Revoke 3');
    await soon('Revoked 2 of 3.');
    service.clock.advance({ seconds: 11 });
    await soon('The job is making no progress.');
    await inspectWideAndNarrow('console-job-stalled');
    await press('Stop');
    await sees('Stopped the job.');
    await sees('Stopped by olu@wallet.example after 2 authorizations, leaving 1 unrevoked.');
  });
  for (const { accessToken } of spared) {
    expect((await service.check(accessToken)).active).toBe(true);
  }
});

it("finds a record by the wallet's reference, and links to a second one with that merchant", async () => {
  const { service } = desk;
  const customerId = 'C-77120';
  const live = await service.bind({ customerId, createdAt: PAST });
  const ended = await inBatches(60, () => service.bind({ customerId }));
  await Promise.all(ended.map((binding) => service.cancelToken(binding)));
  service.alipay.refusals.set(live.authClientId, 'A bill is unpaid');
  await service.consult(live);

  const page = await desk.signIn('sam');
  await search(customerId);
  expect(await page.locator('tbody tr').first().innerText()).toContain(referenceOf(live));
  await inspectWideAndNarrow('console-live-first');
  await search(referenceOf(ended[0]));
  await sees('put the customer id before it');
  await search(`${customerId} ${referenceOf(ended[0])}`);
  await sees('1 authorization,');
  await follow('Lantern Music');
  expect(await script()).toContain('so the merchant can still take payments');
  await inspectWideAndNarrow('console-second-record');

  await follow(`Lantern Music, reference ${referenceOf(live)}`);
  await sees('The merchant refused an unbinding');
  await sees('A bill is unpaid');
  await inspectWideAndNarrow('console-refused');
});

it("pages through a merchant's records, and revokes them all after a dry run", async () => {
  const { service } = desk;
  const bindings = await inBatches(52, () => service.bind({ authClientId: 'leaving' }));
  const bystander = await service.bind();
  const page = await desk.signIn('mei');
  await search('leaving');
  await sees('The first 50 authorizations');
  await press('Show more');
  await sees('52 authorizations');

  await follow('Lantern Music');
  await follow("Revoke all of this merchant's…");
  await page.getByLabel('Reason').fill('The merchant has left');
  await inspect(page, 'console-revoke-all');
  await press('Count them');
  await sees('Revoke 52 authorizations?');
  await inspect(page, 'console-revoke-all-count');
  expect((await service.check(bindings[0].accessToken)).active).toBe(true);

  // One record is locked, so the job is still running when its page is closed.
  await whileRowIsLocked(service, bindings[0], async () => {
    await press('Revoke 52');
    await soon('Revoked 51 of 52.');
    await button('Stop').waitFor();
    await inspect(page, 'console-revoke-all-busy');
    await page.close();
    await desk.signIn('olu', '#/overview');
    await sees('Revoked 51 of 52.');
    await follow('Revoke all');
  });
  await soon('Revoked 52 authorizations, and none is left.');
  await inspect(desk.page, 'console-revoke-all-done');

  expect((await caseFile(service, bindings[0])).revocation.operator).toBe('mei@wallet.example');
  expect((await service.check(bystander.accessToken)).active).toBe(true);
});

it("revokes all of a customer's by a typed id, and says when there are none", async () => {
  const { customerId, accessToken } = await desk.service.bind();
  const page = await desk.signIn('olu', '#/revoke-all');
  await page.getByLabel('Customer id').fill(`${customerId} `);
  await page.getByLabel('Reason').fill('Stolen phone');
  await press('Count them');
  await press('Revoke 1');
  await soon('Revoked 1 authorization, and none is left.');
  expect((await desk.service.check(accessToken)).reason).toBe('REVOKED');

  await page.getByLabel('Reason').fill('Stolen phone');
  await press('Count them');
  await sees('There is nothing to revoke. The id is on record');

  await page.getByLabel('Customer id').fill(`${customerId}x`);
  await press('Count them');
  await sees(`No authorization has the customer id “${customerId}x”`);
  await inspect(page, 'console-revoke-all-unknown');
});

it('offers the job for a customer who has only an unspent auth code', async () => {
  const authCode = await issueCode(desk.service, { customerId: 'only-a-code' });
  const page = await desk.signIn('olu', '#/revoke-all');
  await page.getByLabel('Customer id').fill('only-a-code');
  await page.getByLabel('Reason').fill('Stolen phone');
  await press('Count them');
  await sees('Revoke 1 unspent auth code?');
  await inspect(page, 'console-revoke-all-code');
  await press('Revoke 1');
  await soon('Revoked 0 authorizations, and none is left.');

  expect((await redeem(desk.service, authCode)).result.resultCode).toBe('INVALID_AUTHCODE');
});

it('starts one job when its answer is lost and it is tried again', async () => {
  const { customerId } = await desk.service.bind();
  await desk.signIn('olu', '#/revoke-all', { refusal: /ERR_FAILED/ });
  await fill('Customer id', customerId);
  await fill('Reason', 'Stolen phone');
  await press('Count them');
  await desk.loseAnswerTo('**/revocation-jobs');
  await press('Revoke 1');
  await sees('It is not known whether the job was started');
  await press('Try again');
  await sees('The job has started.');

  const jobs = 'SELECT FROM revocation_jobs WHERE customer_id = $1';
  expect(await sql(desk.service, jobs, [customerId])).toHaveLength(1);
});
