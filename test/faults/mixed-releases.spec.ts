import { execFile } from 'node:child_process';
import { randomBytes, randomUUID } from 'node:crypto';
import { promisify } from 'node:util';
import { eraseFully, refuseNotices } from '../modules/privacy/erasing';
import { caseFile, NOTIFY, noticesOf } from '../support';
import { everyFlow, statusOf, untilHeard } from './flows';
import { Fleet } from './rig/fleet';
import { Postgres } from './rig/postgres';
import { buildRelease } from './rig/release';
import { Scratch } from './rig/scratch';
import { within } from './rig/timing';

const BIN = require.resolve('../../bin/mpp-auth.js');
const CURRENT = { command: [process.execPath, BIN, 'serve'] };
const NO_WORKER = { SERVE: 'public,internal' };

const build = new Scratch();
const postgres = new Postgres();
const journal = new Postgres();
let fleet, released, current, boundBefore, unboundBefore, withJournal;

beforeAll(async () => {
  // The fleet runs the released commit. Only `migrate` and the instances with a journal are current.
  fleet = new Fleet(buildRelease('2c6f21c', build.folder));
  await fleet.prepare({ DATABASE_URL: await postgres.create() });
  withJournal = { JOURNAL_DATABASE_URL: await journal.create() };
  await fleet.mustRun(['migrate']);
  await fleet.instances[0].start();
  released = fleet.callersOf(fleet.instances[0]);
  boundBefore = await released.bind();
  // The released instance now has prepared statements, which the migrations must not break.
  unboundBefore = await everyFlow([released]);

  await promisify(execFile)(process.execPath, [BIN, 'migrate'], {
    env: { ...fleet.environment, ...withJournal },
    cwd: fleet.scratch.folder,
  });
  current = await startCurrent(NO_WORKER);
});

afterAll(async () => {
  await fleet?.stop();
  await postgres.discard();
  await journal.discard();
  build.remove();
});

async function startCurrent(settings = {}) {
  return fleet.callersOf(
    await fleet.instance(() => ({ ...withJournal, ...settings }), CURRENT).start(),
  );
}

async function untilNoticeIs(state, binding) {
  await within(60, async () => (await caseFile(current, binding)).revocation.authNotify === state);
  return caseFile(current, binding);
}

/** Each release reports a refresh of a record whose notice has gone, and Alipay+ must hear of it. */
async function expectLateTokensToBeNamed() {
  for (const reporting of [released, current]) {
    const binding = await released.bind();
    await released.revoke(binding, 'Complaint');
    await untilNoticeIs('DELIVERED', binding);

    const late = { accessToken: randomUUID(), accessTokenExpiryTime: '2099-01-01T00:00:00Z' };
    await reporting.asInternal(
      'issue',
      'PUT',
      `/internal/v1/authorizations/${binding.id}/tokens`,
      late,
    );
    await untilHeard(fleet, [late]);
    expect(noticesOf({ alipay: fleet }, late)).toHaveLength(1);
  }
}

describe('while only 2c6f21c has a worker', () => {
  it('a notice that it delivered stays DELIVERED after its delivery is cleaned up', async () => {
    const binding = await current.bind();
    await current.cancelToken(binding);
    await untilNoticeIs('DELIVERED', binding);

    await postgres.query(`DELETE FROM deliveries WHERE status = 'DELIVERED'`);
    expect(await caseFile(current, binding)).toMatchObject({
      deliveries: [],
      revocation: { authNotify: 'DELIVERED', receipts: [] },
    });
  });

  it('its discard stays on record after a replay by a current instance', async () => {
    const accept = fleet.alipay.apis.get(NOTIFY);
    const binding = await released.bind();
    refuseNotices(fleet);
    await released.revoke(binding, 'Complaint');
    const { deliveries } = await untilNoticeIs('FAILED', binding).finally(() =>
      fleet.alipay.apis.set(NOTIFY, accept),
    );

    const path = `/internal/v1/deliveries/${deliveries[0].id}`;
    const discard = { reason: 'Alipay+ never had it', operator: 'Ann' };
    await released.asInternal('operate', 'POST', `${path}/discard`, discard);
    await untilNoticeIs('DISCARDED', binding);
    await current.asInternal('operate', 'POST', `${path}/replay`, {});

    expect((await untilNoticeIs('DELIVERED', binding)).deliveryActions).toMatchObject([
      { action: 'DISCARD', ...discard },
      { action: 'REPLAY' },
    ]);
  });

  it('a late token is named', expectLateTokensToBeNamed);
});

describe('an instance of 2c6f21c on the migrated database', () => {
  beforeAll(async () => {
    current = await startCurrent();
  });

  it('serves every flow beside a current instance, in either part', async () => {
    const unbound = [
      ...(await everyFlow([released, current])),
      ...(await everyFlow([current, released])),
    ];
    await untilHeard(fleet, unbound);
  });

  it('has its endings reach the journal, also those from before there was one', async () => {
    const unbound = [...unboundBefore, ...(await everyFlow([released]))];
    await within(30, async () => {
      const keys = (await journal.query('SELECT key FROM journal_entries')).map(({ key }) => key);
      const revoked = await postgres.query(
        'SELECT id FROM authorizations WHERE revoked_at IS NOT NULL',
      );
      expect(revoked.length).toBeGreaterThanOrEqual(unbound.length);
      expect(keys).toEqual(expect.arrayContaining(revoked.map(({ id }) => id)));
    });
  });

  it('refuses a token of its own that a current instance has canceled', async () => {
    expect((await released.check(boundBefore.accessToken)).active).toBe(true);
    expect(await statusOf(current.cancelToken(boundBefore))).toBe('S');
    expect((await released.check(boundBefore.accessToken)).reason).toBe('REVOKED');
  });

  it('shares early cancellations with a current instance', async () => {
    for (const [canceling, registering] of [
      [released, current],
      [current, released],
    ]) {
      const token = { accessToken: randomUUID(), authClientId: 'm1' };
      await canceling.cancelToken(token);
      await registering.bind(token);
      expect((await canceling.check(token.accessToken)).reason).toBe('REVOKED');
    }
  });

  it('never revives an erased token, and re-encrypts past its record', async () => {
    const binding = await current.bind();
    await eraseFully(current, binding);

    expect(await statusOf(released.cancelToken(binding))).toBe('S');
    expect((await released.bind({ ...binding, id: undefined })).id).toBe(binding.id);
    expect((await released.check(binding.accessToken)).reason).toBe('REVOKED');

    const keys = fleet.environment.TOKEN_ENCRYPTION_KEYS;
    const nextKey = `next:${randomBytes(32).toString('base64')}`;
    await fleet.mustRun(['reencrypt'], { TOKEN_ENCRYPTION_KEYS: `${nextKey},${keys}` });
    await fleet.mustRun(['reencrypt'], { TOKEN_ENCRYPTION_KEYS: `${keys},${nextKey}` });
  });

  it('leaves a late token to be named by a current worker', async () => {
    await fleet.instances[0].stop('SIGTERM');
    released = fleet.callersOf(await fleet.instance(() => NO_WORKER).start());
    await expectLateTokensToBeNamed();
  });

  it('restarts after a rollback, and sends the notices that a current instance left', async () => {
    await fleet.killInstances();
    const left = await everyFlow([await startCurrent(NO_WORKER)]);
    await fleet.killInstances();

    await fleet.mustRun(['migrate']);
    await fleet.startInstances();
    await untilHeard(fleet, [...left, ...(await everyFlow(fleet.callers))]);
  });
});
