import { useQuery } from '@tanstack/preact-query';
import { addressOf, type Filter, OVERVIEW } from './addresses';
import { answerTo, GET } from './api';
import type { DayCount, Schemas } from './api-types';
import { DeliveryCounts } from './delivery-counts';
import { JobList } from './job-list';
import { Heading, Pending, Warning } from './parts';
import { SERIES, totalOf, UnbindingsChart } from './unbindings-chart';
import { counted, when } from './wording';

const PERIODS = [7, 30, 90];
const MAX_NAMES = 3;
const TIME_ZONE = new Intl.DateTimeFormat().resolvedOptions().timeZone;
/** The counts read every unbinding of the period, so they are asked for less often than the rest. */
const COUNT_EVERY_MS = 10_000;

export function OverviewPage({ filter }: { filter: Filter }) {
  const days = PERIODS.find((each) => each === Number(filter.days)) ?? 30;
  const period = { params: { query: { days, timeZone: TIME_ZONE } } };
  const byDay = useQuery({
    queryKey: ['by day', days],
    queryFn: () => answerTo(GET('/internal/v1/unbindings/by-day', period)),
    refetchInterval: COUNT_EVERY_MS,
  });
  const byMerchant = useQuery({
    queryKey: ['by merchant', days],
    queryFn: () => answerTo(GET('/internal/v1/unbindings/by-merchant', period)),
    refetchInterval: COUNT_EVERY_MS,
  });
  return (
    <>
      <div class="toolbar spread">
        <Heading title="Overview" />
        <nav aria-label="Period">
          {PERIODS.map((each) => (
            <a
              key={each}
              href={addressOf(OVERVIEW, { days: String(each) })}
              aria-current={each === days ? 'page' : undefined}
            >
              {each} days
            </a>
          ))}
        </nav>
      </div>
      <Journal />
      <JobList title="Bulk revocations under way" />
      <section class="panel">
        <h2>Unbindings</h2>
        <Pending query={byDay} what="The counts" />
        {byDay.data && <Unbindings days={byDay.data.items} />}
      </section>
      <div class="halves">
        <section class="panel">
          <h2>Merchants with the most unbindings</h2>
          <Pending query={byMerchant} what="The counts" />
          {byMerchant.data && <Merchants merchants={byMerchant.data.items} />}
        </section>
        <section class="panel">
          <h2>Deliveries</h2>
          <DeliveryCounts />
        </section>
      </div>
    </>
  );
}

/** Shows nothing while the journal has nothing to report, or is not in use. */
function Journal() {
  const journal = useQuery({
    queryKey: ['journal'],
    queryFn: () => answerTo(GET('/internal/v1/journal')),
  });
  if (!journal.data?.enabled) return <Pending query={journal} what="The journal's state" />;
  const { reachable, caughtUp, lastRestore } = journal.data;
  return (
    <>
      {!reachable && (
        <Warning title="The journal cannot be reached">
          No unbinding can be confirmed until it is back. Tell whoever runs the service.
        </Warning>
      )}
      {reachable && !caughtUp && (
        <Warning title="The database is behind the journal">
          It is catching up by itself. Token checks are refused until it has.
        </Warning>
      )}
      {lastRestore && (
        <p class="note">
          The database was behind the journal on {when(lastRestore.at)}, as it is after a restore or
          a failover. The journal restored {counted(lastRestore.endings, 'ending')}.
        </p>
      )}
    </>
  );
}

function Unbindings({ days }: { days: DayCount[] }) {
  const sum = (counts: number[]) => counts.reduce((a, b) => a + b, 0).toLocaleString('en');
  return (
    <>
      <dl class="totals">
        <div>
          <dt>Today</dt>
          <dd>{sum(days.slice(-1).map(totalOf))}</dd>
        </div>
        <div>
          <dt>In {days.length} days</dt>
          <dd>{sum(days.map(totalOf))}</dd>
        </div>
        {SERIES.map(({ key, label }) => (
          <div key={key}>
            <dt>
              <span class={`swatch ${key}`} />
              {label}
            </dt>
            <dd>{sum(days.map((day) => day[key]))}</dd>
          </div>
        ))}
      </dl>
      <UnbindingsChart days={days} />
      <p class="muted">
        Days are in your time zone, {TIME_ZONE}. Records that were imported as already revoked are
        not counted.
      </p>
    </>
  );
}

function Merchants({ merchants }: { merchants: Schemas['MerchantCount'][] }) {
  const most = merchants[0]?.count;
  if (!most) return <p class="muted">Nothing was unbound in this period.</p>;
  return (
    <ol class="ranking">
      {merchants.map(({ authClientId, merchantNames, count }) => (
        <li key={authClientId}>
          <p>
            <bdi>{merchantNames.slice(0, MAX_NAMES).join(', ')}</bdi>
            {merchantNames.length > MAX_NAMES && ' and others'}{' '}
            <span class="muted">{authClientId}</span>
          </p>
          <b>{count.toLocaleString('en')}</b>
          <span class="share" style={{ width: `${(100 * count) / most}%` }} />
        </li>
      ))}
    </ol>
  );
}
