import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { withDeadline } from '../../dist/platform';
import { times } from '../support';
import { everyFlow, quickCheck, statusOf } from './flows';
import { balance } from './rig/load-balancer';
import { within } from './rig/timing';
import { scrape, useStandalone } from './standalone';

const { fleet } = useStandalone();

describe('standard output', () => {
  let instance, callers;

  beforeEach(async () => {
    instance = await fleet.instance(() => ({}), { stdout: 'pipe' }).start();
    callers = fleet.callersOf(instance);
  });

  const linesDropped = async () =>
    (await scrape(instance.url)).find(({ name }) => name === 'mpp_log_lines_dropped_total')?.value;

  it('may go unread: lines are dropped and counted, answers go on, and SIGTERM still ends it', async () => {
    const check = quickCheck(fleet, instance, await callers.bind());
    const client = async () => {
      for (let n = 0; n < 50; n++) expect((await check()).active).toBe(true);
    };
    for (let checks = 0; !(await linesDropped()); checks += 2000) {
      // At over 150 bytes a line, the buffer would be past 15 MB.
      expect(checks).toBeLessThan(100_000);
      await times(40, client);
    }

    await everyFlow([callers]);
    expect(await withDeadline(instance.stop('SIGTERM'), 15_000)).toBe(0);
  });

  it('may be closed by its reader', async () => {
    instance.child.stdout.destroy();
    await everyFlow([callers]);
    expect(await withDeadline(instance.stop('SIGTERM'), 15_000)).toBe(0);
  });
});

it('fails no request in a rolling restart behind a load balancer', async () => {
  await fleet.startInstances({ SHUTDOWN_DELAY_SECONDS: '3', KEEP_ALIVE_SECONDS: '75' });
  const balancer = await balance(fleet.instances);
  const callers = fleet.callersOf(balancer);
  const flow = async () => {
    const binding = await callers.bind();
    const { active } = await callers.check(binding.accessToken);
    return `${active} ${await statusOf(callers.cancelToken(binding))}`;
  };
  const results = new Set();
  let isDone = false;
  const traffic = times(4, async () => {
    while (!isDone) {
      results.add(
        await flow()
          .catch(String)
          .finally(() => sleep(50)),
      );
    }
  });

  const exitCodes = [];
  try {
    for (const [n, instance] of fleet.instances.entries()) {
      await sleep(500);
      exitCodes.push(await instance.stop('SIGTERM'));
      await instance.start();
      const before = balancer.served[n];
      await within(30, () => balancer.served[n] > before + 10);
    }
  } finally {
    isDone = true;
    await traffic;
    await balancer.stop();
  }

  expect(results).toEqual(new Set(['true S']));
  expect(exitCodes).toEqual([0, 0]);
});

it('keeps an idle connection for KEEP_ALIVE_SECONDS, and then closes it', async () => {
  const { port } = await fleet.instance(() => ({ KEEP_ALIVE_SECONDS: '7' })).start();
  const askedAt = performance.now();
  const socket = connect(port, '127.0.0.1').resume();
  socket.write('GET /health/live HTTP/1.1\r\nhost: 127.0.0.1\r\n\r\n');

  await withDeadline(once(socket, 'close'), 45_000);
  expect(performance.now() - askedAt).toBeGreaterThan(6900);
});
