import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { source as axe } from 'axe-core';
import { chromium } from 'playwright-core';

const OFFLINE = [
  '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-quic',
  '--disable-gpu',
];

export const AWKWARD_NAMES = {
  markup: '<img src=x onerror=alert(1)>',
  long: 'Wide'.repeat(50),
  chinese: '星河视频会员服务',
};

function findChromium() {
  // The headless shell comes first, because it opens a page much faster than the whole browser.
  const names = ['chromium-headless-shell', 'chromium', 'chromium-browser', 'google-chrome'];
  const onPath = names.flatMap((name) =>
    process.env.PATH.split(delimiter).map((folder) => join(folder, name)),
  );
  const found = process.env.CHROMIUM_PATH ?? onPath.find(existsSync);
  if (!found) throw new Error('No Chromium on PATH. Install it, or set CHROMIUM_PATH.');
  return found;
}

/** Gives a function that opens a page. A test fails if its pages logged an error or ran an alert. */
export function useBrowser() {
  let browser;
  const errors = [];
  beforeAll(async () => {
    browser = await chromium.launch({ executablePath: findChromium(), args: OFFLINE });
  });
  afterEach(async () => {
    await Promise.all(browser.contexts().map((context) => context.close()));
    expect(errors.splice(0)).toEqual([]);
  });
  afterAll(() => browser?.close());

  /** Chromium itself logs each refused request. `refusal` matches the ones that the test provokes. */
  return async ({ refusal = undefined, ...options }) => {
    const context = await browser.newContext({ locale: 'en-GB', ...options });
    const page = await context.newPage();
    page.setDefaultTimeout(15_000);
    page.on('console', (message) => {
      const text = message.text();
      const isProvoked = text.startsWith('Failed to load resource') && refusal?.test(text);
      if (message.type() === 'error' && !isProvoked) errors.push(text);
    });
    page.on('pageerror', (error) => errors.push(error.message));
    page.on('dialog', (dialog) => (errors.push('an alert ran'), dialog.dismiss()));
    return page;
  };
}

/** Only these of axe's rules depend on colours, so the dark page needs no others. */
const COLOUR_RULES = ['color-contrast', 'link-in-text-block'];

/** Checks the page in light and dark, and leaves a picture of each in screenshots/. */
export async function inspect(page, name, failingImpacts = ['serious', 'critical']) {
  if (!(await page.evaluate('"axe" in window'))) await page.evaluate(axe);
  for (const colorScheme of ['dark', 'light']) {
    await page.emulateMedia({ colorScheme });
    await page.screenshot({ path: `screenshots/${name}.${colorScheme}.png`, caret: 'initial' });
    const runOnly = colorScheme === 'dark' ? COLOUR_RULES : undefined;
    const options = JSON.stringify({ iframes: false, resultTypes: ['violations'], runOnly });
    const violations = await page.evaluate(`axe.run(${options}).then((all) => all.violations)`);
    const failures = violations
      .filter(({ impact }) => failingImpacts.includes(impact))
      .map(({ id, nodes }) => `${id}: ${nodes[0].html}`);
    expect(failures).toEqual([]);
  }
  const overflow = 'document.documentElement.scrollWidth - document.documentElement.clientWidth';
  expect(await page.evaluate(overflow)).toBe(0);
}
