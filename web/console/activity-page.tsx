import { ACTIVITY, addressOf, type Filter, recordAddress } from './addresses';
import { answerTo, GET } from './api';
import type { paths, Schemas } from './api-types';
import { download } from './download';
import { FilterForm } from './forms';
import { Empty, Heading, ListEnd, Quote, Table, Warning } from './parts';
import { useList } from './queries';
import { useRole } from './staff';
import { author, counted, EVENTS, headline, midnight, referenceOf, when } from './wording';

type EventsQuery = paths['/internal/v1/events']['get']['parameters']['query'];

/** Excel reads a CSV file as UTF-8 only if it begins with this mark. */
const BYTE_ORDER_MARK = '\uFEFF';

const SOURCES = {
  WALLET: 'The customer, in the wallet',
  MERCHANT: 'The merchant',
  BACK_OFFICE: 'The back office',
  REGISTRATION: "The wallet's issuer",
  GRANT: 'A grant through Alipay+',
  IMPORT: 'An import',
  RETENTION: 'The retention period',
};

const FIELDS = {
  type: { label: 'Event', options: { '': 'Any', ...EVENTS } },
  source: { label: 'Begun by', options: { '': 'Any', ...SOURCES } },
  from: { label: 'First day', type: 'date' },
  to: { label: 'Last day', type: 'date' },
  person: { label: 'Person or key' },
  authClientId: { label: "Merchant's client id" },
  authorizationId: { label: 'Authorization id' },
} as const;

export function ActivityPage({ filter }: { filter: Filter }) {
  const { from, to, ...others } = filter;
  return (
    <>
      <Heading title="Activity" />
      <FilterForm path={ACTIVITY} filter={filter} fields={FIELDS} />
      {from && to && from > to ? (
        <Warning title="The first day is after the last day">Change one of them.</Warning>
      ) : (
        <Events query={{ ...others, since: midnight(from), until: midnight(to, 1) }} />
      )}
    </>
  );
}

function Events({ query }: { query: EventsQuery }) {
  const { list, items } = useList(['events', query], (cursor) =>
    answerTo(GET('/internal/v1/events', { params: { query: { ...query, cursor } } })),
  );
  if (!items) return <ListEnd list={list} />;
  if (items.length === 0) {
    const isTyped = query?.person ?? query?.authClientId;
    return (
      <Empty title="Nothing matches">
        {isTyped
          ? 'A name or an id must be whole, as the list shows it.'
          : 'No event fits the filter.'}
      </Empty>
    );
  }

  async function readCsv() {
    const request = {
      params: { query },
      headers: { accept: 'text/csv' },
      parseAs: 'blob',
    } as const;
    const csv = await answerTo(GET('/internal/v1/events', request));
    return new Blob([BYTE_ORDER_MARK, csv], { type: 'text/csv' });
  }
  return (
    <>
      <div class="toolbar spread">
        <p class="muted" role="status">
          {list.hasNextPage && 'The latest '}
          {counted(items.length, 'event')}
        </p>
        <button onClick={() => download('events.csv', readCsv)}>Download all as CSV</button>
      </div>
      <div class="panel sheet events">
        <Table label="Events" columns={['When', 'What', 'Merchant', 'Customer']}>
          {items.map((event) => (
            <Row key={event.id} event={event} />
          ))}
        </Table>
      </div>
      <ListEnd list={list} />
    </>
  );
}

function Row({ event }: { event: Schemas['EventView'] }) {
  const { authorizationId, actor, operator } = event;
  const name = <bdi>{event.merchantName}</bdi>;
  return (
    <tr>
      <td class="time">{when(event.occurredAt)}</td>
      <td>
        <b>{headline(event)}</b>
        <p class="muted">
          <a href={addressOf(ACTIVITY, { person: operator ?? actor })}>
            <bdi>{author(event)}</bdi>
          </a>
        </p>
        <Quote text={event.reason} />
      </td>
      <td>
        {useRole('support') ? <a href={recordAddress(authorizationId)}>{name}</a> : name}
        <p class="muted">{event.authClientId}</p>
      </td>
      <td>
        {event.customerId || 'Erased'}
        <p class="muted">
          <a href={addressOf(ACTIVITY, { authorizationId })}>
            Reference {referenceOf(authorizationId)}
          </a>
        </p>
      </td>
    </tr>
  );
}
