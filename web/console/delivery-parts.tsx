import { useState } from 'preact/hooks';
import { act } from './actions';
import { answerTo, POST, withId } from './api';
import type { Delivery } from './api-types';
import { useDraft } from './drafts';
import { ReasonField, submitting } from './forms';
import { byAuthor, counted, recipient, when } from './wording';

export const KEPT = 'It is kept under your name.';

export function Attempts({ delivery }: { delivery: Delivery }) {
  const { status, attempts, lastError, nextAttemptAt, finishedAt, discard } = delivery;
  const tried = counted(attempts, 'attempt');
  const ended = finishedAt ? when(finishedAt) : '';
  const summary = {
    DELIVERED: `Confirmed on ${ended}.`,
    FAILED: `Parked on ${ended}, after ${tried}.`,
    DISCARDED: `Discarded on ${ended}, after ${tried}, ${discard ? byAuthor(discard) : ''}.`,
    PENDING:
      lastError && attempts > 0 && nextAttemptAt
        ? `${tried} so far. The next is due on ${when(nextAttemptAt)}.`
        : 'On its way.',
  };
  return (
    <div>
      <p class="muted">{summary[status]}</p>
      {status !== 'DELIVERED' && lastError && (
        <p>
          Last error: <bdi>{lastError}</bdi>
        </p>
      )}
    </div>
  );
}

/** A discard was somebody's decision, so undoing it needs a reason, as the discard did. */
export function DeliveryControls({ delivery }: { delivery: Delivery }) {
  const { id, status, merchantName } = delivery;
  const [draft, setDraft] = useDraft(`${status} delivery ${id}`, '');
  const [startsOpen] = useState(Boolean(draft));
  const reason = draft.trim();
  const isDiscarded = status === 'DISCARDED';
  const subject = `Delivery ${id} to ${recipient(delivery)}, for ${merchantName}`;

  const replay = () =>
    act({
      subject,
      doing: 'Replaying…',
      failed: 'It was not replayed',
      unknown: 'It is not known whether it was replayed',
      async run() {
        // The row may be seconds old, so the service is told what this person saw.
        const body = { expectedStatus: status, reason: isDiscarded ? reason : undefined };
        const { replayed } = await answerTo(
          POST('/internal/v1/deliveries/{id}/replay', { ...withId(id), body }),
        );
        if (replayed === 0) {
          return { changed: false, text: 'It is being sent now, so it was not replayed.' };
        }
        if (isDiscarded) setDraft();
        return { changed: true, text: 'Replayed 1 delivery.' };
      },
    });
  const discard = () =>
    act({
      subject,
      doing: 'Discarding…',
      failed: 'It was not discarded',
      unknown: 'It is not known whether it was discarded',
      async run() {
        const { changed, discard: first } = await answerTo(
          POST('/internal/v1/deliveries/{id}/discard', { ...withId(id), body: { reason } }),
        );
        setDraft();
        if (changed || !first) return { changed, text: 'Discarded the delivery.' };
        const lost = first.reason === reason ? '' : ` Your reason was not saved: “${reason}”`;
        return { changed, text: `It had already been discarded ${byAuthor(first)}.${lost}` };
      },
    });

  return (
    <>
      {!isDiscarded && <button onClick={replay}>Replay</button>}
      {status !== 'PENDING' && (
        <details class="discard" open={startsOpen}>
          <summary>{isDiscarded ? 'Replay…' : 'Discard…'}</summary>
          <form class="stack" onSubmit={submitting(isDiscarded ? replay : discard)}>
            <p>
              {isDiscarded
                ? 'This undoes the discard, and sends the delivery again.'
                : `Discard this only if it can never succeed. It will not be sent again, and the record will show that ${recipient(delivery)} did not confirm it.`}
            </p>
            <ReasonField value={draft} onInput={setDraft} hint={KEPT} />
            <button class="danger">{isDiscarded ? 'Replay' : 'Discard'}</button>
          </form>
        </details>
      )}
    </>
  );
}

/** Gives somebody without the role `operate` an address that a colleague with it can open. */
export function OperatorLink({ address }: { address: string }) {
  return (
    <p>
      Pass this link to a colleague with the role <b>operate</b>, who can replay or discard what is
      parked: <code>{new URL(address, location.href).href}</code>
    </p>
  );
}
