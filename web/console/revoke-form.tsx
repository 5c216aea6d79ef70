import { useState } from 'preact/hooks';
import { act } from './actions';
import { answerTo, POST, withId } from './api';
import type { CaseFile } from './api-types';
import { useDraft } from './drafts';
import { Confirmation, ReasonField, submitting } from './forms';
import { Quote, Warning } from './parts';
import { caseFileQuery, queryClient } from './queries';
import { titleOf } from './wording';

export function RevokeForm({ record }: { record: CaseFile }) {
  const [draft, setDraft] = useDraft(`revoke ${record.id}`, '');
  const [isConfirming, setIsConfirming] = useState(false);
  const reason = draft.trim();

  if (record.revokedAt) {
    if (!reason || reason === record.revocation?.reason) return null;
    const close = <button onClick={() => setDraft()}>Dismiss</button>;
    return (
      <Warning title="It was revoked meanwhile, so your reason was not saved or sent" end={close}>
        <bdi>{reason}</bdi>
      </Warning>
    );
  }

  const revoke = () =>
    act({
      subject: titleOf(record),
      doing: 'Revoking…',
      failed: 'It was not revoked',
      unknown: 'It is not known whether it was revoked',
      async run() {
        const { changed, ...revoked } = await answerTo(
          POST('/internal/v1/authorizations/{id}/revoke', {
            ...withId(record.id),
            body: { reason },
          }),
        );
        if (changed) setDraft();
        queryClient.setQueryData(caseFileQuery(record.id).queryKey, revoked);
        const what = changed ? 'Revoked.' : 'It had already been revoked, so this changed nothing.';
        return { changed, text: `${what} No token of this authorization works any more.` };
      },
    });
  return (
    <>
      <form class="panel" onSubmit={submitting(() => setIsConfirming(true))}>
        <h2>Revoke this authorization</h2>
        <ReasonField value={draft} onInput={setDraft} />
        <button class="danger">Revoke…</button>
      </form>
      {isConfirming && (
        <Confirmation
          title="Revoke this authorization?"
          action="Revoke"
          onConfirm={revoke}
          setIsOpen={setIsConfirming}
        >
          <p>
            <b>
              <bdi>{record.merchantName}</bdi>
            </b>{' '}
            will no longer be able to debit <b>{record.customerId}</b> with it. The merchant is not
            asked, and this cannot be undone.
          </p>
          <p>This reason goes to Alipay+, and stays in the history under your name:</p>
          <Quote text={reason} />
        </Confirmation>
      )}
    </>
  );
}
