import { hash, randomBytes } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { PersonalDataStores } from '../../../src';
import { generateSecret } from '../../../src/platform';
import { backUp } from '../../../src/tools/sandbox';
import {
  caseFile,
  cli,
  logsOf,
  moduleWith,
  noticesOf,
  revokeAll,
  times,
  until,
  useFolder,
  whileRowIsLocked,
} from '../../support';
import { relayTo } from '../../support/tcp-relay';
import { createTestDatabase } from '../../../src/tools/testing/test-database';
import { erase, eraseFully, erasureOf, foundInDump, untilErased } from '../privacy/erasing';
import {
  dump,
  journalStatus,
  query,
  readiness,
  stateOf,
  untilReady,
  withDatabases,
  withJournal,
} from './journaling';

const folder = useFolder();
const WAYS = [
  (service, binding) => service.cancelToken(binding),
  (service, binding) => service.unbind(binding),
  (service, { id }) =>
    service.asInternal('support', 'POST', `/internal/v1/authorizations/${id}/revoke`, {
      reason: 'Complaint',
      operator: 'Ann',
    }),
  (service, { customerId }) => revokeAll(service, { customerId }),
  (service, { id }) => cli(['revoke', '--id', id, '--reason', 'Fraud'], service.environment),
];
const historiesOf = (service, bindings) =>
  Promise.all(bindings.map(async (binding) => (await caseFile(service, binding)).history));

it('brings every kind of unbinding back as it was, under a running instance', () =>
  withJournal(async (service, { main }) => {
    const [live, ...bindings] = await times(1 + WAYS.length, () => service.bind());
    const restore = dump(main);
    await service.consult(bindings[1]);
    service.alipay.behaviour = 'down';
    await Promise.all(WAYS.map((unbind, n) => unbind(service, bindings[n])));
    const histories = await historiesOf(service, bindings);

    restore();
    for (const binding of bindings) expect(await stateOf(service, binding)).not.toBe('ACTIVE');
    await untilReady(service);

    expect(await historiesOf(service, bindings)).toEqual(histories);
    expect(await stateOf(service, live)).toBe('ACTIVE');
    expect((await service.cancelToken(bindings[0])).result.resultStatus).toBe('S');
    service.alipay.behaviour = 'healthy';
    await service.settle();
    expect(bindings.map((binding) => noticesOf(service, binding).length)).toEqual([1, 1, 1, 1, 1]);
    expect(noticesOf(service, bindings[4])[0].reason).toBe('Fraud');

    expect(await journalStatus(service)).toMatchObject({
      caughtUp: true,
      lastRestore: { endings: 5 },
    });
    expect(logsOf(service)).toContainEqual(
      expect.objectContaining({ level: 'error', restored: 5 }),
    );
    const metrics = await (await fetch(`${service.url}/metrics`)).text();
    expect(metrics).toContain('mpp_journal_restored_endings 5');
  }));

it('brings back records that the backup never saw, with all their tokens, and early cancellations', () =>
  withJournal(async (service, { main }) => {
    const refreshedLater = await service.bind();
    const restore = dump(main);
    const unseen = await service.bind();
    const newer = [await service.refresh(unseen), await service.refresh(refreshedLater)];
    const [early, late] = [{ accessToken: generateSecret() }, { accessToken: generateSecret() }];
    service.alipay.behaviour = 'down';
    await service.cancelToken(early);
    for (const binding of [unseen, refreshedLater]) await service.revoke(binding, 'Complaint');
    await service.asInternal('issue', 'PUT', `/internal/v1/authorizations/${unseen.id}/tokens`, {
      ...late,
      accessTokenExpiryTime: '2099-01-01T00:00:00Z',
    });

    restore();
    await untilReady(service);
    await service.bind(early);
    service.alipay.behaviour = 'healthy';
    await service.settle();

    for (const token of [unseen, refreshedLater, ...newer, early, late]) {
      expect(await stateOf(service, token)).toBe('REVOKED');
      expect((await service.cancelToken(token)).result.resultStatus).toBe('S');
      await service.settle();
      expect(noticesOf(service, token)).toHaveLength(1);
    }
  }));

it('refuses and says why until it can ask the journal, and then catches up by itself', () =>
  withJournal(async (service, { main, relay }) => {
    const [unbound, live] = await times(2, () => service.bind());
    const restore = dump(main);
    await service.cancelToken(unbound);
    relay.set('down');

    restore();
    expect([await stateOf(service, unbound), await stateOf(service, live)]).toEqual([503, 503]);
    await until(async () =>
      /journal cannot be asked/.test(JSON.stringify(await readiness(service))),
    );
    expect((await service.refresh(unbound)).result.resultStatus).toBe('U');
    expect((await service.revoke(unbound, 'Again')).status).toBe(503);
    await expect(service.bind()).rejects.toThrow('503');
    expect(await query(main, 'TABLE authorizations')).toHaveLength(2);
    expect(
      (await service.asCustomer(unbound.customerId, 'GET', '/wallet/v1/authorizations')).status,
    ).toBe(503);

    relay.set('up');
    await untilReady(service);
    expect([await stateOf(service, unbound), await stateOf(service, live)]).toEqual([
      'REVOKED',
      'ACTIVE',
    ]);
  }));

it('catches up when the instances were stopped, also from a backup that is older than the journal', () =>
  withDatabases(async ({ main, run }) => {
    const bindings = await run((service) => times(3, () => service.bind()), {
      JOURNAL_DATABASE_URL: '',
    });
    const restore = await backUp(main);
    await run((service) => Promise.all(bindings.map((binding) => service.cancelToken(binding))));

    await restore();
    await run(async (service) => {
      for (const binding of bindings) expect(await stateOf(service, binding)).toBe('REVOKED');
    });
  }));

it('keeps the original when the restored database has revoked or registered a token again', () =>
  withDatabases(async ({ main, run }) => {
    const binding = await run((service) => service.bind());
    const restore = await backUp(main);
    const { unseen, histories } = await run(async (service) => {
      const unseen = await service.bind();
      for (const each of [binding, unseen]) await service.cancelToken(each);
      return { unseen, histories: await historiesOf(service, [binding, unseen]) };
    });

    await restore();
    const withoutJournal = async (service) => {
      await service.revoke(binding, 'Again');
      await service.bind({ ...unseen, id: undefined });
    };
    await run(withoutJournal, { JOURNAL_DATABASE_URL: '' });

    await run(async (service) => {
      expect(await historiesOf(service, [binding, unseen])).toEqual(histories);
      expect(await stateOf(service, unseen)).toBe('REVOKED');
    });
  }));

it('refuses until a restored early cancellation has ended the token that was registered meanwhile', () =>
  withJournal(async (service, { main, relay, run }) => {
    const token = { accessToken: generateSecret(), authClientId: 'm1' };
    const restore = dump(main);
    await service.cancelToken(token);
    relay.set('down');
    restore();
    const binding = await run((old) => old.bind(token), { JOURNAL_DATABASE_URL: '' });

    await whileRowIsLocked(service, binding, async () => {
      relay.set('up');
      // This instance finds the cancellation restored already, but not yet applied.
      await until(async () => (await query(main, 'TABLE early_cancellations')).length);
      await run(async (other) => {
        expect([await stateOf(service, token), await stateOf(other, token)]).toEqual([503, 503]);
      });
    });
    await untilReady(service);
    expect(await stateOf(service, token)).toBe('REVOKED');
  }));

it('brings back imported history with no notice, and re-encrypted records without the old key', () =>
  withDatabases(async ({ main, run }) => {
    const [first, second] = ['first', 'second'].map(
      (id) => `${id}:${randomBytes(32).toString('base64')}`,
    );
    const file = join(folder, 'history.csv');
    writeFileSync(
      file,
      'customerId,authClientId,referenceMerchantId,merchantName,accessToken,accessTokenExpiryTime,revokedAt\n' +
        'c1,m1,r1,Shop,history,2099-01-01T00:00:00Z,2025-01-01T00:00:00Z\n',
    );

    const endAndRotate = async (service) => {
      const restore = dump(main);
      const binding = await service.bind();
      service.alipay.behaviour = 'down';
      await service.cancelToken(binding);
      expect(await cli(['import', file], service.environment)).toMatchObject({ code: 0 });
      const rotated = { ...service.environment, TOKEN_ENCRYPTION_KEYS: `${second},${first}` };
      expect(await cli(['reencrypt'], rotated)).toMatchObject({ code: 0 });
      await until(async () => (await query(main, 'TABLE journal_queue')).length === 0);
      return { binding, restore };
    };
    const { binding, restore } = await run(endAndRotate, {
      TOKEN_ENCRYPTION_KEYS: `${first},${second}`,
    });

    restore();
    const catchUp = async (service) => {
      await service.settle();
      expect(await stateOf(service, { accessToken: 'history' })).toBe('REVOKED');
      expect(service.alipay.notices).toMatchObject([{ accessToken: binding.accessToken }]);
    };
    await run(catchUp, { TOKEN_ENCRYPTION_KEYS: second });
  }));

it('catches up on a backup that an earlier release wrote, once that is migrated', () =>
  withDatabases(async ({ main, run }) => {
    const backup = readFileSync(join(__dirname, '../../app/released-database-2c6f21c.sql'), 'utf8');
    const restore = () =>
      query(main, `DROP SCHEMA public CASCADE; CREATE SCHEMA public; ${backup}`);
    const token = { accessToken: 'live-access' };
    const keys = { TOKEN_ENCRYPTION_KEYS: `test:${hash('sha256', 'not a real key', 'base64')}` };
    await restore();

    await run(async (service) => {
      await service.cancelToken(token);
      await restore();
      expect(await stateOf(service, token)).toBe(503);

      expect(await cli(['migrate'], service.environment)).toMatchObject({ code: 0 });
      await untilReady(service);
      expect(await stateOf(service, token)).toBe('REVOKED');
    }, keys);
  }));

it.each(['takes writes', 'is read-only'])(
  'stops calling a token active on a replaced primary that %s',
  (kind) =>
    withDatabases(async ({ main, run }) => {
      const binding = await run((service) => service.bind());
      const old = await createTestDatabase();
      const name = new URL(old.url).pathname.slice(1);
      const server = process.env.TEST_DATABASE_URL;
      await query(server, `DROP DATABASE ${name}`);
      await query(server, `CREATE DATABASE ${name} TEMPLATE ${new URL(main).pathname.slice(1)}`);
      const relay = await relayTo(old.url);

      const stayBehind = async (stale) => {
        if (kind === 'is read-only') {
          await query(server, `ALTER DATABASE ${name} SET default_transaction_read_only = on`);
          relay.set('up');
        }
        await until(async () => (await stateOf(stale, binding)) === 'ACTIVE');
        await run((current) => current.cancelToken(binding));
        const expected = kind === 'is read-only' ? 503 : 'REVOKED';
        await until(async () => (await stateOf(stale, binding)) === expected, 5);
      };
      await run(stayBehind, { DATABASE_URL: relay.url, SERVE: 'internal' });
      relay.close();
      await old.drop();
    }),
);

describe('an erasure', () => {
  const erased = [];
  const store = { name: 'notes', export: () => [], erase: (scope) => erased.push(scope) };
  const useFactory = (stores) => stores.add(store);
  const modules = [
    moduleWith({ providers: [{ provide: 'notes', inject: [PersonalDataStores], useFactory }] }),
  ];

  it('leaves nothing in the journal, and comes back in every store with its receipt', () =>
    withJournal(async (service, { main, journal }) => {
      const binding = await service.bind({ referenceAgreementId: 'agreement-77' });
      const secrets = [binding.customerId, 'agreement-77', 'Moving abroad'];
      const restore = dump(main);
      await service.revoke(binding, 'Moving abroad');
      const tokens = [binding.accessToken, binding.refreshToken];
      expect(await foundInDump(journal, [...secrets, ...tokens])).toEqual(secrets);
      await eraseFully(service, binding);
      expect(await foundInDump(journal, secrets)).toEqual([]);
      const { history, revocation } = await caseFile(service, binding);

      erased.length = 0;
      restore();
      await untilReady(service);
      await untilErased(service, binding);

      expect(await foundInDump(main, secrets)).toEqual([]);
      expect(erased).toEqual([{ customerId: binding.customerId, authorizationIds: [binding.id] }]);
      expect(await caseFile(service, binding)).toMatchObject({ history, revocation });
      expect(revocation.receipts).toHaveLength(1);
    }, modules));

  it('comes back and finishes, if it was still waiting for its notice', () =>
    withJournal(async (service, { main }) => {
      const binding = await service.bind();
      const restore = dump(main);
      service.alipay.behaviour = 'down';
      expect((await erase(service, binding)).finished).toBe(false);

      restore();
      await untilReady(service);
      expect((await erasureOf(service, binding)).finished).toBe(false);
      service.alipay.behaviour = 'healthy';
      await service.settle();
      await untilErased(service, binding);
      expect(await caseFile(service, binding)).toMatchObject({ customerId: '' });
      expect(noticesOf(service, binding)).toHaveLength(1);
    }));

  it('is not finished while the journal is down', () =>
    withJournal(async (service, { journal, relay }) => {
      const binding = await service.bind();
      await service.cancelToken(binding);
      await service.settle();
      relay.set('down');

      expect((await erase(service, binding)).status).toBe(503);
      expect((await erasureOf(service, binding)).finished).not.toBe(true);
      relay.set('up');
      await untilErased(service, binding);
      expect(await foundInDump(journal, [binding.customerId])).toEqual([]);
    }));
});
