import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort } from '../../dist/tools/sandbox';
import { within } from './rig/timing';
import { scrape, useStandalone } from './standalone';

const DEPLOY = join(__dirname, '../../deploy');
const read = (name) => readFileSync(join(DEPLOY, name), 'utf8');
const RULES = Object.fromEntries(
  [...read('alerts.yml').matchAll(/- alert: (\w+)\n(.*?)labels:/gs)].map(([, ...rule]) => rule),
);

/** The alerts that each kind of process must feed. */
const FED_BY = {
  public: [
    'MppAlipayCallsFailing',
    'MppInvalidSignatures',
    'MppAlipayCallsRefused',
    'MppCallersTurnedAway',
    'MppConsultationsFailing',
    'MppEarlyCancellationsWaiting',
    'MppLogLinesDropped',
  ],
  internal: ['MppTokenChecksFailing', 'MppLogLinesDropped'],
  worker: [
    'MppNoticesDelayed',
    'MppDeliveriesDelayed',
    'MppDeliveryParked',
    'MppBacklogUnknown',
    'MppCredentialsRefused',
    'MppLogLinesDropped',
  ],
};

/** The series that a rule selects: a name and some labels, once for each of `a|b`. */
function selectedBy(alert) {
  const [, name, matchers = ''] = /(mpp_\w+)(?:\{(.*?)\})?/.exec(RULES[alert]);
  let choices = [[]];
  for (const [, label, values] of matchers.matchAll(/(\w+)=~?"(.*?)"/g)) {
    choices = values
      .split('|')
      .flatMap((value) => choices.map((labels) => [...labels, `${label}="${value}"`]));
  }
  return choices.map((labels) => ({ name, labels }));
}

/** Only an instance with a journal feeds these. The journal's own tests read their series. */
const FED_BY_JOURNAL = ['MppDatabaseWasBehind', 'MppJournalUnreachable'];

const { fleet } = useStandalone();

it.each([['check rules alerts.yml'], ['test rules alerts.test.yml']])(
  'passes promtool %s',
  (command) => {
    const { status, stdout, stderr } = spawnSync('promtool', command.split(' '), { cwd: DEPLOY });
    expect([status, `${stdout}${stderr}`]).toEqual([0, expect.stringContaining('SUCCESS')]);
  },
);

it('leaves no alert untested', () => {
  const tested = [...read('alerts.test.yml').matchAll(/alertname="(\w+)"/g)].map(
    ([, name]) => name,
  );
  expect(new Set(tested)).toEqual(new Set(Object.keys(RULES)));
  expect(new Set([...Object.values(FED_BY).flat(), ...FED_BY_JOURNAL])).toEqual(
    new Set(Object.keys(RULES)),
  );
});

it('points each alert to a runbook that is headed by its name', () => {
  const names = Object.keys(RULES);
  const links = [...read('alerts.yml').matchAll(/runbook: (.+)/g)].map(([, link]) => link);
  const headings = read('../docs/guides/runbooks.md').match(/(?<=^## )Mpp\w+$/gm);

  expect(links).toEqual(names.map((name) => `docs/guides/runbooks.md#${name.toLowerCase()}`));
  expect(headings).toEqual(names);
});

it.each(Object.keys(FED_BY))(
  'starts each series of its alerts at 0, with SERVE=%s',
  async (SERVE) => {
    const METRICS_PORT = String(await freePort());
    await fleet.instance(() => ({ SERVE, METRICS_PORT })).start();
    const series = await within(10, () => scrape(`http://127.0.0.1:${METRICS_PORT}`));

    for (const selector of FED_BY[SERVE].flatMap(selectedBy)) {
      const values = series
        .filter(({ name }) => name === selector.name)
        .filter(({ labels }) => selector.labels.every((label) => labels.includes(label)))
        .map(({ value }) => value);
      expect([selector, new Set(values)]).toEqual([selector, new Set([0])]);
    }
  },
);
