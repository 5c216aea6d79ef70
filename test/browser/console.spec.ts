import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { caseFile, cli, findByToken, noticesOf, PAST, times, useFolder } from '../support';
import { AWKWARD_NAMES } from './browser';
import { inspect, recordOf, useDesk } from './console-desk';

const desk = useDesk();
const folder = useFolder();
const { press, sees, soon, search, follow, fill } = desk;

const focused = () => desk.page.evaluate('document.activeElement.textContent.trim()');

async function tabTo(text) {
  for (let presses = 0; presses < 20; presses++) {
    await desk.page.keyboard.press('Tab');
    if ((await focused()) === text) return;
  }
  throw new Error(`Tab never reaches "${text}".`);
}

it('handles a complaint from search to confirmed notice, by keyboard alone', async () => {
  const { service } = desk;
  const customerId = 'C-20481';
  const others = { customerId, authClientId: '2188120000000002', referenceMerchantId: 'M0002' };
  await service.bind({ ...others, merchantName: 'Old Town News', accessTokenExpiryTime: PAST });
  await service.bind({ ...others, merchantName: 'Harbour Bikes' });
  const binding = await service.bind({ customerId, referenceAgreementId: 'AG-7731' });
  service.alipay.behaviour = 'down';
  const page = await desk.signIn('mei');
  const { keyboard } = page;
  await inspect(page, 'console-start');

  await keyboard.type(`${customerId}\n`);
  await sees('3 authorizations');
  await inspect(page, 'console-results');
  await tabTo('Lantern Music');
  await keyboard.press('Enter');
  await sees('Your Auto Debit with Lantern Music is active');
  await inspect(page, 'console-active');

  await keyboard.press('Tab');
  await keyboard.type('The customer does not recognise the charges');
  await tabTo('Revoke…');
  await keyboard.press('Enter');
  await sees('This reason goes to Alipay+');
  await inspect(page, 'console-confirmation');
  expect(await focused()).toBe('Cancel');
  await keyboard.press('Escape');
  await page.locator('dialog').waitFor({ state: 'detached' });
  expect((await service.check(binding.accessToken)).active).toBe(true);

  await keyboard.press('Enter');
  await page.getByRole('dialog').waitFor();
  await tabTo('Revoke');
  await keyboard.press('Enter');
  await sees('Alipay+ has not confirmed our notice yet');
  expect((await service.check(binding.accessToken)).reason).toBe('REVOKED');
  await soon('Last error');
  await inspect(page, 'console-waiting');

  service.alipay.behaviour = 'healthy';
  await service.settle();
  await soon('Alipay+ has confirmed that it received our notice.');
  await sees('mei@wallet.example, signed in');
  await press('Dismiss');
  await inspect(page, 'console-confirmed');
  await page.getByText('Receipt from Alipay+').click();
  const { otherLive, ...evidence } = await caseFile(service, binding);
  await sees(evidence.revocation.receipts[0].signature);
  await desk.inspectWideAndNarrow('console-receipt');
  expect(otherLive).toEqual([]);
  expect(JSON.parse(await desk.download('Download the evidence'))).toEqual(evidence);
  expect(noticesOf(service, binding)).toMatchObject([
    { reason: 'The customer does not recognise the charges' },
  ]);

  await page.goBack();
  await page.getByRole('row', { name: /Lantern Music.*Revoked/ }).waitFor();
});

it('finds a record by each of its ids, and lets what was typed into no address or log', async () => {
  const { service } = desk;
  const ids = {
    customerId: 'typed-customer',
    authClientId: 'typed-client',
    referenceMerchantId: 'typed-merchant',
    referenceAgreementId: 'typed-agreement',
    accessToken: 'typed-token-0123456789abcdef',
  };
  const { id, refreshToken } = await service.bind({ ...ids, merchantName: 'Found Shop' });
  const page = await desk.signIn('sam', '', { refusal: /400/ });

  const pasted = [
    `"${ids.accessToken}"`,
    `Bearer ${ids.accessToken}`,
    refreshToken,
    `${ids.customerId} Reference ${id.slice(-6)}`,
  ];
  for (const term of [id, ...Object.values(ids), ...pasted]) {
    await search('typed-unknown');
    await sees('Nothing matches');
    await search(` \u200B${term}\u00A0`);
    await sees('Found Shop');
  }
  await follow('Found Shop');
  await sees('What to tell the customer');
  const kept = await page.evaluate(
    'JSON.stringify([history.state, sessionStorage, document.title])',
  );
  expect([kept, ...desk.urls, ...service.logs].join()).not.toContain('typed-');

  await follow('Search');
  await search('typed-unknown');
  await sees('Nothing matches');
  await inspect(page, 'console-nothing');
  await search('x'.repeat(257));
  await sees('The search term must be at most 256 characters.');
});

it("keeps merchants' names and reasons as text, on a narrow screen too", async () => {
  const { service } = desk;
  const customerId = 'awkward';
  for (const merchantName of Object.values(AWKWARD_NAMES)) {
    await service.revoke(await service.bind({ customerId, merchantName }), AWKWARD_NAMES.markup);
  }
  const page = await desk.signIn('mei', '', { viewport: { width: 420, height: 900 } });
  await search(customerId);
  await sees('3 authorizations');
  await inspect(page, 'console-narrow-results');

  await follow(AWKWARD_NAMES.markup);
  expect(await page.getByRole('blockquote').textContent()).toBe(AWKWARD_NAMES.markup);
  expect(await page.locator('img').count()).toBe(0);
  await page.goBack();
  await follow(AWKWARD_NAMES.long);
  await sees('History');
  await inspect(page, 'console-narrow-record');
});

it('says "not known" when the answer to a revocation is lost, and settles it on a repeat', async () => {
  const { service } = desk;
  const binding = await service.bind();
  const page = await desk.signIn('sam', recordOf(binding), { refusal: /ERR_FAILED/ });
  await sees('is active');
  await desk.loseAnswerTo('**/revoke');
  await page.route(`**/${binding.id}`, (route) => route.abort());

  await page.getByLabel('Reason').fill('😀'.repeat(257));
  await press('Revoke…');
  await sees('257 / 256');
  expect(await page.getByRole('dialog').count()).toBe(0);
  await page.getByLabel('Reason').fill('😀'.repeat(256));
  await press('Revoke…');
  await press('Revoke');
  await sees('It is not known whether it was revoked');
  await sees('I cannot confirm that yet');
  await inspect(page, 'console-not-known');

  await press('Try again');
  await sees('No token of this authorization works');
  await service.settle();
  expect(noticesOf(service, binding)).toHaveLength(1);
});

it('says so when somebody else has revoked it first', async () => {
  const binding = await desk.service.bind();
  const page = await desk.signIn('sam', recordOf(binding));
  await page.getByLabel('Reason').fill('Too late');
  await desk.setVisibility('hidden');
  await desk.service.cancelToken(binding);
  await press('Revoke…');
  await press('Revoke');
  await sees('It had already been revoked');
  await sees('was ended at the merchant');
  await sees('your reason was not saved or sent');
  await sees('Too late');
  await inspect(page, 'console-too-late');
});

it('does not say "Revoked." for a second revocation by the same person', async () => {
  const binding = await desk.service.bind();
  const stale = await desk.signIn('sam', recordOf(binding));
  await fill('Reason', 'Second');
  await desk.setVisibility('hidden');
  await desk.signIn('sam', recordOf(binding));
  await fill('Reason', 'First');
  for (const [page, outcome] of [
    [desk.page, /^Revoked\. No token/],
    [stale, 'this changed nothing'],
  ]) {
    desk.page = page;
    await press('Revoke…');
    await press('Revoke');
    await sees(outcome);
  }
  await sees('your reason was not saved');
});

it('says that support ended one only if a person is named', async () => {
  const { service } = desk;
  const [byScript, byPerson] = await times(2, () => service.bind());
  const revoke = ({ id }, ...flags) =>
    cli(['revoke', '--id', id, '--reason', 'Leaked', ...flags], service.environment);
  await revoke(byScript);
  await revoke(byPerson, '--operator', 'Mei');

  const page = await desk.signIn('sam', recordOf(byScript));
  await sees('The merchant can no longer take payments');
  expect(await page.getByRole('main').innerText()).not.toMatch(/by (our )?support/);
  await sees('was ended on our side');

  await page.goto(desk.home + recordOf(byPerson));
  await sees('was ended by our support team');
  await sees('Revoked by support');
});

it('does not say that Alipay+ has confirmed one that was imported as revoked', async () => {
  const { service } = desk;
  const file = join(folder, 'history.csv');
  const accessToken = 'imported-0123456789abcdef';
  writeFileSync(
    file,
    'customerId,authClientId,referenceMerchantId,merchantName,accessToken,accessTokenExpiryTime,revokedAt\n' +
      `c1,m1,r1,Old Shop,${accessToken},2099-01-01T00:00:00Z,${PAST}\n`,
  );
  expect((await cli(['import', file], service.environment)).code).toBe(0);

  const page = await desk.signIn('sam', recordOf(await findByToken(service, accessToken)));
  await sees('I cannot see here whether Alipay+ was told');
  expect(await page.getByRole('main').textContent()).not.toMatch(/confirmed/i);
  await inspect(page, 'console-imported');
});

it('shows a record loading, failing to load, and not existing', async () => {
  const binding = await desk.service.bind();
  const page = await desk.signIn('sam', '', { refusal: /502|404/ });
  const held = new Promise((hold) => page.route(`**/${binding.id}`, hold, { times: 1 }));
  await page.goto(desk.home + recordOf(binding));
  await sees('Loading…');
  await inspect(page, 'console-loading');

  await (await held).fulfill({ status: 502, body: '<h1>Bad Gateway</h1>' });
  await sees('The authorization could not be loaded');
  await inspect(page, 'console-failed');
  await press('Try again');
  await sees('What to tell the customer');

  await page.goto(desk.home + recordOf({ id: crypto.randomUUID() }));
  await sees('There is no such authorization');
});
