import { inBatches, PAST } from '../support';
import { inspect } from './browser';
import {
  button,
  comeBack,
  confirmUnbinding,
  hold,
  LIST,
  rowsUnder,
  shows,
  textOf,
  useWallet,
} from './wallet';

const NO_PAYMENTS = 'can no longer take payments';
const LAPSED = { accessTokenExpiryTime: PAST, refreshTokenExpiryTime: '2021-06-01T12:00:00Z' };

let service;
const { phone, open, inOnePage } = useWallet((started) => (service = started));

describe('the details page', () => {
  it('says "Powered by Alipay+", for a live or an ended authorization', () =>
    inOnePage(
      [
        ['live', {}],
        ['ended', LAPSED],
      ],
      async (page, [, fields]) => {
        await open(await service.bind(fields), page);
        expect(await page.locator('footer').innerText()).toBe('Powered by Alipay+');
      },
    ));

  it('says what the merchant may do, and names a scope that it has no words for', async () => {
    const scopes = ['AGREEMENT_PAY', 'USER_LOGIN_ID', '<b>{scope}$&'];
    const page = await open(await service.bind({ scopes }));
    await button(page, 'Unbind').waitFor();
    expect(await rowsUnder(page, 'What this merchant may do').allTextContents()).toEqual([
      'Use the permission “<b>{scope}$&”',
      'Take payments from your wallet without asking you each time',
      'See your sign-in name or number',
      'Renew this authorization without asking you',
    ]);
  });

  it('speaks of neither payments nor renewal where they are not allowed', async () => {
    const page = await open(await service.bind({ scopes: ['USER_INFO'], refreshToken: undefined }));
    await button(page, 'Unbind').waitFor();
    expect(await textOf(page)).not.toMatch(/payments|renew/i);
  });
});

describe('after an unbinding', () => {
  async function unbindBeside(page, other) {
    const binding = await service.bind();
    const sibling = await service.bind({ customerId: binding.customerId, ...other });
    await open(binding, page);
    await confirmUnbinding(page);
    return sibling;
  }

  it('says that the merchant can still take payments by another, and leads there', () =>
    inOnePage(
      [
        ['a live one', {}],
        ['one that a refresh can renew', { accessTokenExpiryTime: PAST }],
        ['one under a newer name', { merchantName: 'Lantern Media' }],
      ],
      async (page, [, other]) => {
        const sibling = await unbindBeside(page, other);
        await shows(page, 'Lantern Music can still take payments');
        expect(await textOf(page)).not.toContain(NO_PAYMENTS);
        await page.locator('.row').click();
        await shows(page, 'What this merchant may do');
        expect(page.url()).toContain(sibling.id);
      },
    ));

  it('says that payments have stopped once the last one is unbound', async () => {
    const page = await phone();
    await unbindBeside(page, {});
    await page.locator('.row').click();
    await confirmUnbinding(page);
    await shows(page, `Lantern Music ${NO_PAYMENTS}`);
    expect(await page.locator('.row').count()).toBe(0);
  });

  it('is not misled by one that has lapsed, or is with another merchant', () =>
    inOnePage(
      [
        ['has lapsed', LAPSED],
        ['is with another merchant', { authClientId: 'other', merchantName: 'Harbour Bikes' }],
      ],
      async (page, [, other]) => {
        await unbindBeside(page, other);
        await shows(page, NO_PAYMENTS);
        expect(await page.locator('.row').count()).toBe(0);
      },
    ));

  it('claims nothing, and points to one that may not be with the merchant or allow payments', () =>
    inOnePage(
      [
        ['has only the name in common', { authClientId: 'other' }],
        ['is another shop of one platform', { referenceMerchantId: 'M2', merchantName: 'Stall' }],
        ['allows no payments', { scopes: ['USER_INFO'] }],
      ],
      async (page, [, other]) => {
        await unbindBeside(page, other);
        await page.locator('.row').waitFor();
        expect(await textOf(page)).not.toContain('take payments');
      },
    ));

  it('finds the other one behind more than a page of newer ones', async () => {
    const { customerId } = await service.bind();
    await inBatches(201, (n) =>
      service.bind({ customerId, authClientId: `c${n}`, merchantName: `${n}` }),
    );
    const page = await open(await service.bind({ customerId }));
    await confirmUnbinding(page);
    await shows(page, 'can still take payments');
    expect(await page.locator('.row').count()).toBe(1);
  });

  it('says "Unbound" but no more when it cannot look for others', async () => {
    const page = await open(await service.bind(), await phone({ refusal: /ERR_FAILED/ }));
    await page.route(LIST, (route) => route.abort());
    await confirmUnbinding(page);
    await shows(page, 'We could not check');
    expect(await textOf(page)).toMatch(/^Unbound/);
    expect(await textOf(page)).not.toContain(NO_PAYMENTS);
  });

  it('says the same when the ended one is opened later', async () => {
    const ended = await service.bind();
    await service.bind({ customerId: ended.customerId });
    await service.cancelToken(ended);
    const page = await open(ended);
    await shows(page, 'can still take payments');
    expect(await textOf(page)).not.toContain(NO_PAYMENTS);
  });

  it('does not take a 200 from something on the way for an unbinding', async () => {
    const page = await open(await service.bind());
    await page.route('**/unbind', (route) => route.fulfill({ json: {} }));
    await confirmUnbinding(page);
    await shows(page, 'We could not confirm the unbinding');
    expect(await page.locator('.badge').innerText()).toBe('Status not known');
  });
});

describe('the list', () => {
  it('tells apart authorizations with one merchant', async () => {
    const { customerId, id } = await service.bind();
    for (const referenceAgreementId of ['FAMILY', 'SHARED', 'SHARED']) {
      await service.bind({ customerId, referenceAgreementId });
    }
    const page = await open({ customerId });
    await shows(page, 'Agreement FAMILY');
    expect(new Set(await page.locator('.row').allTextContents()).size).toBe(4);

    const reference = id.slice(-6).toUpperCase();
    await page.getByText(`Reference ${reference}`).click();
    expect(await page.locator('dd').last().innerText()).toBe(reference);
  });

  it('shows the whole of names that differ only at the end', async () => {
    const customerId = 'long-names';
    for (const branch of ['สีลม', 'สาทร', 'อโศก']) {
      const merchantName = `บริษัท สยามฟิตเนสแอนด์เวลเนสเซ็นเตอร์ อินเตอร์เนชั่นแนล (ประเทศไทย) จำกัด สำนักงานสาขา${branch}`;
      await service.bind({ customerId, merchantName, authClientId: branch });
    }
    const page = await open({ customerId, lang: 'th' });
    const areCut = (selector) =>
      page.$$eval(selector, (all) => all.map((it) => it.scrollHeight > it.clientHeight + 4));
    await shows(page, 'อโศก');
    expect(await areCut('.row strong')).toEqual([false, false, false]);
    await inspect(page, 'th/long-names');
    await page.locator('.row').first().click();
    await page.locator('.caution').waitFor();
    expect(await areCut('h1')).toEqual([false]);
  });

  it('puts the one that was unbound last first among the ended', async () => {
    const { customerId } = await service.bind({ merchantName: 'Oldest' });
    await service.cancelToken(await service.bind({ customerId, merchantName: 'Canceled' }));
    await service.bind({ customerId, merchantName: 'Lapsed', ...LAPSED });
    service.clock.advance({ minutes: 1 });
    const page = await open({ customerId });
    await page.getByText('Oldest').click();
    await confirmUnbinding(page);
    await shows(page, NO_PAYMENTS);
    await page.goBack();
    await shows(page, 'No longer bound');
    expect(await page.locator('li strong').allTextContents()).toEqual([
      'Oldest',
      'Canceled',
      'Lapsed',
    ]);
  });

  it('filters by name, beyond the rows that are shown, and keeps the filter', async () => {
    const { customerId, ...ended } = await service.bind({ merchantName: 'Café Noir' });
    await service.cancelToken(ended);
    await service.bind({ customerId, merchantName: 'ＣＡＦＥ Blanc' });
    await inBatches(50, () => service.bind({ customerId }));
    const page = await open({ customerId });
    const filter = page.getByRole('searchbox', { name: 'Search by merchant name' });
    const names = () => page.locator('li strong').allTextContents();

    await filter.pressSequentially('cafe ');
    expect(await names()).toEqual(['ＣＡＦＥ Blanc', 'Café Noir']);
    await inspect(page, 'list-filtered');
    await page.getByText('Café Noir').click();
    await page.getByRole('link', { name: 'Back to Auto Debit' }).click();
    expect([await filter.inputValue(), (await names()).length]).toEqual(['cafe ', 2]);
    await filter.fill('tea');
    await shows(page, 'No merchant has that name.');
  });

  it('puts an old live one before any number of ended ones, and reaches them all', async () => {
    const { customerId } = await service.bind({ merchantName: 'Old Faithful' });
    await inBatches(55, async () => service.cancelToken(await service.bind({ customerId })));
    await inBatches(55, () => service.bind({ customerId, ...LAPSED }));
    const page = await open({ customerId });
    expect(await page.locator('li strong').first().innerText()).toBe('Old Faithful');

    for (const count of [100, 111]) {
      await button(page, 'Show more').click();
      await page
        .locator('li')
        .nth(count - 1)
        .waitFor();
    }
    expect(await rowsUnder(page, 'No longer bound').count()).toBe(110);
    expect(await button(page, 'Show more').count()).toBe(0);
  });

  it("shows as bound only what can be used or renewed, whatever the phone's clock says", async () => {
    const customerId = 'expiries';
    for (const [merchantName, fields] of Object.entries({
      'Both expired': LAPSED,
      'No refresh token': { refreshToken: undefined },
      'Refresh for ever': {},
      'Refresh until later': { refreshTokenExpiryTime: '2090-01-01T00:00:00Z' },
    })) {
      await service.bind({ customerId, merchantName, accessTokenExpiryTime: PAST, ...fields });
    }
    const page = await phone();
    await page.clock.setFixedTime('2015-01-01');
    await open({ customerId }, page);
    await shows(page, 'Expired on 1 Jun 2021');

    const names = (section) => rowsUnder(page, section).locator('strong').allTextContents();
    expect(await names('Bound')).toEqual(['Refresh until later', 'Refresh for ever']);
    expect(await names('No longer bound')).toEqual(['No refresh token', 'Both expired']);
    await inspect(page, 'list-expiries');
  });
});

describe('on return to the app', () => {
  const RETURNS = {
    visibilitychange: `document.dispatchEvent(new Event('visibilitychange'))`,
    pageshow: `dispatchEvent(new PageTransitionEvent('pageshow', { persisted: true }))`,
    online: `dispatchEvent(new Event('online'))`,
    focus: `dispatchEvent(new Event('focus'))`,
  };

  it('the details load again, at each event that means a return', () =>
    inOnePage(Object.entries(RETURNS), async (page, [, signal]) => {
      const binding = await service.bind();
      service.alipay.refusals.set(binding.authClientId, 'An order is unpaid.');
      await open(binding, page);
      await shows(page, 'An order is unpaid.');
      await service.cancelToken(binding);
      await page.evaluate(signal);
      await shows(page, 'Already unbound');
      expect(await textOf(page)).not.toMatch(/Active|unpaid/);
    }));

  it('the list loads again', async () => {
    const binding = await service.bind();
    const page = await open({ customerId: binding.customerId });
    await shows(page, 'Lantern Music');
    await service.cancelToken(binding);
    await comeBack(page);
    await shows(page, 'No longer bound');
    expect(await rowsUnder(page, 'Bound').count()).toBe(0);
  });

  it.each([
    ['list', false, 'Merchants that can use'],
    ['details page', true, 'What this merchant may do'],
  ])('the %s stays while the phone is offline, and says so', async (name, hasId, content) => {
    const { customerId, id, ...tokens } = await service.bind();
    const page = await open(
      { customerId, id: hasId ? id : '' },
      await phone({ refusal: /DISCONNECTED/ }),
    );
    await page.locator('.row, .caution').waitFor();
    await page.context().setOffline(true);
    await comeBack(page);
    await shows(page, 'may be out of date');
    expect(await textOf(page)).toMatch(new RegExp(`Check your connection[^]*${content}`));
    await inspect(page, `offline-${name.split(' ')[0]}`);

    await service.cancelToken(tokens);
    await page.context().setOffline(false);
    await shows(page, 'Unbound on');
    await page.getByText('may be out of date').waitFor({ state: 'detached' });
  });

  it('Back leads to the last list while offline, but not after a change of customer', async () => {
    const { customerId } = await service.bind();
    const page = await open({ customerId }, await phone({ refusal: /ERR_FAILED/ }));
    await page.locator('.row').click();
    await confirmUnbinding(page);
    await shows(page, NO_PAYMENTS);
    await page.route(LIST, (route) => route.abort());
    await page.goBack();
    await shows(page, 'may be out of date');
    expect(await rowsUnder(page, 'No longer bound').count()).toBe(1);

    await page.evaluate(`walletPages.signIn('${await service.signIn('nobody')}')`);
    await shows(page, 'Something went wrong');
    expect(await page.locator('.row').count()).toBe(0);
  });

  it('a merchant that refused is asked again', async () => {
    const binding = await service.bind();
    service.alipay.refusals.set(binding.authClientId, 'An order is unpaid.');
    const page = await open(binding);
    await shows(page, 'An order is unpaid.');
    service.alipay.refusals.clear();
    await comeBack(page);
    await button(page, 'Unbind').waitFor();
    expect(await page.locator('blockquote').count()).toBe(0);
  });

  it('what has not changed keeps the focus', async () => {
    const { customerId } = await service.bind();
    const page = await open({ customerId });
    await page.locator('.row').focus();
    const other = { customerId, authClientId: 'other', merchantName: 'Corner Coffee' };
    await service.cancelToken(await service.bind(other));
    await comeBack(page);
    await shows(page, 'Corner Coffee');
    expect(await page.locator('.row:focus strong').allTextContents()).toEqual(['Lantern Music']);
  });

  it('a confirmation stays up, also through a new token, and the page loads after it', async () => {
    const binding = await service.bind();
    const page = await phone();
    await page.clock.install();
    await open(binding, page);
    await button(page, 'Unbind').click();
    await service.cancelToken(binding);
    await comeBack(page);
    await page.evaluate(`walletPages.signIn('${await service.signIn(binding.customerId)}')`);
    await page.clock.runFor(1000);

    expect(await page.locator('[role=dialog] :focus').innerText()).toBe('Keep it');
    await page.keyboard.press('Enter');
    await shows(page, 'Already unbound');
  });

  it('a confirmation that begins during the loading still unbinds', async () => {
    const page = await open(await service.bind());
    await button(page, 'Unbind').waitFor();
    const release = await hold(page, '**/consultation');
    await Promise.all([page.waitForRequest('**/consultation'), comeBack(page)]);
    await confirmUnbinding(page);
    release();
    await shows(page, NO_PAYMENTS);
    expect(await page.locator('h1').innerText()).toBe('Unbound');
  });
});
