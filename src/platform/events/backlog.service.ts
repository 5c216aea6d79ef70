import { Injectable } from '@nestjs/common';
import { batched, Database } from '../database';
import { Metrics } from '../observability';
import type { SubscriberBacklog } from './deliveries.dto';
import { pausedUntilSql } from './delivery-queue';

const BACKLOG = `
  SELECT subscriber, waiting.*, parked.*, ${pausedUntilSql('known.subscriber')} AS "pausedUntil"
  FROM (SELECT DISTINCT subscriber FROM subscriptions) AS known,
  LATERAL (
    SELECT count(*)::int AS pending,
           coalesce(extract(epoch FROM now() - min(queued_at)), 0)::float AS "oldestPendingSeconds"
    FROM deliveries WHERE status = 'PENDING' AND subscriber = known.subscriber
  ) AS waiting,
  LATERAL (
    SELECT count(*)::int AS failed
    FROM deliveries WHERE status = 'FAILED' AND subscriber = known.subscriber
  ) AS parked
  ORDER BY subscriber`;

const GAUGES: { name: string; help: string; value: (backlog: SubscriberBacklog) => number }[] = [
  {
    name: 'mpp_deliveries_pending',
    help: 'Deliveries that are still being tried.',
    value: ({ pending }) => pending,
  },
  {
    name: 'mpp_deliveries_failed',
    help: 'Deliveries parked for an operator.',
    value: ({ failed }) => failed,
  },
  {
    name: 'mpp_deliveries_oldest_pending_seconds',
    help: 'Age of the oldest pending delivery.',
    value: ({ oldestPendingSeconds }) => oldestPendingSeconds,
  },
  {
    name: 'mpp_deliveries_paused',
    help: '1 while a subscriber is paused because its receiver sent Retry-After.',
    value: ({ pausedUntil }) => (pausedUntil ? 1 : 0),
  },
];

/** Counts what each subscriber is still owed, for the API and for the metrics. */
@Injectable()
export class BacklogService {
  constructor(
    private readonly database: Database,
    metrics: Metrics,
  ) {
    // The gauges of one scrape share one query.
    const readForGauge = batched(async (gauges: readonly string[]) => {
      // While the database is down these gauges are absent, and the other metrics are still served.
      const backlogs = await this.read().catch(() => []);
      return gauges.map(() => backlogs);
    });

    for (const { name, help, value } of GAUGES) {
      metrics.gauge({
        name,
        help,
        labelNames: ['subscriber'],
        async collect() {
          const backlogs = await readForGauge(name);
          this.reset();
          for (const each of backlogs) this.set({ subscriber: each.subscriber }, value(each));
        },
      });
    }
  }

  read(): Promise<SubscriberBacklog[]> {
    return this.database.run<SubscriberBacklog>({ text: BACKLOG }, []);
  }
}
