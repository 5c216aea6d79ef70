import { useQuery } from '@tanstack/preact-query';
import { useState } from 'preact/hooks';
import { act, type Action } from './actions';
import { addressOf, DISCARDED, type Filter, PARKED, recordAddress, WAITING } from './addresses';
import { answerTo, GET, POST } from './api';
import type { Delivery, Schemas } from './api-types';
import { DeliveryCounts } from './delivery-counts';
import { Attempts, DeliveryControls, KEPT } from './delivery-parts';
import { useDraft } from './drafts';
import { Confirmation, FilterForm, ReasonField } from './forms';
import { Empty, Heading, ListEnd, Quote } from './parts';
import { backlogsQuery, useList } from './queries';
import { useRole } from './staff';
import { counted, eventName, midnight, recipient, when } from './wording';

const KINDS = {
  [PARKED]: {
    status: 'FAILED',
    label: 'Parked',
    about: 'These were refused, failed for 72 hours or crashed a worker. Replay or discard them.',
  },
  [WAITING]: {
    status: 'PENDING',
    label: 'Waiting',
    about: 'These are tried again by themselves. A replay cuts the wait short.',
  },
  [DISCARDED]: {
    status: 'DISCARDED',
    label: 'Discarded',
    about: 'An operator gave up on these. They were never confirmed.',
  },
} as const;

export const isDeliveriesPath = (path: string): path is keyof typeof KINDS => path in KINDS;

export function DeliveriesPage({ path, filter }: { path: keyof typeof KINDS; filter: Filter }) {
  const { subscriber, authorizationId, day } = filter;
  const { status, label, about } = KINDS[path];
  const name = label.toLowerCase();
  const since = midnight(day) ?? new Date(0).toISOString();
  const query = { status, subscriber, authorizationId, since };
  const { list, items } = useList(['deliveries', query], (cursor) =>
    answerTo(GET('/internal/v1/deliveries', { params: { query: { ...query, cursor } } })),
  );
  // A retired subscriber has no counts, but the address may still name it.
  const known = [...(useQuery(backlogsQuery).data ?? []), ...(subscriber ? [{ subscriber }] : [])];
  const recipients = Object.fromEntries(known.map((each) => [each.subscriber, recipient(each)]));

  return (
    <>
      <Heading title="Deliveries" />
      <DeliveryCounts />
      <div class="toolbar">
        <nav aria-label="Deliveries">
          {Object.entries(KINDS).map(([each, kind]) => (
            <a
              key={each}
              href={addressOf(each, filter)}
              aria-current={each === path ? 'page' : undefined}
            >
              {kind.label}
            </a>
          ))}
        </nav>
        {/* The service cannot limit a bulk replay to one record. */}
        {status !== 'DISCARDED' && !authorizationId && Boolean(items?.length) && (
          <ReplayAll name={name} order={{ status, subscriber, since }} />
        )}
      </div>
      <p class="muted">{about}</p>
      <FilterForm
        path={path}
        filter={filter}
        fields={{
          subscriber: { label: 'Recipient', options: { '': 'All', ...recipients } },
          day: { label: 'Created since', type: 'date' },
          authorizationId: { label: 'Authorization id' },
        }}
      />
      {items?.length === 0 && (
        <Empty
          title={
            Object.keys(filter).length > 0
              ? `No ${name} delivery matches the filter`
              : `Nothing is ${name}`
          }
        >
          There is nothing to replay here.
        </Empty>
      )}
      {items && items.length > 0 && (
        <ul class="panel sheet deliveries" aria-label={`Deliveries that are ${name}`}>
          {items.map((delivery) => (
            <Row key={delivery.id} delivery={delivery} />
          ))}
        </ul>
      )}
      <ListEnd list={list} />
    </>
  );
}

function Row({ delivery }: { delivery: Delivery }) {
  const { authorizationId: id, merchantName, authClientId, eventType, createdAt } = delivery;
  return (
    <li>
      <div>
        <b>
          <bdi>{merchantName}</bdi>
        </b>{' '}
        <span class="muted">{authClientId}</span>
        <p class="muted">
          To {recipient(delivery)}: {eventName(eventType)} on {when(createdAt)}
        </p>
        <p class="reference">{useRole('support') ? <a href={recordAddress(id)}>{id}</a> : id}</p>
      </div>
      <div>
        <Attempts delivery={delivery} />
        <Quote text={delivery.discard?.reason} />
      </div>
      <DeliveryControls delivery={delivery} />
    </li>
  );
}

function ReplayAll({ name, order }: { name: string; order: Schemas['ReplayDto'] }) {
  const [isConfirming, setIsConfirming] = useState(false);
  const [reason, setReason] = useDraft('replay all', '');

  function replayAll() {
    const body = { ...order, reason: reason.trim() || undefined };
    let [done, isOver] = [0, false];
    const action: Action = {
      subject: `All ${name} deliveries`,
      doing: 'Replaying…',
      failed: 'They were not all replayed',
      unknown: 'It is not known how many were replayed',
      stop: () => (isOver = true),
      async run() {
        // The service works for a few seconds at a time.
        do {
          const batch = await answerTo(POST('/internal/v1/deliveries/replay', { body }));
          done += batch.replayed;
          isOver ||= batch.complete;
          action.doing = `Replayed ${done.toLocaleString('en')} so far.`;
        } while (!isOver);
        setReason();
        const count = counted(done, 'delivery', 'deliveries');
        return {
          changed: done > 0,
          text: `Replayed ${count}. Any that is refused again is parked.`,
        };
      },
    };
    act(action);
  }
  return (
    <>
      <button onClick={() => setIsConfirming(true)}>Replay all…</button>
      {isConfirming && (
        <Confirmation
          title={`Replay all ${name} deliveries?`}
          action="Replay all"
          onConfirm={replayAll}
          setIsOpen={setIsConfirming}
        >
          <p>Each one that matches the filter is sent again now, including any not shown here.</p>
          <ReasonField value={reason} onInput={setReason} hint={KEPT} isOptional />
        </Confirmation>
      )}
    </>
  );
}
