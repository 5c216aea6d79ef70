import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort } from '../../dist/tools/sandbox';
import { startTestService } from '../../dist/tools/testing';
import { times } from '../support';
import { inspect as inspectPage, useBrowser } from './browser';

const BOTH = ['support', 'operate'];
const ROLES = {
  mei: BOTH,
  renewing: BOTH,
  'alexandra.wongsakul': [...BOTH, 'privacy'],
  sam: ['support'],
  olu: ['operate'],
  pia: ['privacy'],
  guest: ['check'],
};

/** As for any page, and with no finding of axe's at all, however minor. */
export const inspect = (page, name) =>
  inspectPage(page, name, ['minor', 'moderate', 'serious', 'critical']);

export const recordOf = ({ id }) => `#/authorizations/${id}`;

/** Strips `/desk` from each path, as a proxy with a path prefix does. */
async function startProxy(target) {
  const server = createServer((incoming, outgoing) => {
    const { url, method, headers } = incoming;
    if (!url.startsWith('/desk/')) return outgoing.writeHead(404).end();
    const onward = request(target + url.slice('/desk'.length), { method, headers }, (answer) =>
      answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)),
    );
    incoming.pipe(onward);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return server;
}

/** The service, a real `oidc-provider`, and a browser to work the console in. */
export function useDesk() {
  const newPage = useBrowser();
  let provider, proxy;
  /** The provider's cookies for each user, which spare later tests its sign-in form. */
  const sessions = new Map();

  const desk = {
    service: undefined,
    page: undefined,
    home: '',
    prefixedHome: '',
    /** Every address that the page has been at or has asked for. */
    urls: [],

    async open(url = desk.home, options = {}) {
      const viewport = { width: 1280, height: 800 };
      desk.page = await newPage({ viewport, timezoneId: 'Asia/Singapore', ...options });
      await desk.page.clock.install();
      desk.urls = [];
      desk.page.on('request', (sent) => desk.urls.push(sent.url()));
      desk.page.on('framenavigated', (frame) => desk.urls.push(frame.url()));
      await desk.page.goto(url);
      return desk.page;
    },

    async logIn(user) {
      await desk.page.getByLabel('User').fill(user);
      await desk.press('Continue');
      await desk.button('Sign out').waitFor();
    },

    async signIn(user, address = '', options = {}) {
      const storageState = { cookies: sessions.get(user) ?? [], origins: [] };
      const page = await desk.open(desk.home + address, { storageState, ...options });
      await page.getByLabel('User', { exact: true }).or(desk.button('Sign out')).waitFor();
      if (!page.url().startsWith(desk.home)) {
        await desk.logIn(user);
        const cookies = await page.context().cookies();
        sessions.set(
          user,
          cookies.filter(({ name }) => name.startsWith('_session')),
        );
      }
      return page;
    },

    async expireTokens() {
      desk.service.clock.advance({ minutes: 120 });
      provider.send(7200);
      await once(provider, 'message');
    },

    button: (name) => desk.page.getByRole('button', { name, exact: true }),
    press: (name) => desk.button(name).click(),
    sees: (text) => desk.page.getByText(text).first().waitFor(),

    follow: (name) => desk.page.getByRole('link', { name }).first().click(),
    fill: (label, text) => desk.page.getByLabel(label).fill(text),

    /** As `sees`, for what the console must find out by itself. It moves the page's clock on. */
    async soon(text) {
      const shown = desk.page.getByText(text).first();
      for (let tries = 0; tries < 40 && !(await shown.isVisible()); tries++) {
        await desk.page.clock.fastForward(3000);
        await shown.waitFor({ timeout: 400 }).catch(() => undefined);
      }
      await shown.waitFor({ timeout: 1000 });
    },

    /** A hidden tab reads nothing by itself, so a test can also use this to act on a stale page. */
    setVisibility: (state) =>
      desk.page.evaluate(`
        Object.defineProperty(document, 'visibilityState', { value: '${state}', configurable: true });
        document.dispatchEvent(new Event('visibilitychange', { bubbles: true }));`),

    /** The service gets the next such request, but the page never gets the answer. */
    loseAnswerTo: (url) =>
      desk.page.route(url, (route) => route.fetch().then(() => route.abort()), { times: 1 }),

    async download(name) {
      const [file] = await Promise.all([desk.page.waitForEvent('download'), desk.press(name)]);
      return readFileSync(await file.path(), 'utf8');
    },

    /** Revokes while Alipay+ refuses the notices for good, as it then does until the test ends. */
    async park(count, fields = {}) {
      const { service } = desk;
      service.alipay.behaviour = 'fail';
      const bindings = await times(count, () => service.bind(fields));
      await Promise.all(bindings.map((binding) => service.revoke(binding, 'A complaint')));
      await service.settle();
      return bindings;
    },

    async inspectWideAndNarrow(name) {
      await desk.page.setViewportSize({ width: 360, height: 1100 });
      await inspect(desk.page, `${name}-narrow`);
      await desk.page.setViewportSize({ width: 1280, height: 800 });
      await inspect(desk.page, name);
    },

    async search(term) {
      await desk.page.getByRole('searchbox').fill(term);
      await desk.page.keyboard.press('Enter');
    },
  };

  beforeAll(async () => {
    const issuer = `http://127.0.0.1:${await freePort()}`;
    const [clientId, audience] = ['console', 'https://auto-debit.example/internal'];
    desk.service = await startTestService({
      environment: {
        STAFF_OIDC_ISSUER: issuer,
        STAFF_OIDC_CLIENT_ID: clientId,
        STAFF_JWT_AUDIENCE: audience,
      },
    });
    proxy = await startProxy(desk.service.url);
    desk.home = `${desk.service.url}/console/`;
    desk.prefixedHome = `http://127.0.0.1:${proxy.address().port}/desk/console/`;

    const homes = [desk.home, desk.prefixedHome];
    const settings = JSON.stringify({ issuer, clientId, audience, homes, roles: ROLES });
    provider = fork(join(__dirname, 'console-provider.mjs'), [settings], { silent: true });
    const output = provider.stderr.toArray();
    const [first] = await Promise.race([once(provider, 'message'), once(provider, 'exit')]);
    if (first !== 'listening') throw new Error(`The provider failed: ${(await output).join('')}`);
  });
  afterEach(() => {
    desk.service.alipay.behaviour = 'healthy';
  });
  afterAll(async () => {
    provider.kill();
    proxy.close().closeAllConnections();
    await desk.service.stop();
  });
  return desk;
}
