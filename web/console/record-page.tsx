import { useQuery } from '@tanstack/preact-query';
import { Fragment } from 'preact';
import { useEffect } from 'preact/hooks';
import { dismiss, useIsInDoubt } from './actions';
import { recordAddress } from './addresses';
import { hasStatus } from './api';
import type { CaseFile } from './api-types';
import { allowsPayments, customerScript } from './customer-script';
import { asJson, download } from './download';
import { Notice } from './notice';
import { Badge, Heading, Pending, Quote } from './parts';
import { caseFileQuery, readCaseFile } from './queries';
import { RevokeForm } from './revoke-form';
import { useRole } from './staff';
import { author, headline, referenceOf, STATUSES, titleOf, when } from './wording';

export function RecordPage({ id }: { id: string }) {
  const query = useQuery(caseFileQuery(id));
  if (query.data) return <Record record={query.data} />;
  return hasStatus(query.error, 404) ? (
    <>
      <Heading title="There is no such authorization" />
      <p>The link may be wrong, or may be for another environment.</p>
    </>
  ) : (
    <>
      <Heading title="Authorization" />
      <Pending query={query} what="The authorization" />
    </>
  );
}

function Record({ record }: { record: CaseFile }) {
  // While a revocation's answer is missing, nobody may tell the customer that it is still active.
  const isInDoubt = useIsInDoubt(titleOf(record));
  const isNotKnown = isInDoubt && !record.revokedAt;
  useEffect(() => {
    if (isInDoubt && record.revokedAt) dismiss(titleOf(record));
  }, [isInDoubt, record.revokedAt]);

  return (
    <>
      <div class="title">
        <Heading title="Authorization">
          <bdi>{record.merchantName}</bdi>
        </Heading>
        {isNotKnown ? (
          <Badge label="Not known" tone="warning" />
        ) : (
          <Badge {...STATUSES[record.status]} />
        )}
      </div>
      <div class="columns">
        <div class="stack">
          <Script record={record} isInDoubt={isNotKnown} />
          <LastRefusal record={record} />
          <Notice record={record} />
          <RevokeForm record={record} />
          <History record={record} />
        </div>
        <Details record={record} />
      </div>
    </>
  );
}

function Script({ record, isInDoubt }: { record: CaseFile; isInDoubt: boolean }) {
  const { merchantName, otherLive } = record;
  return (
    <section class="panel script">
      <h2>What to tell the customer</h2>
      <p aria-live="polite">
        “Your Auto Debit with <bdi>{merchantName}</bdi> {customerScript({ ...record, isInDoubt })}”
      </p>
      {otherLive.length > 0 && (
        <ul class="others" aria-label="The customer's other live authorizations">
          {otherLive.map((other) => (
            <li key={other.id} class="title">
              <a href={recordAddress(other.id)}>
                <bdi>{other.merchantName}</bdi>, reference {referenceOf(other.id)}
              </a>
              <Badge
                {...STATUSES[other.status]}
                {...(other.status === 'EXPIRED' && { label: 'Expired, but renewable' })}
              />
              {!allowsPayments(other) && <Badge label="No payments" tone="plain" />}
            </li>
          ))}
        </ul>
      )}
    </section>
  );
}

/** A refusal in the wallet is often why the customer is calling. */
function LastRefusal({ record: { lastRefusal } }: { record: CaseFile }) {
  if (!lastRefusal) return null;
  return (
    <section class="panel">
      <h2>The merchant refused an unbinding</h2>
      <p class="muted">
        The wallet last showed the customer a refusal on {when(lastRefusal.refusedAt)}.
        {!lastRefusal.reason && ' The merchant gave no reason.'}
      </p>
      <Quote text={lastRefusal.reason} />
    </section>
  );
}

function History({ record }: { record: CaseFile }) {
  return (
    <section class="panel">
      <h2>History</h2>
      <ol class="history">
        {[...record.history].reverse().map((entry) => (
          <li key={entry.id}>
            <b>{headline(entry)}</b>
            <p class="muted">
              {when(entry.occurredAt)} · <bdi>{author(entry)}</bdi>
            </p>
            <Quote text={entry.reason} />
          </li>
        ))}
      </ol>
    </section>
  );
}

function Details({ record }: { record: CaseFile }) {
  const { id, erasedAt } = record;
  const facts = {
    'Customer id': erasedAt ? 'Erased' : record.customerId,
    'Merchant id': record.referenceMerchantId,
    "Merchant's client id": record.authClientId,
    'Agreement id': erasedAt ? 'Erased' : (record.referenceAgreementId ?? 'None'),
    'Authorization id': id,
    'Reference in the wallet': referenceOf(id),
    Scopes: record.scopes.join(', '),
    'Set up': when(record.createdAt),
    'Access token expiry': when(record.accessTokenExpiryTime),
    'Can be renewed': record.renewable ? 'Yes' : 'No',
  };
  // Evidence may go to the other side of a dispute, who must not learn of other authorizations.
  const evidence = async () => asJson({ ...(await readCaseFile(id)), otherLive: undefined });
  const revokeAll = `${recordAddress(id)}/revoke-all`;
  return (
    <section class="panel">
      <h2>Details</h2>
      <dl class="facts">
        {Object.entries(facts).map(([name, value]) => (
          <Fragment key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </Fragment>
        ))}
      </dl>
      <button onClick={() => download(`evidence-${id}.json`, evidence)}>
        Download the evidence
      </button>
      {useRole('operate') && (
        <div class="links">
          {!erasedAt && <a href={`${revokeAll}/customerId`}>Revoke all of this customer's…</a>}
          <a href={`${revokeAll}/authClientId`}>Revoke all of this merchant's…</a>
        </div>
      )}
    </section>
  );
}
