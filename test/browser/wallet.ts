import { useService } from '../support';
import { useBrowser } from './browser';

export const LIST = /\/v1\/authorizations\?/;

export const button = (page, name) => page.getByRole('button', { name, exact: true });
export const shows = (page, text) => page.getByText(text).first().waitFor();
export const textOf = (page) => page.locator('main').innerText();

/** A service and a browser for the tests of a file. */
export function useWallet(assign, options = {}) {
  let service;
  useService((started) => assign((service = started)), options);
  const newPage = useBrowser();
  const phone = (given = {}) => newPage({ viewport: { width: 360, height: 680 }, ...given });

  /** The detail page if there is an `id`, and otherwise the list. */
  async function open({ customerId, id = '', lang = '' }, page = undefined) {
    page ??= await phone();
    const handover = new URLSearchParams({ token: await service.signIn(customerId), id, lang });
    await page.goto(`${service.url}/wallet/#${handover}`);
    return page;
  }

  /** Runs `check` for each case in one page, because opening a page takes longer than most checks. */
  async function inOnePage(cases, check, options = {}) {
    const page = await phone(options);
    for (const each of cases) {
      await check(page, each).catch((cause) => {
        throw new Error(`This case failed: ${JSON.stringify(each)}`, { cause });
      });
    }
  }
  return { phone, open, inOnePage };
}

export const rowsUnder = (page, name) =>
  page.locator('section', { has: page.getByRole('heading', { name, exact: true }) }).locator('li');

export const comeBack = (page) =>
  page.evaluate(`document.dispatchEvent(new Event('visibilitychange'))`);

export async function confirmUnbinding(page) {
  await button(page, 'Unbind').click();
  await button(page, 'Yes, unbind').press('Enter');
}

/** Keeps the page's next such request waiting, until the result is called. */
export async function hold(page, url) {
  let release;
  const released = new Promise((resolve) => (release = resolve));
  await page.route(url, (route) => released.then(() => route.continue()), { times: 1 });
  return release;
}
