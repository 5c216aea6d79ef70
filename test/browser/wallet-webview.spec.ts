import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import bcd from '@mdn/browser-compat-data';
import { transformSync } from 'esbuild';
import { isTooNew } from '../../scripts/old-webviews';
import { inBatches, until } from '../support';
import { AWKWARD_NAMES, inspect } from './browser';
import { button, confirmUnbinding, hold, shows, useWallet } from './wallet';

let service;
const { phone, open, inOnePage } = useWallet((started) => (service = started));

const built = (file) => readFileSync(`dist/web/wallet/${file}`, 'utf8');
const row = (page) => page.locator('.row').first();

/** A script that deletes every global and member that MDN says one of the oldest WebViews lacks. */
function withoutNewerApis() {
  // Playwright itself cannot work without these. Lint refuses them in the pages.
  const spared = ['globalThis', 'BigInt', 'BigInt64Array', 'BigUint64Array'];
  const paths = Object.entries({ ...bcd.api, ...bcd.javascript.builtins }).flatMap(
    ([name, owner]) => {
      if (isTooNew(owner)) return spared.includes(name) ? [] : [['window', name]];
      return Object.keys(owner)
        .filter((member) => isTooNew(owner[member]))
        .map((member) => [name === 'Window' ? 'window' : name, member]);
    },
  );
  return `for (const [owner, member] of ${JSON.stringify(paths)}) {
    delete window[owner]?.[member.replace('_static', '')];
    delete window[owner]?.prototype?.[member];
  }`;
}

describe('in iOS 13 and Android WebView 70', () => {
  it('the pages list, confirm and unbind, with every newer API removed', async () => {
    const binding = await service.bind();
    await service.bind({ customerId: binding.customerId });
    const page = await phone();
    await page.addInitScript(withoutNewerApis());
    await open({ customerId: binding.customerId }, page);
    const left = '[window.HTMLDialogElement, document.body.replaceChildren, [].at].filter(Boolean)';
    expect(await page.evaluate(`${left}.length`)).toBe(0);

    await page.locator('.row').last().click();
    await button(page, 'Unbind').click();
    await page.keyboard.press('Escape');
    await confirmUnbinding(page);
    await shows(page, 'can still take payments');
    await page.getByRole('link', { name: 'Back to Auto Debit' }).click();
    await shows(page, 'No longer bound');
    expect((await service.check(binding.accessToken)).active).toBe(false);
  });

  it('the script has no syntax newer than ES2019', () => {
    const compiled = (target) => transformSync(built('main.js'), { target }).code;
    expect(compiled('es2019')).toBe(compiled('esnext'));
  });

  it('the styles use nothing that is newer', () => {
    const css = built('wallet.css');
    const { properties, selectors, types } = bcd.css;
    const all = (pattern) => [...css.matchAll(pattern)];
    const features = [
      ...all(/[{;]([a-z-]+):([a-z-]*)/g).flatMap(([, name, value]) => [
        [name, properties[name]],
        [`${name}:${value}`, properties[name]?.[value]],
      ]),
      ...all(/:([a-z-]+)[^;{}]*\{/g).map(([, name]) => [`:${name}`, selectors[name]]),
      ...all(/([a-z-]+)\(/g).map(([, name]) => [`${name}()`, types[name] ?? types.color[name]]),
    ];
    const tooNew = features.filter(([, feature]) => isTooNew(feature)).map(([name]) => name);
    // A phone has no cursor, and draws its usual focus ring if it does not know ours.
    expect(tooNew.filter((name) => !/^(cursor|:focus-visible)/.test(name))).toEqual([]);
    expect(tooNew).toContain(':focus-visible');
    expect(css).not.toMatch(/,[^{}]*:focus-visible|:focus-visible[^{}]*,|\d[dsl]v[hw]/);
    expect(all(/\{[^}]*\}/g).filter(([rule]) => /gap:/.test(rule) && /:flex/.test(rule))).toEqual(
      [],
    );
  });

  it('lint refuses a newer API', () => {
    const uses = [
      'document.body.replaceChildren()',
      '[1].at(0)',
      'structuredClone(1)',
      'AbortSignal.timeout(1)',
      `document.createElement('dialog')`,
      `new Date().toLocaleDateString('en', { dateStyle: 'medium' })`,
    ];
    const eslint = 'node_modules/eslint/bin/eslint.js';
    const args = [eslint, '--stdin', '--stdin-filename', 'web/wallet/main.ts', '--format', 'json'];
    const { stdout } = spawnSync(process.execPath, args, {
      input: uses.join(';\n'),
      encoding: 'utf8',
    });
    const refused = JSON.parse(stdout)[0].messages.filter(({ ruleId }) => /newer-api/.test(ruleId));
    expect(refused.map(({ line }) => uses[line - 1])).toEqual(uses);
  });
});

describe('anything older gets a message', () => {
  it('in its language, and keeps no token, when it lacks an API', async () => {
    const page = await phone();
    await page.addInitScript('delete window.fetch');
    await open({ customerId: 'nobody', lang: 'th' }, page);
    await shows(page, 'เปิดหน้านี้ไม่ได้');
    expect(page.url()).toBe(`${service.url}/wallet/#/`);
    await inspect(page, 'too-old');
  });

  it('when it does not run the script', async () => {
    const page = await phone();
    await page.route('**/main.js', (route) => route.fulfill({ contentType: 'text/javascript' }));
    await open({ customerId: 'nobody' }, page);
    expect(await page.getByText('software may be too old').isVisible()).toBe(true);
  });

  it('when it runs no script at all', async () => {
    const page = await open({ customerId: 'nobody' }, await phone({ javaScriptEnabled: false }));
    expect(await page.getByText('software may be too old').isVisible()).toBe(true);
  });
});

describe('Back', () => {
  const backLink = (page) => page.getByRole('link', { name: 'Back to Auto Debit' });
  const onList = (page) => page.getByRole('heading', { name: 'Auto Debit' }).waitFor();
  const goBack = (page) => page.evaluate('history.back()').catch(() => undefined);

  async function expectToLeave(page) {
    await goBack(page);
    await page.waitForURL('about:blank');
    expect(await page.locator('main').count()).toBe(0);
  }

  it('leaves from the list, however often the customer has returned to it', async () => {
    const page = await open({ customerId: (await service.bind()).customerId });
    for (let visit = 0; visit < 3; visit++) {
      await row(page).click();
      await backLink(page).click();
      await onList(page);
    }
    await expectToLeave(page);
  });

  it('leads to the list after two unbindings in a row, and then leaves', async () => {
    const { customerId } = await service.bind();
    await service.bind({ customerId });
    const page = await open({ customerId });
    for (const outcome of ['can still take', 'can no longer take']) {
      await row(page).click();
      await confirmUnbinding(page);
      await shows(page, outcome);
    }
    await goBack(page);
    await onList(page);
    await expectToLeave(page);
  });

  it('leaves from the list that a link to one authorization led to', async () => {
    const page = await open(await service.bind());
    await confirmUnbinding(page);
    await shows(page, 'can no longer take');
    await backLink(page).click();
    await onList(page);
    await expectToLeave(page);
  });

  it('passes over the entries that the host app has added', async () => {
    const binding = await service.bind();
    const page = await open({ customerId: binding.customerId });
    await page.goto(`${service.url}/wallet/#/${binding.id}`);
    await button(page, 'Unbind').waitFor();
    await open({ customerId: binding.customerId }, page);
    await onList(page);
    await expectToLeave(page);
  });

  it('during an unbinding closes the sheet, and the list learns of the outcome', async () => {
    const page = await open({ customerId: (await service.bind()).customerId });
    await row(page).click();
    const release = await hold(page, '**/unbind');
    await confirmUnbinding(page);
    await goBack(page);
    await page.getByRole('heading', { name: 'Bound', exact: true }).waitFor();
    expect(await page.getByRole('dialog').count()).toBe(0);
    release();
    await shows(page, 'No longer bound');
  });

  it('returns to the same place in a long list', async () => {
    await inBatches(30, () => service.bind({ customerId: 'long' }));
    const page = await open({ customerId: 'long' });
    await page.locator('.row').last().scrollIntoViewIfNeeded();
    const scrolled = await page.evaluate('scrollY');
    await page.locator('.row').last().click();
    await backLink(page).click();
    await row(page).waitFor();
    expect(scrolled).toBeGreaterThan(1000);
    expect(await page.evaluate('scrollY')).toBe(scrolled);
  });
});

it('lets all of the confirmation be reached at double text size', () =>
  inOnePage(
    [
      ['en', 'Lantern Music', 480],
      ['en', AWKWARD_NAMES.long, 480],
      ['th', 'Lantern Music', 568],
      ['ms', 'Lantern Music', 240],
    ],
    async (page, [lang, merchantName, height]) => {
      const binding = await service.bind({ merchantName });
      await page.setViewportSize({ width: 320, height });
      await open({ ...binding, lang }, page);
      await page.evaluate(`document.documentElement.style.fontSize = '200%'`);
      const name = `large-${lang}-${merchantName.length}`;
      await page.locator('.caution').waitFor();
      await inspect(page, `${name}-detail`);
      await page.locator('.caution').click();
      await inspect(page, `${name}-confirmation`);

      const parts = await page.locator('[role=dialog] > *').all();
      expect((await parts[0].boundingBox()).y).toBeGreaterThanOrEqual(0);
      for (const part of parts) {
        const isCut = (it) =>
          it.scrollHeight > it.clientHeight + 4 || it.scrollWidth > it.clientWidth;
        expect(await part.evaluate(isCut)).toBe(false);
      }
      await page.mouse.move(160, 100);
      await page.mouse.wheel(0, 10_000);
      await until(async () => {
        const last = await parts[3].boundingBox();
        return last.y + last.height <= height;
      });
      await parts[2].press('Enter');
      await page.locator('.done-symbol').waitFor();
    },
  ));

it('keeps the focus inside the confirmation', async () => {
  const page = await open(await service.bind());
  await button(page, 'Unbind').click();
  for (const expected of ['Yes, unbind', 'Keep it', 'Yes, unbind']) {
    await page.keyboard.press('Tab');
    expect(await page.locator(':focus').innerText()).toBe(expected);
  }
  expect(await page.getByRole('link').count()).toBe(0);
});

it('loads no more than the size that the docs give', async () => {
  const page = await phone();
  const bodies = [];
  page.on('response', (answer) => answer.url().includes('/v1/') || bodies.push(answer.body()));
  await open({ customerId: 'nobody', lang: 'th' }, page);
  await page.locator('.card-symbol').waitFor();

  const sizes = (await Promise.all(bodies)).map((body) => gzipSync(body).length);
  const [, stated] = /(\d+) kB with gzip/.exec(readFileSync('docs/guides/wallet-app.md', 'utf8'));
  expect(Math.ceil(sizes.reduce((sum, size) => sum + size) / 1000)).toBeLessThanOrEqual(
    Number(stated),
  );
});
