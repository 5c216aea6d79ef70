import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ServerProcess } from '../support/server-process';
import { everyFlow } from './flows';
import { Scratch } from './rig/scratch';
import { within } from './rig/timing';
import { useStandalone } from './standalone';

const { panels } = JSON.parse(readFileSync(join(__dirname, '../../deploy/dashboard.json'), 'utf8'));
const { postgres, fleet } = useStandalone();
const scratch = new Scratch();
let prometheus;

afterAll(async () => {
  await prometheus?.stop();
  scratch.remove();
});

async function valuesOf(expression) {
  const query = new URLSearchParams({ query: expression.replaceAll('$__rate_interval', '5m') });
  const { data } = (await (await fetch(`${prometheus.url}/api/v1/query?${query}`)).json()) as {
    data;
  };
  return data.result.map(({ value }) => Number(value[1]));
}

it('gets an answer to every query of the dashboard from a Prometheus that has scraped the service', async () => {
  await postgres.query('CREATE DATABASE journal OWNER wallet');
  const journal = { JOURNAL_DATABASE_URL: postgres.url.replace(/wallet$/, 'journal') };
  await fleet.mustRun(['migrate'], journal);
  const instance = await fleet.instance(() => journal).start();
  const configuration = scratch.write(
    'prometheus.yml',
    JSON.stringify({
      global: { scrape_interval: '1s' },
      scrape_configs: [
        { job_name: 'mpp-auth', static_configs: [{ targets: [`127.0.0.1:${instance.port}`] }] },
      ],
    }),
  );
  prometheus = await new ServerProcess(scratch.path('prometheus.log'), (port) => ({
    command: [
      'prometheus',
      `--config.file=${configuration}`,
      `--storage.tsdb.path=${scratch.path('data')}`,
      `--web.listen-address=127.0.0.1:${port}`,
    ],
  })).start();

  // A rate needs calls between two scrapes.
  await everyFlow([fleet.callersOf(instance)]);
  await within(
    60,
    async () => (await valuesOf('mpp_request_duration_seconds_count{api=~".*/check"}')).length > 0,
  );
  await everyFlow([fleet.callersOf(instance)]);

  await within(30, async () => {
    for (const { expr } of panels.flatMap(({ targets }) => targets)) {
      const values = await valuesOf(expr);
      expect([expr, values.length > 0 && values.every(Number.isFinite)]).toEqual([expr, true]);
    }
  });
});
