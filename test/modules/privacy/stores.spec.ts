import { PersonalDataStores } from '../../../src';
import { HousekeepingService } from '../../../src/platform';
import { caseFile, moduleWith, until, useService } from '../../support';
import { erase, eraseFully, erasureOf, exportOf, untilErased } from './erasing';

const notes = { name: 'notes', export: jest.fn(), erase: jest.fn() };
const loans = { name: 'loans', export: jest.fn(), erase: jest.fn() };
const useFactory = (stores) => [notes, loans].forEach((store) => stores.add(store));

let service;
useService((started) => (service = started), {
  modules: [
    moduleWith({ providers: [{ provide: 'stores', inject: [PersonalDataStores], useFactory }] }),
  ],
  environment: { RETENTION_DAYS: '30' },
});
beforeEach(() => {
  for (const store of [notes, loans]) {
    store.export.mockReset().mockResolvedValue([]);
    store.erase.mockReset();
  }
});

it('exports each store without a token, and leaves its own objects alone', async () => {
  const [binding, other] = [await service.bind(), await service.bind()];
  const newer = await service.refresh(binding);
  await service.refresh(newer);
  const note = { text: `Old: "${binding.refreshToken}", and (${other.accessToken}).` };
  notes.export.mockResolvedValue([note]);

  expect((await exportOf(service, binding)).related).toMatchObject({
    notes: [{ text: 'Old: "[token]", and ([token]).' }],
    loans: [],
  });
  expect(notes.export.mock.calls).toEqual([
    [{ customerId: binding.customerId, authorizationIds: [binding.id] }],
  ]);
  expect(note.text).toContain(other.accessToken);
});

it.each([
  [
    'throws',
    () => {
      throw new Error('down');
    },
  ],
  ['gives no list', () => undefined],
])('gives no partial export when a store %s', async (_, behave) => {
  notes.export.mockImplementation(behave);
  expect(await exportOf(service, { customerId: 'c1' })).toMatchObject({
    status: 503,
    detail: expect.stringContaining('"notes"'),
  });
});

it('tells the stores of a customer who has no record', async () => {
  expect((await erase(service, { customerId: 'nobody' })).finished).toBe(true);
  expect(notes.erase.mock.calls).toEqual([[{ customerId: 'nobody', authorizationIds: [] }]]);
});

it.each(['fails', 'hangs'])(
  'waits for a store that %s, names it, and erases the rest',
  async (kind) => {
    const binding = await service.bind();
    let mend;
    const mended = new Promise((resolve) => (mend = resolve));
    notes.erase.mockImplementation(() =>
      kind === 'hangs' ? mended : Promise.reject(new Error('down')),
    );
    await erase(service, binding);
    await until(
      async () =>
        (await erasureOf(service, binding)).waitCounts.map(({ store }) => store).join() === 'notes',
    );

    expect(await erasureOf(service, binding)).toMatchObject({
      finished: false,
      waitingFor: [{ store: 'notes', message: expect.stringContaining('"notes"') }],
    });
    expect(await caseFile(service, binding)).toMatchObject({ customerId: '' });

    notes.erase.mockReset();
    mend();
    await untilErased(service, binding);
    expect(loans.erase).toHaveBeenCalledTimes(1);
  },
);

it('calls every store again when a waiting erasure is asked for again', async () => {
  const customer = { customerId: 'twice' };
  notes.erase.mockRejectedValue(new Error('down'));
  for (let n = 0; n < 2; n++) await erase(service, customer);
  notes.erase.mockReset();

  await untilErased(service, customer);
  expect(loans.erase.mock.calls.length).toBeGreaterThanOrEqual(2);
});

it('counts the records of a customer who has bound again', async () => {
  const binding = await service.bind();
  await eraseFully(service, binding);
  await service.bind({ customerId: binding.customerId });
  expect(await erasureOf(service, binding)).toMatchObject({ finished: true, boundAgain: 1 });
});

it('repeats a store that failed during retention, and gives it no customer', async () => {
  const binding = await service.bind();
  await service.cancelToken(binding);
  await service.settle();
  service.clock.advance({ days: 31 });
  notes.erase.mockRejectedValueOnce(new Error('down'));

  await service.app.get(HousekeepingService).run();
  expect(await caseFile(service, binding)).toMatchObject({ customerId: '' });
  await until(() => notes.erase.mock.calls.length >= 2);
  expect(notes.erase).toHaveBeenLastCalledWith({ authorizationIds: [binding.id] });
});

it('refuses a second store of the same name', () => {
  expect(() => service.app.get(PersonalDataStores).add(notes)).toThrow('Two stores');
});
