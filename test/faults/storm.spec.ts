// One run of traffic through every fault in turn, and then the audit. The tests keep their order.

import { NOTIFY, until } from '../support';
import { audit, NO_FINDINGS, revocationsOf } from './audit';
import { dump } from './rig/dump';
import { Postgres } from './rig/postgres';
import { Site } from './site';
import { Traffic } from './traffic';

const site = new Site();
const { fleet, postgres, redis } = site;
const journal = new Postgres();
let traffic, lostTime;

beforeAll(async () => {
  await site.start({ JOURNAL_DATABASE_URL: await journal.create() });
  traffic = new Traffic(fleet.callers);
});
afterAll(async () => {
  await traffic?.stop();
  await site.stop();
  await journal.discard();
});

async function untilGrown(read, by) {
  const target = (await read()) + by;
  await until(async () => (await read()) >= target);
}
const acknowledged = (count) => untilGrown(() => traffic.total, count);
const failed = (count) => untilGrown(() => traffic.failed, count);

/** All three ways work, and Alipay+ hears. */
const recovery = () =>
  Promise.all([
    ...Object.keys(traffic.told).map((kind) => untilGrown(() => traffic.told[kind], 5)),
    untilGrown(() => fleet.notices.length, 10),
  ]);

describe('an instance', () => {
  beforeAll(recovery);

  it.each([0, 1])('is killed (%i), and the other carries on', async (n) => {
    await fleet.instances[n].stop('SIGKILL');
    await acknowledged(30);
    await fleet.instances[n].start();
    await recovery();
    expect(traffic.breaches).toEqual([]);
  });

  it('is stopped under keep-alive traffic, and answers all that it has begun', async () => {
    const { cutOff } = traffic;
    expect(await fleet.instances[0].stop('SIGTERM')).toBe(0);
    await acknowledged(30);
    expect(traffic.cutOff).toBe(cutOff);
    await fleet.instances[0].start();
    await recovery();
  });
});

describe('both instances', () => {
  it('are killed between commit and send', async () => {
    await fleet.killInstances();
    await fleet.startInstances({ DELIVERIES_PER_SECOND: '1' });
    await acknowledged(100);
    await fleet.killInstances();

    expect(await site.countNotices('attempts = 0')).toBeGreaterThan(20);
    await fleet.startInstances();
    await recovery();
  });

  it('are killed while Alipay+ is down', async () => {
    fleet.alipay.behaviour = 'down';
    await acknowledged(50);
    await fleet.killInstances();

    fleet.alipay.behaviour = 'healthy';
    await fleet.startInstances();
    await recovery();
    expect(traffic.breaches).toEqual([]);
  });

  it('are killed in mid-send', async () => {
    const underWay = () =>
      fleet.alipay.exchanges.filter(
        ({ api, behaviour, answer }) => api === NOTIFY && behaviour === 'slow' && !answer,
      );
    fleet.alipay.behaviour = 'slow';
    await until(() => underWay().length >= 10);
    await fleet.killInstances();

    expect(await site.countNotices(`status = 'PENDING' AND attempts > 0`)).toBeGreaterThan(0);
    fleet.alipay.behaviour = 'healthy';
    await fleet.startInstances();
    await recovery();
  });
});

describe('with no restart, the instances outlive', () => {
  afterEach(async () => {
    await recovery();
    for (const { url } of fleet.instances) {
      expect((await fetch(`${url}/health/ready`)).status).toBe(200);
    }
  });

  it('a crash of PostgreSQL', async () => {
    // It writes nothing more, and has only its log to recover from.
    process.kill(postgres.pid, 'SIGQUIT');
    await postgres.stop();
    await failed(50);
    await postgres.start();
  });

  it('a crash of the journal', async () => {
    await journal.crash();
    await failed(20);
    await journal.start();
  });

  it('the restore of a backup', async () => {
    const from = Date.now();
    const restore = await dump(fleet.environment.DATABASE_URL, fleet.scratch.path('backup'));
    const notInBackup = await traffic.next(30);
    const originals = await revocationsOf(site, notInBackup);

    await traffic.whileTrying(notInBackup, async () => {
      traffic.mayLackTables = true;
      await restore();
      lostTime = { from, to: Date.now() };
      await recovery();
      traffic.mayLackTables = false;
    });

    expect(traffic.breaches).toEqual([]);
    expect(await revocationsOf(site, notInBackup)).toEqual(originals);
    const [{ restored }] = await site.rows('TABLE journal_state');
    expect(restored).toBeGreaterThanOrEqual(notInBackup.length);
  });

  it('a Redis that freezes, and then restarts empty', async () => {
    redis.child.kill('SIGSTOP');
    await Promise.all([acknowledged(30), failed(10)]);
    await redis.stop('SIGKILL');
    await Promise.all([acknowledged(30), failed(10)]);
    await redis.start();
  });

  it.each([
    ['stalls', 'stall'],
    ['resets connections', 'down'],
    ['answers U', 'unknown'],
    ['answers HTML', 'html'],
    ['signs wrongly', 'wrong-signature'],
  ])('an Alipay+ that %s', async (_, behaviour) => {
    fleet.alipay.behaviour = behaviour;
    const retried = untilGrown(() => site.countNotices('last_error IS NOT NULL'), 10);
    await Promise.all([acknowledged(20), failed(5), retried]);
    fleet.alipay.behaviour = 'healthy';
  });
});

it('kept every promise', async () => {
  await traffic.stop();
  // The notices that failed need not wait out their backoff.
  await site.rows(`
    UPDATE deliveries SET next_attempt_at = now() WHERE subscriber = 'auth-notify'
      AND status = 'PENDING' AND last_error IS NOT NULL AND unfinished_attempts = 0`);
  await until(async () => (await site.countNotices(`status = 'PENDING'`)) === 0, 180);

  expect(await traffic.tryAll()).toBe(0);
  const { findings, figures } = await audit(site, traffic, lostTime);
  process.stdout.write(`${JSON.stringify(figures)}\n`);

  expect(findings).toEqual(NO_FINDINGS);
  expect(figures.bindingsLostByDesign).toBeGreaterThan(0);
  // Alipay+'s own patience, not a measure of speed.
  expect(figures.slowestAnswerMs).toBeLessThan(5000);
});
