import { addressOf, PARKED } from './addresses';
import type { CaseFile } from './api-types';
import { Attempts, DeliveryControls, OperatorLink } from './delivery-parts';
import { Badge, Quote } from './parts';
import { useRole } from './staff';
import { AUTH_NOTIFY, author, NOTICES, recipient, when } from './wording';

/** Shows whether Alipay+ knows of a revocation, its receipts, and what people have done about it. */
export function Notice({ record }: { record: CaseFile }) {
  const { id, revocation, deliveries, deliveryActions } = record;
  const canOperate = useRole('operate');
  if (!revocation) return null;
  const { authNotify, receipts, source } = revocation;
  // A receipt says more about a confirmed notice than its delivery does.
  const notices = deliveries.filter(
    ({ subscriber, status }) =>
      subscriber === AUTH_NOTIFY && (status !== 'DELIVERED' || receipts.length === 0),
  );
  return (
    <section class="panel">
      <div class="title">
        <h2>Notice to Alipay+</h2>
        <Badge {...NOTICES[authNotify]} />
      </div>
      {authNotify === 'NOT_SENT' && (
        <p class="muted">
          {source === 'IMPORT'
            ? 'It was imported as already revoked.'
            : 'No notice is queued or confirmed. Tell whoever runs the service.'}
        </p>
      )}
      {receipts.map(({ confirmedAt, responseTime, signature, body }) => (
        <details key={signature}>
          <summary>Receipt from Alipay+, {when(confirmedAt)}</summary>
          <blockquote class="reference">
            {`Response-Time: ${responseTime}\nSignature: ${signature}\n\n${body}`}
          </blockquote>
        </details>
      ))}
      {notices.map((notice) => (
        <div key={notice.id} class="stack">
          <Attempts delivery={notice} />
          {canOperate &&
            (notice.status === 'PENDING' ? notice.lastError : notice.status !== 'DELIVERED') && (
              <DeliveryControls delivery={notice} />
            )}
        </div>
      ))}
      {!canOperate && notices.some(({ status }) => status === 'FAILED') && (
        <OperatorLink address={addressOf(PARKED, { authorizationId: id })} />
      )}
      {deliveryActions.length > 0 && (
        <ol class="history" aria-label="Replays and discards">
          {[...deliveryActions].reverse().map((entry) => (
            <li key={`${entry.deliveryId} ${entry.at}`}>
              <b>
                {entry.action === 'REPLAY' ? 'Replayed' : 'Discarded'} the delivery to{' '}
                {recipient(entry)}
              </b>
              <p class="muted">
                {when(entry.at)} · <bdi>{author(entry)}</bdi>
              </p>
              <Quote text={entry.reason} />
            </li>
          ))}
        </ol>
      )}
    </section>
  );
}
