import { readFileSync } from 'node:fs';
import { CONSULT, PAST } from '../support';
import { AWKWARD_NAMES, inspect } from './browser';
import { button, hold, LIST, shows, useWallet } from './wallet';

let service;
const { phone, open, inOnePage } = useWallet((started) => (service = started));

const messagesIn = (language) =>
  JSON.parse(readFileSync(`web/wallet/messages/${language}.json`, 'utf8'));

it('answers each lang in the nearest language, and loads no other', () =>
  inOnePage(
    [
      ['zh-HK', 'zh-Hant'],
      ['zh_TW', 'zh-Hant'],
      ['zh-CN', 'zh-Hans'],
      ['th_TH_#u-nu-thai', 'th'],
      ['id', 'id'],
      ['ms-MY', 'ms'],
      ['ko', 'ko'],
      ['JA', 'ja'],
      ['fr', 'en'],
      ['../x', 'en'],
    ],
    async (page, [lang, language]) => {
      // Leaving the pages makes them load in full again.
      await page.goto(`${service.url}/wallet/theme.css`);
      const bodies = [];
      page
        .removeAllListeners('response')
        .on('response', (response) => bodies.push(response.text()));
      await open({ ...(await service.bind()), lang }, page);
      await button(page, messagesIn(language).unbind).waitFor();

      expect(await page.getAttribute('html', 'lang')).toBe(language);
      expect(await page.title()).toBe(messagesIn(language).title);
      const loaded = (await Promise.all(bodies)).join();
      const languages = ['en', 'zh-Hans', 'zh-Hant', 'th', 'id', 'ms', 'ko', 'ja'];
      expect(languages.filter((one) => loaded.includes(messagesIn(one).confirmBody))).toEqual([
        language,
      ]);
    },
  ));

it.each([
  ['en-GB', '', '4 Mar 2091'],
  ['en-US', '', 'Mar 4, 2091'],
  ['en-GB', 'en', '4 Mar 2091'],
  ['en-GB', 'en-US', 'Mar 4, 2091'],
  ['en-GB', 'th', '4 มี.ค. 2634'],
  ['zh-TW', '', '2091年3月4日'],
  ['de-DE', '', '4. März 2091'],
])('on a phone in %s with lang=%s, writes a date as %s', async (locale, lang, date) => {
  const binding = await service.bind({ accessTokenExpiryTime: '2091-03-03T20:00:00Z' });
  const page = await open(
    { ...binding, lang },
    await phone({ locale, timezoneId: 'Asia/Bangkok' }),
  );
  expect(await page.locator('dd').nth(1).innerText()).toBe(date);
});

it('speaks Chinese', async () => {
  const binding = await service.bind({ merchantName: AWKWARD_NAMES.chinese });
  const page = await open({ ...binding, lang: 'zh-CN' });
  await button(page, '解除绑定').click();
  await inspect(page, 'zh-confirmation');
  await button(page, '确认解绑').press('Enter');
  await page.getByRole('link', { name: '返回自动扣款' }).click();
  await shows(page, '已结束的授权');
  await inspect(page, 'zh-list');
});

it('keeps the language through a reload, on any page', async () => {
  const { customerId } = await service.bind();
  const page = await open({ customerId, lang: 'th' }, await phone({ refusal: /401/ }));
  await page.locator('.row').click();
  await button(page, messagesIn('th').unbind).waitFor();
  await page.reload();
  await shows(page, messagesIn('th').signedOutTitle);
});

it('offers a retry in English when the messages do not load', async () => {
  const page = await phone({ refusal: /ERR_FAILED/ });
  await page.route('**/messages/*', (route) => route.abort(), { times: 1 });
  await open({ customerId: 'nobody', lang: 'ja' }, page);
  await button(page, 'Try again').click();
  await shows(page, messagesIn('ja').emptyTitle);
  expect(await page.getAttribute('html', 'lang')).toBe('ja');
});

describe.each([
  ['en', 'Lantern Music', 'There is an unpaid order on this account.'],
  ['th', 'โคมไฟมิวสิก', 'บัญชีนี้มีคำสั่งซื้อที่ยังไม่ได้ชำระ'],
  ['zh-Hant', '燈籠音樂', '此帳戶有一筆未付款的訂單。'],
])('in %s, fits the screen and passes axe', (lang, merchantName, refuseReason) => {
  const text = messagesIn(lang);
  const bind = (fields = {}) =>
    service.bind({ merchantName, merchantAccountUrl: 'https://merchant.example/', ...fields });
  let page;
  beforeEach(async () => (page = await phone({ refusal: /ERR_FAILED|40[149]|429|503/ })));

  async function see(state, message) {
    await shows(page, message.replace('{merchant}', merchantName));
    await inspect(page, `${lang}/${state}`);
  }
  async function confirm() {
    await button(page, text.unbind).click();
    await button(page, text.confirm).press('Enter');
  }

  it('from the list to the last unbinding', async () => {
    const { customerId } = await bind({ referenceAgreementId: 'AG-2025-0117' });
    const other = (merchantName) => ({ customerId, merchantName, authClientId: merchantName });
    await service.cancelToken(await bind(other('Corner Coffee')));
    await bind({ ...other('Old Town News'), accessTokenExpiryTime: PAST });
    await bind({ customerId, scopes: ['AGREEMENT_PAY', 'USER_LOGIN_ID'] });

    const listed = await hold(page, LIST);
    await open({ customerId, lang }, page);
    await see('list-loading', text.loading);
    listed();
    await see('list', text.ended);
    const consulted = await hold(page, '**/consultation');
    await page.locator('.row').first().click();
    await see('consulting', text.consulting);
    consulted();
    await button(page, text.unbind).waitFor();
    await see('allowed', text.mayTitle);
    await button(page, text.unbind).click();
    await see('confirmation', text.confirmBody);
    const unbound = await hold(page, '**/unbind');
    await button(page, text.confirm).press('Enter');
    await see('unbinding', text.unbinding);
    unbound();
    await see('result-another', text.stillPaysTitle);
    await page.locator('.row').click();
    await confirm();
    await see('result', text.noPaymentsBody);
  });

  it('where there is no unbind button', async () => {
    const visit = async (binding) => open({ ...binding, lang }, page);
    await visit(await bind({ accessTokenExpiryTime: PAST }));
    await see('renewable', text.renewableBody);
    await visit(await bind({ accessTokenExpiryTime: PAST, refreshTokenExpiryTime: PAST }));
    await see('expired', text.noPaymentsBody);

    const ended = await bind();
    await bind({ customerId: ended.customerId, authClientId: 'other' });
    await service.cancelToken(ended);
    await visit(ended);
    await see('already-unbound', text.relatedTitle);

    service.alipay.apis.set(CONSULT, () => ({ allowUnbinding: 'false', refuseReason }));
    await visit(await bind());
    await see('refused', refuseReason);
    service.alipay.behaviour = 'down';
    await visit(await bind());
    await see('unreachable', text.unreachableTitle);
  });

  it('when something fails', async () => {
    await open({ ...(await bind()), lang }, page);
    await button(page, text.unbind).waitFor();
    service.clock.advance({ minutes: 31 });
    await confirm();
    await see('lapsed', text.lapsedTitle);
    await button(page, text.reopen).click();
    await page.route('**/unbind', (route) => route.abort());
    await confirm();
    await see('unconfirmed', text.unconfirmedTitle);
    const json = { code: 'TOO_MANY_CONSULTATIONS' };
    await page.route('**/consultation', (route) => route.fulfill({ status: 429, json }));
    await button(page, text.retry).click();
    await see('throttled', text.throttledTitle);

    await open({ customerId: 'nobody', id: 'gone', lang }, page);
    await see('missing', text.missingTitle);
    await page.route(LIST, (route) => route.abort(), { times: 1 });
    await page.getByRole('link').click();
    await see('failed', text.failedTitle);
    await button(page, text.retry).click();
    await see('empty', text.emptyTitle);
    await page.evaluate(`walletPages.signIn('stale')`);
    await see('signed-out', text.signedOutTitle);
  });
});
