import { setTimeout as sleep } from 'node:timers/promises';
import { times } from '../support';
import { everyFlow, inTens, statusOf, untilHeard } from './flows';
import { ROUTES, useReplicated } from './replicated';
import { every, within } from './rig/timing';

describe.each(ROUTES)('reaching PostgreSQL %s', (route) => {
  const { cluster, fleet } = useReplicated(route);
  const onBoth = (call) => Promise.all(fleet.callers.map(call));
  /** Several at once, so that a bad connection deep in a pool is met too. */
  const allWorks = async () => (await times(4, () => everyFlow(fleet.callers))).flat();

  it('answers no check from a standby, and is well within 15 s of the name coming back', async () => {
    const [a] = fleet.callers;
    const binding = await a.bind();
    const onStandby = () =>
      cluster.standby.query('SELECT FROM authorizations WHERE id = $1', [binding.id]);
    await within(30, async () => (await onStandby()).length === 1);

    await cluster.whileStandbyLags(async () => {
      expect(await statusOf(a.cancelToken(binding))).toBe('S');
      cluster.pointAt(cluster.standby);
      await cluster.primary.dropConnections();
      const stopChecking = every(50, () => onBoth((each) => each.check(binding.accessToken)));
      await sleep(2000);
      await onBoth((each) => times(20, () => each.check(binding.accessToken)));

      cluster.pointAt(cluster.primary);
      const failure = await within(15, allWorks).then(
        () => undefined,
        (error) => error,
      );
      const answers = (await stopChecking())
        .flat()
        .map((each) => each.reason ?? each.status ?? each);
      expect(answers.filter((each) => each !== 'REVOKED' && each !== 503)).toEqual([]);
      expect(answers).toContain(503);
      expect(failure).toBeUndefined();
    });
    await within(15, async () => expect(await cluster.standby.backends()).toEqual([]));
  });

  it('answers every check while the standby is down and cancels keep coming', async () => {
    const [a] = fleet.callers;
    const live = await a.bind();
    const bindings = await inTens(250, () => a.bind());
    await cluster.standby.crash();

    let turn = 0;
    const stops = [
      every(100, async () => {
        const [n, startedAt] = [turn++, performance.now()];
        const status = await statusOf(fleet.callers[n % 2].cancelToken(bindings[n % 250]));
        return { status, isInTime: performance.now() - startedAt < 5000 };
      }),
      every(100, () => onBoth((each) => each.check(live.accessToken))),
      every(500, () => onBoth(async ({ url }) => (await fetch(`${url}/health/ready`)).status)),
      every(500, async () => (await cluster.primary.backends()).length),
    ];
    await sleep(25_000);
    const [cancels, checks, probes, backends] = await Promise.all(stops.map((stop) => stop()));
    await cluster.restartStandby();
    await within(15, async () => expect(await statusOf(a.cancelToken(bindings[0]))).toBe('S'));

    expect(cancels.filter(({ status, isInTime }) => status !== 'U' || !isInTime)).toEqual([]);
    expect(checks.flat().filter(({ active }) => !active)).toEqual([]);
    expect(new Set(probes.flat())).toEqual(new Set([200]));
    expect(Math.max(...backends)).toBeLessThanOrEqual(30);
  });

  it('keeps every revocation through a promotion, and carries on with no restart', async () => {
    fleet.alipay.behaviour = 'down';
    const bindings = await times(20, () => fleet.callers[0].bind());
    const answers = await times(20, (n) => statusOf(fleet.callers[n % 2].cancelToken(bindings[n])));
    expect(new Set(answers)).toEqual(new Set(['S']));

    await cluster.promote();
    fleet.alipay.behaviour = 'healthy';
    await cluster.rejoin();
    await within(15, allWorks);

    for (const { accessToken } of bindings) {
      const checks = await onBoth((each) => each.check(accessToken));
      expect(checks.map(({ reason }) => reason)).toEqual(['REVOKED', 'REVOKED']);
    }
    await untilHeard(fleet, bindings);
  });
});
