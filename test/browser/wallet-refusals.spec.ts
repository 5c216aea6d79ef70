import { readFileSync } from 'node:fs';
import { UnbindingRules } from '../../src';
import { CONSULT, PAST, times } from '../support';
import { AWKWARD_NAMES, inspect } from './browser';
import { button, confirmUnbinding, shows, textOf, useWallet } from './wallet';

const ACCOUNT_URL = 'https://merchant.example/account';

const check = jest.fn();
let service;
const { phone, open, inOnePage } = useWallet((started) => {
  service = started;
  service.app.get(UnbindingRules).add({ name: 'open-loan', check });
});
afterEach(() => check.mockReset());

const REFUSALS = { refusal: /409|503/ };

async function openDetails(page, lang = 'en') {
  const binding = await service.bind({ merchantAccountUrl: ACCOUNT_URL });
  return open({ ...binding, lang }, page);
}

it("in each language, offers a retry after a failure, and shows a reason as the wallet's", () =>
  inOnePage(
    [
      ['en', 'Repay your loan first.'],
      ['id', 'Lunasi pinjaman Anda terlebih dahulu.'],
      ['ja', '先にローンを完済してください。'],
      ['ko', '먼저 대출을 상환해 주세요.'],
      ['ms', 'Jelaskan pinjaman anda dahulu.'],
      ['th', 'โปรดชำระสินเชื่อก่อน'],
      ['zh-Hans', '请先还清贷款。'],
      ['zh-Hant', '請先還清貸款。'],
    ],
    async (page, [lang, reason]) => {
      const text = JSON.parse(readFileSync(`web/wallet/messages/${lang}.json`, 'utf8'));
      check.mockRejectedValue(new Error('down'));
      await openDetails(page, lang);
      await shows(page, text.ruleFailedTitle);

      check.mockResolvedValue({ reason });
      await button(page, text.retry).click();
      await shows(page, reason);
      const shown = await textOf(page);
      expect(shown).toContain(text.ruleRefusedTitle);
      for (const key of ['refusedTitle', 'goToMerchant']) {
        expect(shown).not.toContain(text[key]);
      }
      expect(check.mock.lastCall[2]).toEqual({ language: lang });
      const link = page.getByRole('link', { name: text.merchantLink });
      expect(await link.getAttribute('href')).toBe(ACCOUNT_URL);
      expect(await button(page, text.unbind).count()).toBe(0);
      await inspect(page, `${lang}/rule-refused`);
    },
    REFUSALS,
  ));

it("shows a rule's refusal at the confirmation, with the reason as plain text", async () => {
  const page = await openDetails(await phone(REFUSALS));
  await button(page, 'Unbind').waitFor();
  check.mockResolvedValue({ reason: `${AWKWARD_NAMES.markup} ${AWKWARD_NAMES.long}` });
  await confirmUnbinding(page);

  await shows(page, AWKWARD_NAMES.markup);
  expect(await textOf(page)).toContain('Your wallet does not allow unbinding right now');
  await inspect(page, 'en/rule-refused-awkward');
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
