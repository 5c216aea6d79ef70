import { logsOf, whileRowIsLocked } from '../support';
import { inspect, recordOf, useDesk } from './console-desk';

const desk = useDesk();
const { press, sees, soon, follow, fill } = desk;

it('shows on an open record that the customer has unbound, and logs the reading once', async () => {
  const { service } = desk;
  const binding = await service.bind();
  await desk.signIn('sam', recordOf(binding));
  await sees('The merchant can take payments');
  await service.consult(binding);
  await service.unbind(binding);
  await soon('The merchant can no longer take payments');

  expect(logsOf(service).filter(({ recordIds }) => recordIds?.includes(binding.id))).toHaveLength(
    1,
  );
});

it('reads nothing while its tab is hidden, and at once on return', async () => {
  const binding = await desk.service.bind();
  const page = await desk.signIn('sam');
  await desk.search(binding.customerId);
  await sees('1 authorization');
  await desk.setVisibility('hidden');
  desk.urls = [];
  await page.clock.fastForward(60_000);
  await desk.service.cancelToken(binding);
  expect(desk.urls).toEqual([]);

  await desk.setVisibility('visible');
  await page.getByRole('row', { name: /Revoked/ }).waitFor({ timeout: 2000 });
});

it('says that a page is out of date while it cannot be read, and recovers by itself', async () => {
  const { service } = desk;
  const binding = await service.bind();
  const page = await desk.signIn('olu', '#/revoke-all', { refusal: /ERR_INTERNET_DISCONNECTED/ });
  await whileRowIsLocked(service, binding, async () => {
    const order = { customerId: binding.customerId, reason: 'Stolen phone' };
    await service.asInternal('operate', 'POST', '/internal/v1/revocation-jobs', order);
    await soon(/^Running$/);
    await page.context().setOffline(true);
    await soon('This may be out of date');
    await desk.inspectWideAndNarrow('console-stale');
  });
  await page.context().setOffline(false);
  await soon('Revoked 1 authorization, and none is left.');
  expect(await page.getByText('This may be out of date').count()).toBe(0);
});

it('shows a failure that comes after its page has been left', async () => {
  const binding = await desk.service.bind({ merchantName: 'Left Behind' });
  const page = await desk.signIn('sam', recordOf(binding), { refusal: /ERR_FAILED/ });
  const held = new Promise((hold) => page.route('**/revoke', hold, { times: 1 }));
  await fill('Reason', 'A complaint');
  await press('Revoke…');
  await press('Revoke');
  await follow('Search');
  await (await held).abort();
  await sees('It is not known whether it was revoked');
  await sees('Left Behind');
  await inspect(page, 'console-failure-elsewhere');

  await press('Try again');
  await sees(/^Revoked\. No token/);
});

it('settles a lost answer by itself, once it can read the record', async () => {
  const binding = await desk.service.bind();
  const page = await desk.signIn('sam', recordOf(binding), { refusal: /ERR_FAILED/ });
  await desk.loseAnswerTo('**/revoke');
  await fill('Reason', 'A complaint');
  await press('Revoke…');
  await press('Revoke');
  await sees('was ended by our support team');
  await page.getByRole('alert').waitFor({ state: 'detached' });
});
