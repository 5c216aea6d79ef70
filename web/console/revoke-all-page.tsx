import { useQuery } from '@tanstack/preact-query';
import { useState } from 'preact/hooks';
import { v7 as uuid } from 'uuid';
import { act } from './actions';
import { answerTo, POST } from './api';
import type { BulkFilter } from './api-types';
import { useDraft } from './drafts';
import { Field, ReasonField, submitting } from './forms';
import { JobList, subjectOf } from './job-list';
import { Heading, Pending } from './parts';
import { caseFileQuery } from './queries';
import { nothingToRevoke, type Plan, PlanConfirmation, totalOf } from './revoke-all-preview';
import { tidied } from './wording';

const HOLDERS = {
  customerId: { choice: "A customer's", label: 'Customer id' },
  authClientId: { choice: "A merchant's", label: "Merchant's client id (authClientId)" },
};

export type Holder = keyof typeof HOLDERS;

/** Opened from a record, the form starts with that record's customer or merchant. */
export function RevokeAllPage({
  recordId,
  holder = 'customerId',
}: {
  recordId?: string;
  holder?: Holder;
}) {
  const record = useQuery({ ...caseFileQuery(recordId ?? ''), enabled: Boolean(recordId) });
  return (
    <>
      <Heading title="Revoke all" />
      <p class="muted">
        For a stolen phone, or a merchant that has left. You see what is affected before anything
        changes.
      </p>
      <div class="halves">
        {recordId && !record.data ? (
          <Pending query={record} what="The authorization" />
        ) : (
          <RevokeAllForm initial={{ holder, id: record.data?.[holder] ?? '', shop: '' }} />
        )}
        <JobList title="Recent jobs" withEnded />
      </div>
    </>
  );
}

function RevokeAllForm({ initial }: { initial: { holder: Holder; id: string; shop: string } }) {
  const [target, setTarget] = useDraft(`target ${initial.holder} ${initial.id}`, initial);
  const [reason, setReason] = useDraft(`revoke all ${initial.id}`, '');
  const [plan, setPlan] = useState<Plan | false>(false);

  function count({ holder, id, shop }: typeof target) {
    const referenceMerchantId = (holder === 'authClientId' && tidied(shop)) || undefined;
    const filter: BulkFilter = { [holder]: tidied(id), referenceMerchantId };
    setTarget({ holder, id, shop });
    setPlan(false);
    act({
      subject: 'The count',
      doing: 'Counting…',
      failed: 'They could not be counted',
      async run() {
        const preview = await answerTo(
          POST('/internal/v1/revocation-jobs/preview', { body: filter }),
        );
        const counted = { ...preview, filter, reason: reason.trim() };
        if (totalOf(counted) === 0) return { changed: false, text: nothingToRevoke(counted) };
        setPlan(counted);
        return undefined;
      },
    });
  }

  function revoke(confirmed: Plan) {
    // The id is chosen once, so that "Try again" cannot start a second job.
    const body = { ...confirmed.filter, reason: confirmed.reason, id: uuid() };
    act({
      subject: subjectOf(body),
      doing: 'Starting the job…',
      failed: 'The job was not started',
      unknown: 'It is not known whether the job was started',
      async run() {
        await answerTo(POST('/internal/v1/revocation-jobs', { body }));
        setReason();
        return { changed: true, text: 'The job has started. Its progress is under Recent jobs.' };
      },
    });
  }

  const bound = (name: 'id' | 'shop') => ({
    value: target[name],
    onInput: (text: string) => setTarget({ ...target, [name]: text }),
  });
  return (
    <>
      <form class="panel" onSubmit={submitting(() => count(target))}>
        <fieldset>
          <legend>Whose authorizations</legend>
          {(['customerId', 'authClientId'] as const).map((holder) => (
            <label key={holder}>
              <input
                type="radio"
                name="holder"
                checked={target.holder === holder}
                onChange={() => setTarget({ ...target, holder })}
              />{' '}
              {HOLDERS[holder].choice}
            </label>
          ))}
        </fieldset>
        <Field label={HOLDERS[target.holder].label} required {...bound('id')} />
        {target.holder === 'authClientId' && (
          <Field label="Only one shop (referenceMerchantId, optional)" {...bound('shop')} />
        )}
        <ReasonField value={reason} onInput={setReason} />
        <button class="primary">Count them</button>
      </form>
      {plan && (
        <PlanConfirmation
          plan={plan}
          onLimit={(shop) => count({ ...target, shop })}
          onConfirm={() => revoke(plan)}
          setIsOpen={setPlan}
        />
      )}
    </>
  );
}
