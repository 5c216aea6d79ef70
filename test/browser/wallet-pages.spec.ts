import { CONSULT, noticesOf, PAST, times } from '../support';
import { AWKWARD_NAMES, inspect } from './browser';
import { button, confirmUnbinding, hold, inTurn, LIST, shows, useWallet } from './wallet';

const ACCOUNT_URL = 'https://merchant.example/account';

let service;
const { phone, open } = useWallet((started) => (service = started));

const isActive = async ({ accessToken }) => (await service.check(accessToken)).active;

describe('the list', () => {
  it('loads, and is empty', async () => {
    const page = await phone();
    const release = await hold(page, LIST);
    await open({ customerId: 'nobody' }, page);
    await shows(page, 'Loading…');
    await inspect(page, 'list-loading');
    release();
    await shows(page, 'No merchants yet');
    await inspect(page, 'list-empty');
  });

  it('shows each status, a logo, and awkward names as text', async () => {
    const { customerId, ...ended } = await service.bind({ merchantName: 'Corner Coffee' });
    await service.cancelToken(ended);
    await service.bind({ customerId, merchantName: 'Old Town News', accessTokenExpiryTime: PAST });
    for (const merchantName of Object.values(AWKWARD_NAMES)) {
      await service.bind({ customerId, merchantName });
    }
    await service.bind({ customerId, merchantLogoUrl: 'https://merchant.example/logo.svg' });
    const page = await phone();
    await page.route('https://merchant.example/logo.svg', (route) =>
      route.fulfill({
        contentType: 'image/svg+xml',
        body: '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 2 2"><path fill="tomato" d="M0 0h2v2H0z"/></svg>',
      }),
    );
    await open({ customerId }, page);
    await page.locator('.avatar img').waitFor();

    expect(await page.locator('li strong').allTextContents()).toEqual([
      'Lantern Music',
      ...Object.values(AWKWARD_NAMES).reverse(),
      'Old Town News',
      'Corner Coffee',
    ]);
    await inspect(page, 'list');
  });

  it('goes on past the first page', async () => {
    await inTurn(51, () => service.bind({ customerId: 'many' }));
    const page = await open({ customerId: 'many' });
    await button(page, 'Show more').click();
    await button(page, 'Show more').waitFor({ state: 'detached' });
    expect(await page.locator('li').count()).toBe(51);
    expect(await page.locator('li:last-child a:focus').count()).toBe(1);
  });

  it('offers a retry when the phone is offline', async () => {
    const page = await phone({ refusal: /ERR_FAILED/ });
    await page.route(LIST, (route) => route.abort(), { times: 1 });
    await open({ customerId: 'nobody' }, page);
    await shows(page, 'Something went wrong');
    await inspect(page, 'list-failed');
    await button(page, 'Try again').click();
    await shows(page, 'No merchants yet');
  });
});

describe('when the merchant allows it', () => {
  it('consults, shows the button only then, asks again, and unbinds', async () => {
    const binding = await service.bind({ referenceAgreementId: 'AG-2026-0042' });
    const page = await open({ customerId: binding.customerId });
    const consulted = await hold(page, '**/consultation');
    await page.getByRole('link', { name: 'Lantern Music' }).click();
    await shows(page, 'Checking with the merchant…');
    expect(await page.getByRole('button').count()).toBe(0);
    await inspect(page, 'detail-consulting');
    consulted();

    await button(page, 'Unbind').waitFor();
    await inspect(page, 'detail-allowed');
    await button(page, 'Unbind').click();
    await inspect(page, 'confirmation');
    await button(page, 'Keep it').press('Enter');
    expect(await isActive(binding)).toBe(true);

    const unbound = await hold(page, '**/unbind');
    await confirmUnbinding(page);
    await inspect(page, 'confirmation-busy');
    unbound();
    await shows(page, 'Lantern Music can no longer take payments');
    await inspect(page, 'result');
    await service.settle();
    expect([await isActive(binding), noticesOf(service, binding).length]).toEqual([false, 1]);
  });

  it('works by keyboard alone', async () => {
    const binding = await service.bind();
    const page = await open({ customerId: binding.customerId });
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    await shows(page, 'Lantern Music');
    await press('Tab', 'Enter');
    await button(page, 'Unbind').waitFor();
    await press('Tab', 'Enter', 'Escape');
    expect(await page.locator(':focus').textContent()).toBe('Unbind');
    await press('Enter', 'Shift+Tab', 'Enter');

    await shows(page, 'can no longer take payments');
    expect(await page.locator('h1:focus').textContent()).toBe('Unbound');
  });

  it('takes no harm from double taps', async () => {
    const binding = await service.bind();
    const page = await phone();
    await page.clock.install();
    await open(binding, page);
    await button(page, 'Unbind').waitFor();
    await page.clock.pauseAt(Date.now() + 60_000);
    const requests = [];
    page.on('request', (request) => requests.push(request.url()));

    await button(page, 'Unbind').dblclick();
    await button(page, 'Yes, unbind').click();
    expect([await page.getByRole('dialog').count(), requests]).toEqual([1, []]);
    await page.clock.runFor(500);
    await button(page, 'Yes, unbind').dblclick();
    await shows(page, 'can no longer take payments');
    expect(requests.filter((url) => url.endsWith('/unbind'))).toHaveLength(1);
  });

  it.each(Object.entries(AWKWARD_NAMES))('shows a %s name as text', async (kind, merchantName) => {
    const page = await open(await service.bind({ merchantName }));
    await button(page, 'Unbind').waitFor();
    expect(await page.locator('h1').textContent()).toBe(merchantName);
    await inspect(page, `${kind}-detail`);
    await button(page, 'Unbind').click();
    await inspect(page, `${kind}-confirmation`);
    await button(page, 'Yes, unbind').press('Enter');
    await shows(page, `${merchantName} can no longer`);
    await inspect(page, `${kind}-result`);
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

  it('guides the customer to reopen the page once the consultation has lapsed', async () => {
    const binding = await service.bind();
    const page = await open(binding, await phone({ refusal: /409/ }));
    await button(page, 'Unbind').waitFor();
    service.clock.advance({ minutes: 31 });
    await confirmUnbinding(page);
    await shows(page, 'This page is out of date');
    await inspect(page, 'detail-lapsed');
    expect(await isActive(binding)).toBe(true);

    await button(page, 'Reopen this page').click();
    await confirmUnbinding(page);
    await shows(page, 'can no longer take payments');
  });

  it('does not claim success when the answer is lost, and then finds it already unbound', async () => {
    const page = await open(await service.bind(), await phone({ refusal: /ERR_FAILED/ }));
    await page.route('**/unbind', (route) => route.fetch().then(() => route.abort()));
    await confirmUnbinding(page);
    await shows(page, 'We could not confirm the unbinding');
    await inspect(page, 'detail-unconfirmed');

    await button(page, 'Try again').click();
    await shows(page, 'Already unbound');
    expect(await page.getByRole('button').count()).toBe(0);
    await inspect(page, 'detail-already-unbound');
  });
});

describe('hides the button', () => {
  const merchantLink = (page) => page.getByRole('link', { name: 'Go to the merchant' });

  it('and guides to the merchant, with the reason as text, when it refuses', async () => {
    const refuseReason = `An order is unpaid. ${AWKWARD_NAMES.markup}`;
    service.alipay.apis.set(CONSULT, () => ({ allowUnbinding: 'false', refuseReason }));
    const page = await open(await service.bind({ merchantAccountUrl: ACCOUNT_URL }));

    expect(await page.locator('blockquote').textContent()).toBe(refuseReason);
    expect(await merchantLink(page).getAttribute('href')).toBe(ACCOUNT_URL);
    expect(await page.getByRole('button').count()).toBe(0);
    await inspect(page, 'detail-refused');
  });

  it('when the token has expired, with no link if there is none', async () => {
    const page = await open(await service.bind({ accessTokenExpiryTime: PAST }));
    await shows(page, 'This authorization has expired');
    expect(await page.getByRole('button').or(merchantLink(page)).count()).toBe(0);
    await inspect(page, 'detail-expired');
  });

  it('while Alipay+ is unreachable, and offers a retry', async () => {
    service.alipay.behaviour = 'down';
    const page = await open(await service.bind(), await phone({ refusal: /503/ }));
    await shows(page, 'We cannot reach Alipay+');
    expect(await page.getByRole('button').allTextContents()).toEqual(['Try again']);
    await inspect(page, 'detail-unreachable');

    service.alipay.behaviour = 'healthy';
    await button(page, 'Try again').click();
    await button(page, 'Unbind').waitFor();
  });

  it('after too many consultations', async () => {
    const binding = await service.bind();
    await times(60, () => service.consult(binding));
    const page = await open(binding, await phone({ refusal: /429/ }));
    await shows(page, 'Too many tries');
    await inspect(page, 'detail-throttled');
  });

  it("for another customer's authorization", async () => {
    const { id } = await service.bind();
    const page = await open({ customerId: 'nobody', id }, await phone({ refusal: /404/ }));
    await shows(page, 'Authorization not found');
    await inspect(page, 'detail-missing');
  });
});

describe('the sign-in token', () => {
  it('reaches no URL, history, storage or log, under a strict policy', async () => {
    const token = await service.signIn('nobody');
    const page = await phone();
    const urls = [];
    page.on('request', (request) => urls.push(request.url()));
    const response = await page.goto(`${service.url}/wallet#token=${token}`);
    await shows(page, 'No merchants yet');

    const kept = await page.evaluate(
      '[location.href, localStorage, sessionStorage, document.cookie]',
    );
    expect(JSON.stringify([urls, kept, service.logs])).not.toContain(token);
    expect(response.headers()['content-security-policy']).toMatch(
      /^default-src 'none'; script-src 'self'; style-src 'self';/,
    );
  });

  it('is asked of the host app when it is refused', async () => {
    const page = await phone({ refusal: /401/ });
    await page.addInitScript(`addEventListener('wallet:signed-out', () => (window.asked = true))`);
    await page.goto(`${service.url}/wallet/#token=stale`);
    await shows(page, 'You are signed out');
    expect(await page.evaluate('window.asked')).toBe(true);
    await inspect(page, 'signed-out');

    await page.evaluate(`walletPages.signIn('${await service.signIn('nobody')}')`);
    await shows(page, 'No merchants yet');
  });

  it.each([
    ['the same token', `'stale'`],
    ['a new bad token each time', `'stale' + Math.random()`],
    ['no token', `''`],
  ])('is asked for only twice of a host that answers with %s', async (_, answer) => {
    const page = await phone({ refusal: /401/ });
    const requests = [];
    page.on('request', (request) => LIST.test(request.url()) && requests.push(request));
    await page.addInitScript(`window.asks = 0;
      addEventListener('wallet:signed-out', () => (asks++, walletPages.signIn(${answer})))`);
    await page.goto(`${service.url}/wallet/#token=stale`);
    // Each answer takes the message away at once, so it shows only when the asking has stopped.
    await shows(page, 'Go back to your wallet, sign in');
    expect(await page.evaluate('asks')).toBe(2);
    expect(requests.length).toBeLessThanOrEqual(3);

    await button(page, 'Try again').click();
    await shows(page, 'Go back to your wallet, sign in');
    expect(await page.evaluate('asks')).toBe(4);
  });

  it('is not needed where the wallet knows the customer by a cookie', async () => {
    const token = await service.signIn((await service.bind()).customerId);
    const page = await phone();
    await page.context().addCookies([{ name: 'session', value: token, url: service.url }]);
    // As a gateway would.
    await page.route(LIST, async (route) => {
      const authorization = (await route.request().headerValue('cookie')).replace(
        'session=',
        'Bearer ',
      );
      await route.continue({ headers: { authorization } });
    });
    await page.goto(`${service.url}/wallet/`);
    expect(await page.locator('li strong').innerText()).toBe('Lantern Music');
  });

  it('is renewed each time that it runs out, however often', async () => {
    const binding = await service.bind();
    const page = await phone({ refusal: /401/ });
    const renew = jest.fn(() => service.signIn(binding.customerId));
    await page.exposeFunction('renew', renew);
    await page.addInitScript(
      `addEventListener('wallet:signed-out', async () => walletPages.signIn(await renew()))`,
    );
    await page.goto(`${service.url}/wallet/`);
    for (let day = 0; day < 4; day++) {
      await page.getByRole('link', { name: 'Lantern Music' }).waitFor();
      service.clock.advance({ hours: 25 });
      await page.getByRole('link', { name: 'Lantern Music' }).click();
      await button(page, 'Unbind').waitFor();
      await page.goBack();
    }
    expect(renew.mock.calls.length).toBeGreaterThanOrEqual(5);
  });
});
