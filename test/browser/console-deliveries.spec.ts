import { caseFile, sql, times } from '../support';
import { inspect, recordOf, useDesk } from './console-desk';

const desk = useDesk();
const { press, sees, soon, fill, inspectWideAndNarrow } = desk;

const follow = (name) => desk.page.getByRole('link', { name, exact: true }).click();
const rows = () => desk.page.getByRole('list', { name: /^Deliveries/ }).getByRole('listitem');

// Three notices are parked, and one of them is old. "ledger" has one parked delivery, and is paused.
let bindings;
beforeAll(async () => {
  const { service } = desk;
  service.alipay.behaviour = 'fail';
  bindings = await times(3, () => service.bind());
  for (const binding of bindings) await service.revoke(binding, 'A complaint');
  await service.settle();
  await sql(
    service,
    `UPDATE deliveries SET created_at = '2020-01-01' WHERE id = 1;
     INSERT INTO subscriptions VALUES ('ledger', 'authorization.refreshed', false);
     INSERT INTO deliveries (event_id, subscriber, status, attempts, last_error, finished_at)
       SELECT event_id, 'ledger', 'FAILED', 1, 'The endpoint answered HTTP 410.', now()
       FROM deliveries WHERE id = 1;
     INSERT INTO deliveries (event_id, subscriber, pause_until)
       SELECT event_id, 'ledger', now() + interval '1 hour'
       FROM deliveries, generate_series(1, 1200) WHERE id = 1`,
  );
});

// Nothing runs that subscriber, so no later test could wait for its deliveries to settle.
afterEach(() => sql(desk.service, `DELETE FROM deliveries WHERE subscriber = 'ledger'`));

it('counts and filters deliveries, and replays only those that the filter matches', async () => {
  const page = await desk.signIn('olu', '#/deliveries/parked');
  await sees('1,200 waiting');
  await sees('It asked us to send nothing until');
  await expect(rows().nth(3).textContent()).resolves.toContain(bindings[0].id);
  await inspectWideAndNarrow('console-delivery-counts');

  await follow('3 parked');
  await page
    .getByRole('option', { name: 'Alipay+', selected: true })
    .waitFor({ state: 'attached' });
  await page.getByLabel('Created since').fill('2021-01-01');
  await press('Show');
  await page.waitForURL(/subscriber=auth-notify&day=2021-01-01/);
  await rows().nth(1).waitFor();
  expect(await rows().count()).toBe(2);

  desk.service.alipay.behaviour = 'healthy';
  await press('Replay all…');
  await press('Replay all');
  await sees('Replayed 2 deliveries.');
  await sees('No parked delivery matches the filter');
  expect(await sql(desk.service, `SELECT FROM deliveries WHERE status = 'FAILED'`)).toHaveLength(2);
});

it('discards a notice, and the record then says who did and that Alipay+ did not confirm', async () => {
  const page = await desk.signIn('mei', '#/deliveries/parked?subscriber=auth-notify');
  const row = rows().filter({ hasText: bindings[0].id });
  await row.getByText('Discard…').click();
  await row.getByLabel('Reason').fill('Closed by <b>e-mail</b>');
  await inspectWideAndNarrow('console-discard');
  await press('Discard');
  await sees('Discarded the delivery.');

  await follow('Discarded');
  await sees('Closed by <b>e-mail</b>');
  await follow(bindings[0].id);
  await sees('Alipay+ did not confirm our notice');
  await sees(/Discarded on .* by mei@wallet.example/);
  await sees('Closed by <b>e-mail</b>');
  await inspect(page, 'console-discarded-record');
  expect((await caseFile(desk.service, bindings[0])).revocation.authNotify).toBe('DISCARDED');

  await page.getByText('Replay…').click();
  await fill('Reason', 'Alipay+ asked for it');
  await press('Replay');
  await soon('Confirmed by Alipay+');
  await soon('Replayed the delivery to Alipay+');
  expect(await page.getByRole('list', { name: 'Replays and discards' }).innerText()).toMatch(
    /Replayed.*mei@wallet.example.*Alipay\+ asked for it.*Discarded.*Closed by/s,
  );
});

const PARKED_NOTICES = '#/deliveries/parked?subscriber=auth-notify';

it('replays a parked notice from the list, from its record, and all at once', async () => {
  const { service } = desk;
  const parked = await desk.park(4);
  const page = await desk.signIn('mei', recordOf(parked[0]));
  await sees('our team has to send it again');
  await inspect(page, 'console-parked-record');
  service.alipay.behaviour = 'healthy';
  await press('Replay');
  await soon('Confirmed by Alipay+');

  await page.goto(desk.home + PARKED_NOTICES);
  await sees(/Last error: .*PROCESS_FAIL/);
  await rows().filter({ hasText: parked[1].id }).getByRole('button').click();
  await sees('Replayed 1 delivery.');
  await service.settle();
  expect((await caseFile(service, parked[1])).revocation.authNotify).toBe('DELIVERED');

  await press('Replay all…');
  await inspect(page, 'console-replay-all');
  await press('Replay all');
  await sees('Replayed 2 deliveries.');
  await sees('No parked delivery matches the filter');
  await inspect(page, 'console-none-parked');
});

it('shows notices that are parked again after "Replay all"', async () => {
  const { service } = desk;
  await desk.park(5);
  await desk.signIn('olu', PARKED_NOTICES);
  service.alipay.behaviour = 'down';
  await press('Replay all…');
  await press('Replay all');
  await sees('No parked delivery matches the filter');
  service.alipay.behaviour = 'fail';
  await service.settle();
  await soon('5 parked');
  await rows().nth(4).waitFor();
});

it('gives support a link that an operator can open, to a row that names the merchant', async () => {
  const [binding] = await desk.park(1, { merchantName: 'Harbour Bikes' });
  const page = await desk.signIn('sam', recordOf(binding));
  const link = await page.locator('code').textContent();
  await inspectWideAndNarrow('console-pass-link');

  await desk.open(link);
  await desk.logIn('olu');
  await sees('Harbour Bikes');
  expect(await rows().count()).toBe(1);
  expect(await desk.button('Replay all…').count()).toBe(0);
});

describe('on a row that a colleague has discarded meanwhile', () => {
  let binding;
  beforeEach(async () => {
    [binding] = await desk.park(1);
    await desk.signIn('olu', `#/deliveries/parked?authorizationId=${binding.id}`, {
      refusal: /409/,
    });
    await rows().waitFor();
    await desk.setVisibility('hidden');
    const [{ id }] = (await caseFile(desk.service, binding)).deliveries;
    const order = { reason: 'Closed by phone', operator: 'Kim' };
    await desk.service.asInternal(
      'operate',
      'POST',
      `/internal/v1/deliveries/${id}/discard`,
      order,
    );
  });

  it('does not undo the discard with a replay', async () => {
    await press('Replay');
    await sees('It was not replayed');
    await inspect(desk.page, 'console-stale-replay');
    expect((await caseFile(desk.service, binding)).revocation.authNotify).toBe('DISCARDED');
  });

  it('says that a second discard was not saved', async () => {
    await desk.page.getByText('Discard…').click();
    await fill('Reason', 'Mine');
    await press('Discard');
    await sees(/already been discarded by Kim.*Your reason was not saved: “Mine”/);
  });
});

it('keeps the loaded rows and the scroll position after an action on a row, and after Back', async () => {
  await desk.park(60);
  const page = await desk.signIn('mei', PARKED_NOTICES);
  await press('Show more');
  const row = rows().nth(55);
  await row.scrollIntoViewIfNeeded();
  const place = async () => [await rows().count(), await page.evaluate('scrollY')];
  const [count, top] = await place();

  await row.getByRole('link').click();
  await sees('What to tell the customer');
  expect(await page.evaluate('scrollY')).toBe(0);
  await page.goBack();
  await row.waitFor();
  expect(await place()).toEqual([count, top]);

  desk.service.alipay.behaviour = 'healthy';
  await row.getByRole('button').click();
  await sees('Replayed 1 delivery.');
  await rows()
    .nth(count - 1)
    .waitFor({ state: 'detached' });
  expect(await place()).toEqual([count - 1, top]);
});

it('lists a waiting delivery with its last error', async () => {
  const { service } = desk;
  service.alipay.behaviour = 'down';
  const binding = await service.bind();
  await service.revoke(binding, 'A complaint');
  const page = await desk.signIn('olu', `#/deliveries/waiting?authorizationId=${binding.id}`);
  await soon('Last error');
  await inspect(page, 'console-waiting-list');
});
