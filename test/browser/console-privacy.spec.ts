import { caseFile, noticesOf } from '../support';
import { inspect, useDesk } from './console-desk';

const desk = useDesk();
const { press, sees, soon, fill } = desk;

async function lookUp(customerId) {
  await desk.page.getByLabel('Customer id').fill(customerId);
  await press('Look up');
}

async function askToErase() {
  await desk.page.getByLabel('Reason').fill('Request 4471');
  await press('Erase…');
  await sees('Erasure cannot be undone.');
}

it('exports a customer, and erases them only after a second confirmation', async () => {
  const { service } = desk;
  const binding = await service.bind({ customerId: 'C-90210' });
  service.alipay.refusals.set(binding.authClientId, 'A bill is unpaid');
  await service.consult(binding);
  const page = await desk.signIn('pia');
  await lookUp(' C-90210 ');
  await sees('1 authorization, of which 1 is not revoked');
  await inspect(page, 'console-privacy');

  await desk.setVisibility('hidden');
  const newer = await service.bind({ customerId: 'C-90210' });
  const exported = JSON.parse(await desk.download('Download the export'));
  expect(exported.authorizations).toMatchObject([{ id: newer.id }, { id: binding.id }]);
  await desk.setVisibility('visible');
  await sees('2 authorizations, of which 2 are not revoked');

  await askToErase();
  await inspect(page, 'console-privacy-confirm');
  await press('Cancel');
  expect((await service.check(binding.accessToken)).active).toBe(true);

  await askToErase();
  await press('Erase for good');
  await soon('The erasure is finished.');
  await sees('Nothing is held under this id');
  expect(await desk.button('Download the export').count()).toBe(0);
  expect((await caseFile(service, binding)).history.at(-1).actor).toBe('staff:pia');
  expect(desk.urls.join()).not.toContain('C-90210');
  await lookUp('C-90210');
  await sees('has been erased already');

  await desk.signIn('mei', `#/authorizations/${binding.id}`);
  await sees('Erased on request');
  expect(await desk.page.getByRole('main').innerText()).not.toContain('refus');
  await inspect(desk.page, 'console-erased-record');
});

it('counts what an erasure waits for, says who must act, and warns of a new binding', async () => {
  const { service } = desk;
  const customerId = 'C-56';
  await desk.park(56, { customerId });
  const page = await desk.signIn('pia', '', { viewport: { width: 360, height: 740 } });
  await lookUp(customerId);
  await askToErase();
  await press('Erase for good');
  const waiting = '56 deliveries to Alipay+ parked. An operator must replay or discard them.';
  await sees(waiting);

  await page.reload();
  await sees(waiting);
  expect(await page.getByRole('listitem').count()).toBe(1);
  expect(await page.getByRole('main').innerText()).not.toContain('by itself');
  await desk.inspectWideAndNarrow('console-erasure-parked');

  await service.bind({ customerId });
  service.alipay.behaviour = 'healthy';
  const since = new Date(0).toISOString();
  await service.asInternal('operate', 'POST', '/internal/v1/deliveries/replay', { since });
  await service.settle();
  await soon('The erasure is finished for the earlier records only.');
  await sees('The customer has bound again');
  await inspect(page, 'console-erasure-bound-again');
});

it('sends the reason that was confirmed when an erasure is tried again', async () => {
  const binding = await desk.service.bind();
  const page = await desk.signIn('pia', '', { refusal: /ERR_FAILED/ });
  await lookUp(binding.customerId);
  await askToErase();
  await page.route('**/erase', (route) => route.abort(), { times: 1 });
  await press('Erase for good');
  await sees('It is not known whether the erasure has begun');
  await fill('Reason', 'Edited afterwards');
  await press('Try again');
  await sees('The request to erase the customer is stored.');
  await desk.service.settle();
  expect(noticesOf(desk.service, binding)).toMatchObject([{ reason: 'Request 4471' }]);
});

it('exports no token that was pasted into a reason', async () => {
  const { service } = desk;
  const [binding, strangers] = [await service.bind(), await service.bind()];
  await service.revoke(binding, `Mixed up with ${strangers.accessToken}`);
  await desk.signIn('pia');
  await lookUp(binding.customerId);
  const exported = await desk.download('Download the export');

  expect(exported).toContain('Mixed up with');
  expect(exported).not.toContain(strangers.accessToken);
});

it("gives an error in the form's own words", async () => {
  await desk.signIn('pia', '', { refusal: /400/ });
  await lookUp('  ');
  await sees('The customer id must not be empty.');
});

it('is closed to staff without the role', async () => {
  await desk.signIn('mei', '#/privacy');
  await sees('You cannot open this page');
});
