import { useQuery } from '@tanstack/preact-query';
import { addressOf, PARKED, WAITING } from './addresses';
import { Badge, Pending } from './parts';
import { backlogsQuery } from './queries';
import { recipient, when } from './wording';

/** Shows what each subscriber is still owed. Each count links to those deliveries. */
export function DeliveryCounts() {
  const backlogs = useQuery(backlogsQuery);
  if (!backlogs.data) return <Pending query={backlogs} what="The counts" />;
  return (
    <ul class="delivery-counts" aria-label="Counts for each recipient">
      {backlogs.data.map(({ subscriber, pending, failed, pausedUntil }) => (
        <li key={subscriber} class="panel">
          <div class="title">
            <b>{recipient({ subscriber })}</b>
            {pausedUntil && <Badge label="Paused" tone="warning" />}
          </div>
          <p class="toolbar">
            <a href={addressOf(PARKED, { subscriber })}>{failed.toLocaleString('en')} parked</a>
            <a href={addressOf(WAITING, { subscriber })}>{pending.toLocaleString('en')} waiting</a>
          </p>
          {pausedUntil && (
            <p class="muted">
              It asked us to send nothing until {when(pausedUntil)}. Replaying all its waiting
              deliveries ends the pause.
            </p>
          )}
        </li>
      ))}
    </ul>
  );
}
