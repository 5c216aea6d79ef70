import { keepPreviousData, useQuery } from '@tanstack/preact-query';
import { useEffect, useState } from 'preact/hooks';
import { act } from './actions';
import { answerTo, POST } from './api';
import type { Schemas } from './api-types';
import { asJson, download } from './download';
import { useDraft } from './drafts';
import { Erasure } from './erasure';
import { Confirmation, Field, ReasonField, submitting } from './forms';
import { Heading, Pending, Quote } from './parts';
import { queryClient, REFRESH_MS } from './queries';
import { counted, tidied } from './wording';

const readExport = (customerId: string) =>
  answerTo(POST('/internal/v1/customers/export', { body: { customerId } }));

export function PrivacyPage() {
  const [typed, setTyped] = useDraft('privacy field', '');
  const [lookUp, setLookUp] = useDraft('privacy look-up', { customerId: '', round: 0 });
  const submit = () => setLookUp({ customerId: tidied(typed), round: lookUp.round + 1 });
  return (
    <div class="stack narrow">
      <Heading title="Privacy" />
      <p class="muted">For a customer who asks for a copy of their data, or for its erasure.</p>
      <form class="panel" onSubmit={submitting(submit)}>
        <Field label="Customer id" required value={typed} onInput={setTyped} />
        <button class="primary">Look up</button>
      </form>
      {lookUp.round > 0 && <Customer key={lookUp.round} {...lookUp} />}
    </div>
  );
}

/** Only the customer who was looked up is ever erased, whatever the field says by then. */
function Customer({ customerId, round }: { customerId: string; round: number }) {
  const queryKey = ['erasure', customerId, round];
  const status = useQuery({
    queryKey,
    queryFn: () =>
      answerTo(POST('/internal/v1/customers/erasure-status', { body: { customerId } })),
    gcTime: 0,
  });
  const { finished, remaining, boundAgain } = status.data ?? {};
  // Each export is costly and is logged, so it is read again only when the status shows a change.
  const held = useQuery({
    queryKey: ['export', customerId, round, finished, remaining, boundAgain],
    queryFn: () => readExport(customerId),
    enabled: Boolean(status.data),
    placeholderData: keepPreviousData,
    refetchInterval: ({ state }) => state.status === 'error' && REFRESH_MS,
    gcTime: 0,
  });
  // The status also says "finished" for a customer whom nobody has asked to erase.
  const [hasBegun, setHasBegun] = useDraft(`erasure ${round}`, false);
  useEffect(() => {
    if (finished === false) setHasBegun(true);
  }, [finished]);
  const onErasing = (progress: Schemas['ErasureProgress']) => {
    queryClient.setQueryData(queryKey, progress);
    setHasBegun(true);
  };

  if (!status.data || !held.data) {
    return <Pending query={status.data ? held : status} what="The customer" />;
  }
  const { authorizations, related } = held.data;
  const isAnyHeld = authorizations.length > 0 || Object.values(related).flat().length > 0;
  return (
    <>
      {(hasBegun || !finished) && <Erasure progress={status.data} />}
      {isAnyHeld ? (
        <Held held={held.data} onErasing={onErasing} />
      ) : (
        <p class="note" role="status">
          Nothing is held under this id.
          {!hasBegun && ' The customer has been erased already, or the id is not known.'}
        </p>
      )}
    </>
  );
}

interface HeldProps {
  held: Schemas['CustomerExport'];
  onErasing: (progress: Schemas['ErasureProgress']) => void;
}

function Held({ held, onErasing }: HeldProps) {
  const { customerId, authorizations } = held;
  const [draft, setDraft] = useDraft(`erase ${customerId}`, '');
  const [isConfirming, setIsConfirming] = useState(false);
  const reason = draft.trim();
  const unrevoked = authorizations.filter(({ status }) => status !== 'REVOKED').length;
  const fileName = `customer-export-${new Date().toISOString().slice(0, 10)}.json`;

  const erase = () =>
    act({
      subject: `Customer ${customerId}`,
      doing: 'Erasing…',
      failed: 'The customer was not erased',
      unknown: 'It is not known whether the erasure has begun',
      async run() {
        const body = { customerId, reason };
        onErasing(await answerTo(POST('/internal/v1/customers/erase', { body })));
        setDraft();
        return { changed: true, text: 'The request to erase the customer is stored.' };
      },
    });
  return (
    <>
      <section class="panel">
        <h2>
          What is held about <bdi>{customerId}</bdi>
        </h2>
        <p role="status">
          The service holds {counted(authorizations.length, 'authorization')}
          {unrevoked > 0 && `, of which ${counted(unrevoked, 'is', 'are')} not revoked`}. The export
          includes the history and the notices. Any token that is on record is masked.
        </p>
        <button onClick={() => download(fileName, () => readExport(customerId).then(asJson))}>
          Download the export
        </button>
      </section>
      <form class="panel" onSubmit={submitting(() => setIsConfirming(true))}>
        <h2>Erase this customer</h2>
        <ReasonField value={draft} onInput={setDraft} />
        <button class="danger">Erase…</button>
      </form>
      {isConfirming && (
        <Confirmation
          title="Erase this customer for good?"
          action="Erase for good"
          onConfirm={erase}
          setIsOpen={setIsConfirming}
        >
          <p>
            This ends every authorization of <b>{customerId}</b>, without asking the merchants. It
            then removes the customer's id, agreement ids, reasons and tokens from{' '}
            {counted(authorizations.length, 'record')}.
          </p>
          <p>
            <b>Erasure cannot be undone.</b> If the customer wants a copy, download the export
            first.
          </p>
          <p>This reason goes to Alipay+, and is then erased too:</p>
          <Quote text={reason} />
        </Confirmation>
      )}
    </>
  );
}
