import { PARKED } from './addresses';
import type { Schemas } from './api-types';
import { OperatorLink } from './delivery-parts';
import { Loading, Warning } from './parts';
import { counted, recipient } from './wording';

type Progress = Schemas['ErasureProgress'];

/** Says whether an erasure is finished, and otherwise what it waits for and who must act. */
export function Erasure({
  progress: { finished, boundAgain, waitCounts },
}: {
  progress: Progress;
}) {
  const isParked = waitCounts.some(({ status }) => status === 'FAILED');
  const mayBeStuck = isParked || waitCounts.some(({ store }) => store);
  return (
    <>
      {boundAgain > 0 && (
        <Warning title="The customer has bound again since the erasure began">
          It leaves out {counted(boundAgain, 'new authorization')}, which a merchant can use. Ask
          the customer whether to erase again.
        </Warning>
      )}
      {finished ? (
        <p class={boundAgain > 0 ? 'note' : 'note good'} role="status">
          The erasure is finished{boundAgain > 0 && ' for the earlier records only'}.
        </p>
      ) : (
        <section class="panel">
          <h2>{isParked ? 'The erasure needs an operator' : 'An erasure is under way'}</h2>
          {!mayBeStuck && <Loading>It finishes by itself, so you can leave this page.</Loading>}
          <ul class="history" aria-label="What it waits for">
            {waitCounts.map(describe).map((text) => (
              <li key={text}>{text}</li>
            ))}
          </ul>
          {isParked && <OperatorLink address={PARKED} />}
        </section>
      )}
    </>
  );
}

function describe({ kind, count, subscriber = '', status, store }: Progress['waitCounts'][number]) {
  const deliveries = `${counted(count, 'delivery', 'deliveries')} to ${recipient({ subscriber })}`;
  return {
    AUTH_CODE: 'An auth code is in use, and has not been ended yet.',
    REVOCATION: `${counted(count, 'authorization')} still to be revoked. A merchant can debit until then.`,
    DELIVERY:
      status === 'FAILED'
        ? `${deliveries} parked. An operator must replay or discard ${count === 1 ? 'it' : 'them'}.`
        : `${deliveries} not confirmed yet. The service keeps trying.`,
    RECORD: `${counted(count, 'ended authorization')} still to be erased.`,
    CLEAN_UP: store
      ? `The store “${store}” has not been cleared yet. If this lasts, tell whoever runs the service.`
      : 'A worker has yet to close the request. If this lasts, tell whoever runs the service.',
  }[kind];
}
