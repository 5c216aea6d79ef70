import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { useFolder } from '../support';
import { inspect } from './browser';
import { button, shows, useWallet } from './wallet';

const LOGO = `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 160 24">
  <style>rect { fill: tomato }</style><rect width="160" height="24" /></svg>`;

const folder = useFolder();
cpSync('examples/wallet-assets', folder, { recursive: true });
writeFileSync(join(folder, 'powered-by-alipay-plus.svg'), LOGO);
writeFileSync(
  join(folder, 'messages/ar.json'),
  '{ "unbind": "إلغاء الربط", "agreement": "الاتفاقية" }',
);

let service;
const { phone, open } = useWallet((started) => (service = started), {
  environment: { WALLET_ASSETS_DIR: folder },
});

const styleOf = (page, selector, property) =>
  page.evaluate(`getComputedStyle(document.querySelector('${selector}')).${property}`);

it("wears the example's theme and words, and the wallet's logo", async () => {
  const page = await open(await service.bind());
  await button(page, 'Unbind').waitFor();
  await page.waitForFunction(() => document.querySelector('footer img')['naturalWidth'] > 0);

  expect(await page.getByRole('img', { name: 'Powered by Alipay+' }).isVisible()).toBe(true);
  expect(await page.title()).toBe('Linked merchants');
  expect(await styleOf(page, '.back', 'color')).toBe('rgb(0, 105, 92)');
  await inspect(page, 'brand');
});

it('keeps every default that a theme does not set', async () => {
  const page = await phone();
  await page.route('**/theme.css', (route) =>
    route.fulfill({ contentType: 'text/css', body: ':root { --accent: rgb(1, 2, 3) }' }),
  );
  await open(await service.bind(), page);
  await button(page, 'Unbind').waitFor();
  expect(await styleOf(page, '.back', 'color')).toBe('rgb(1, 2, 3)');
  expect(await styleOf(page, 'body', 'backgroundColor')).toBe('rgb(243, 245, 249)');
});

it('says "Powered by Alipay+" in words if the logo does not load', async () => {
  const page = await phone({ refusal: /ERR_FAILED/ });
  await page.route('**/*.svg', (route) => route.abort());
  await open(await service.bind(), page);
  await shows(page, 'Powered by Alipay+');
  expect(await page.locator('footer img').count()).toBe(0);
});

it("speaks a language of the wallet's, right to left if need be, with English for the gaps", async () => {
  const page = await open({ ...(await service.bind()), lang: 'ar-AE' });
  await button(page, 'إلغاء الربط').waitFor();
  await shows(page, 'What this merchant may do');
  expect(await page.getAttribute('html', 'dir')).toBe('rtl');
  await inspect(page, 'brand-rtl');
});

it('keeps the parts of an agreement in order, right to left', async () => {
  const agreement = '05-12';
  const { customerId } = await service.bind({ referenceAgreementId: '12-05' });
  await service.bind({ customerId, referenceAgreementId: agreement });
  const page = await open({ customerId, lang: 'ar' });
  const readsInOrder = (part) =>
    part.getByText(agreement).evaluate((holder) => {
      const digits = [...holder.childNodes].at(-1);
      const leftOf = (fromEnd) => {
        const range = new Range();
        range.setStart(digits, digits.length - fromEnd);
        range.setEnd(digits, digits.length - fromEnd + 1);
        return range.getBoundingClientRect().left;
      };
      return leftOf(5) < leftOf(1);
    });

  expect(await readsInOrder(page.locator('.row').first())).toBe(true);
  await page.locator('.row').first().click();
  expect(await readsInOrder(page.locator('dl'))).toBe(true);
  await button(page, 'إلغاء الربط').click();
  expect(await readsInOrder(page.getByRole('dialog'))).toBe(true);
  await inspect(page, 'brand-rtl-confirmation');
});
