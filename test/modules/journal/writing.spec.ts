import { generateSecret } from '../../../src/platform';
import { cli, cliProcess, NOTIFY, noticesOf, revokeAll, sql, times, until } from '../../support';
import {
  dump,
  journalStatus,
  keysIn,
  query,
  stateOf,
  untilReady,
  withDatabases,
  withJournal,
} from './journaling';

const NO_JOURNAL = { JOURNAL_DATABASE_URL: '' };
const statusOf = async (answer) => (await answer).result.resultStatus;
const untilKept = (journal, { id }) => until(async () => (await keysIn(journal)).includes(id));

it('says "unbound" by no route while the journal is down, and goes on checking tokens', () =>
  withJournal(async (service, { journal, relay }) => {
    const [live, ...bindings] = await times(6, () => service.bind());
    const [merchant, wallet, support, bulk, command] = bindings;
    await service.consult(wallet);
    relay.set('down');

    const get = (role, path) => service.asInternal(role, 'GET', `/internal/v1/${path}`);
    for (let repeat = 0; repeat < 2; repeat++) {
      expect(await statusOf(service.cancelToken(merchant))).toBe('U');
      expect(await statusOf(service.cancelToken({ accessToken: 'unknown' }))).toBe('U');
      const answers = [
        await service.unbind(wallet),
        await service.revoke(support, 'Complaint'),
        await revokeAll(service, { customerId: bulk.customerId }),
        await service.asCustomer(wallet.customerId, 'GET', '/wallet/v1/authorizations'),
        await get('support', `authorizations/${support.id}`),
        await get('operate', 'events'),
      ];
      expect(answers.map(({ status }) => status)).toEqual(Array(6).fill(503));
    }
    const revoke = ['revoke', '--id', command.id, '--reason', 'Fraud'];
    expect(await cli(revoke, service.environment)).toMatchObject({ code: 2, stdout: '' });
    await until(
      async () =>
        (await sql(service, 'SELECT FROM deliveries WHERE last_error IS NULL')).length === 0,
    );
    expect(service.alipay.exchanges.filter(({ api }) => api === NOTIFY)).toEqual([]);
    expect(await stateOf(service, live)).toBe('ACTIVE');
    expect(await journalStatus(service)).toMatchObject({ reachable: false, caughtUp: true });

    relay.set('up');
    expect(await statusOf(service.cancelToken(merchant))).toBe('S');
    expect(await keysIn(journal)).toContain(merchant.id);
    await untilKept(journal, bulk);
    await service.settle();
    expect(noticesOf(service, bulk)).toHaveLength(1);
  }));

it('answers U in time and goes on checking tokens while the journal is frozen', () =>
  withDatabases(({ relay, run }) =>
    run(
      async (service) => {
        const [live, binding] = await times(2, () => service.bind());
        relay.set('frozen');
        expect(await statusOf(service.cancelToken(binding))).toBe('U');
        expect(await stateOf(service, live)).toBe('ACTIVE');

        relay.set('up');
        await until(async () => (await statusOf(service.cancelToken(binding))) === 'S');
      },
      { DATABASE_TIMEOUT_MS: '1000' },
    ),
  ));

it('is turned on beside an instance without it, and gets the endings of before and of that instance', () =>
  withDatabases(({ journal, run }) =>
    run(async (old) => {
      const [before, beside, live] = await times(3, () => old.bind());
      await old.cancelToken(before);
      await old.cancelToken({ accessToken: generateSecret() });

      await run(async (service) => {
        await old.cancelToken(beside);
        await until(async () => (await keysIn(journal)).length === 3);
        expect(await keysIn(journal)).toEqual(expect.arrayContaining([before.id, beside.id]));
        expect(await stateOf(service, live)).toBe('ACTIVE');
        expect((await journalStatus(service)).lastRestore).toBeNull();
      });
    }, NO_JOURNAL),
  ));

it('is replaced by migrate after it was lost, while token checks go on', () =>
  withJournal(async (service, { main, journal }) => {
    const [unbound, live] = await times(2, () => service.bind());
    const restore = dump(main);
    await service.cancelToken(unbound);
    await query(journal, 'DROP TABLE journal, journal_entries');
    expect(await statusOf(service.cancelToken(unbound))).toBe('U');

    const migration = await cli(['migrate'], service.environment);
    expect(migration).toMatchObject({
      code: 0,
      stdout: expect.stringContaining('journal is ready'),
    });
    expect(await stateOf(service, live)).toBe('ACTIVE');
    await untilKept(journal, unbound);

    restore();
    await untilReady(service);
    expect(await stateOf(service, unbound)).toBe('REVOKED');
  }));

it('is filled again after it has itself gone back in time', () =>
  withJournal(async (service, { journal }) => {
    const binding = await service.bind();
    const restore = dump(journal);
    await service.cancelToken(binding);
    await until(
      async () => (await sql(service, 'SELECT FROM journal_state WHERE position > 0')).length,
    );

    restore();
    await untilKept(journal, binding);
    expect(await stateOf(service, binding)).toBe('REVOKED');
  }));

it("refuses another deployment's journal, and the main database as its own journal", () =>
  withJournal((theirs, { journal }) =>
    withJournal(async ({ environment }, { main }) => {
      await theirs.cancelToken(await theirs.bind());
      for (const [JOURNAL_DATABASE_URL, cause] of [
        [journal, 'journal of another deployment'],
        [main, 'main database'],
      ]) {
        const settings = { ...environment, JOURNAL_DATABASE_URL };
        const refusal = { code: 2, stderr: expect.stringContaining(cause) };
        expect(await cli(['migrate'], settings)).toMatchObject(refusal);
        expect(await cliProcess(['serve'], settings)).toMatchObject(refusal);
      }
      expect(await query(main, 'TABLE authorizations')).toEqual([]);
    }),
  ));

it('has doctor warn of a journal on the same server, and say what a restore does without one', () =>
  withJournal(async ({ environment }) => {
    const withIt = await cli(['doctor'], environment);
    const without = await cli(['doctor'], { ...environment, ...NO_JOURNAL });

    expect(withIt).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/warn +journal +.*same server/),
    });
    expect(without.stdout).toMatch(/journal +none, so a restore from backup would revive/);
  }));
