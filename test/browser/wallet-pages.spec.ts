import { inBatches, noticesOf, PAST } from '../support';
import { AWKWARD_NAMES, inspect } from './browser';
import { button, confirmUnbinding, hold, LIST, shows, textOf, useWallet } from './wallet';

let service;
const { phone, open, inOnePage } = useWallet((started) => (service = started));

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
    await inBatches(51, () => service.bind({ customerId: 'many' }));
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

  it('does not blame the connection for a 503', () =>
    inOnePage(
      [
        ['the service', LIST, { json: { code: 'SERVICE_UNAVAILABLE' } }],
        ['a proxy', LIST, { body: '<html>Unavailable</html>' }],
        ['a proxy, for the messages', '**/messages/*', { body: '<html>Unavailable</html>' }],
      ],
      async (page, [, url, answer]) => {
        await page.goto('about:blank');
        await page.route(url, (route) => route.fulfill({ status: 503, ...answer }));
        await open({ customerId: 'nobody' }, page);
        await shows(page, 'The service is not available right now');
        expect(await textOf(page)).not.toContain('connection');
      },
      { refusal: /503/ },
    ));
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
    expect(await page.getByRole('dialog').innerText()).toMatch(
      new RegExp(`Agreement AG-2026-0042\\s+Reference ${binding.id.slice(-6).toUpperCase()}`),
    );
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

  it('shows each awkward name as text', () =>
    inOnePage(Object.entries(AWKWARD_NAMES), async (page, [kind, merchantName]) => {
      await open(await service.bind({ merchantName }), page);
      await button(page, 'Unbind').waitFor();
      expect(await page.locator('h1').textContent()).toBe(merchantName);
      await inspect(page, `${kind}-detail`);
      await button(page, 'Unbind').click();
      await inspect(page, `${kind}-confirmation`);
      await button(page, 'Yes, unbind').press('Enter');
      await shows(page, `${merchantName} can no longer`);
      await inspect(page, `${kind}-result`);
    }));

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
    await button(page, 'Unbind').waitFor();
    await page.route('**/authorizations/*', (route) => route.abort(), { times: 1 });
    await confirmUnbinding(page);
    await shows(page, 'We could not confirm the unbinding');
    expect(await page.locator('.badge').innerText()).toBe('Status not known');
    await inspect(page, 'detail-unconfirmed');

    await button(page, 'Try again').click();
    await shows(page, 'Already unbound');
    expect(await page.getByRole('button').count()).toBe(0);
    await inspect(page, 'detail-already-unbound');
  });
});

describe('a confirmed unbinding', () => {
  const NOT_DONE = 'The unbinding did not go through';
  const onList = (page) => page.locator('.row').waitFor();

  /** Opens a record from the list, as far as its unbind button. */
  async function openFromList(refusal) {
    const binding = await service.bind({ referenceAgreementId: 'FAMILY' });
    const page = await phone({ refusal });
    await page.clock.install();
    await open({ customerId: binding.customerId }, page);
    await page.locator('.row').click();
    await button(page, 'Unbind').waitFor();
    return {
      binding,
      page,
      renew: async () =>
        page.evaluate(`walletPages.signIn('${await service.signIn(binding.customerId)}')`),
    };
  }

  /** Confirms with a token that has run out, and waits until the page asks for another. */
  async function confirmSignedOut(page) {
    await button(page, 'Unbind').click();
    await page.evaluate(`walletPages.signIn('stale');
      void (window.asked = new Promise((resolve) => addEventListener('wallet:signed-out', resolve)))`);
    await button(page, 'Yes, unbind').press('Enter');
    await page.evaluate('asked');
  }

  it('goes through when the app renews a token that ran out under the confirmation', async () => {
    const { binding, page, renew } = await openFromList(/401/);
    await confirmSignedOut(page);
    await renew();
    await shows(page, 'can no longer take payments');
    expect(await isActive(binding)).toBe(false);
  });

  it('is said not to have gone through when the token comes late, until that is dismissed', async () => {
    const { binding, page, renew } = await openFromList(/401/);
    await confirmSignedOut(page);
    await page.clock.runFor(5000);
    await shows(page, 'You are signed out');
    await renew();
    await button(page, 'Unbind').waitFor();
    expect(await textOf(page)).toContain(NOT_DONE);
    expect(await isActive(binding)).toBe(true);
    await inspect(page, 'detail-not-done');

    await button(page, 'Close').click();
    expect(await textOf(page)).not.toContain(NOT_DONE);
  });

  it('is found to be done when only its answer was lost', async () => {
    const { page } = await openFromList(/ERR_FAILED/);
    await page.route('**/unbind', (route) => route.fetch().then(() => route.abort()));
    await confirmUnbinding(page);
    await shows(page, 'can no longer take payments');
  });

  it.each([
    ['done', 'Unbound', (route) => route.continue()],
    [
      'not-done',
      NOT_DONE,
      (route) => route.fulfill({ status: 409, json: { code: 'CONSULTATION_REQUIRED' } }),
    ],
    ['not-known', 'We could not confirm the unbinding', (route) => route.abort()],
  ])('is reported as %s on the list that the customer went back to', async (name, title, end) => {
    const { page } = await openFromList(/409|ERR_FAILED/);
    const held = new Promise((resolve) => page.route('**/unbind', resolve));
    await confirmUnbinding(page);
    await page.goBack();
    await onList(page);
    await shows(page, 'Unbinding…');
    await end(await held);

    await page
      .locator('.notice', { hasText: new RegExp(`${title}Lantern Music.*FAMILY`) })
      .waitFor();
    await inspect(page, `list-${name}`);
  });

  it('is reported as not known after a reload, to its own customer only', async () => {
    const { page, renew } = await openFromList(/401/);
    await page.route('**/unbind', () => undefined);
    await confirmUnbinding(page);
    await page.goBack();
    await onList(page);
    await page.reload();
    await shows(page, 'You are signed out');
    await renew();
    await onList(page);
    await shows(page, 'We could not confirm the unbinding');

    await page.evaluate(`walletPages.signIn('${await service.signIn('nobody')}')`);
    await shows(page, 'No merchants yet');
    expect(await textOf(page)).not.toContain('Lantern Music');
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
