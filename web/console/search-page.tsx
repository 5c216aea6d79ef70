import { recordAddress } from './addresses';
import { answerTo, POST } from './api';
import { useDraft } from './drafts';
import { Field, submitting } from './forms';
import { Badge, Empty, Heading, ListEnd, Table, useFocus } from './parts';
import { queryClient, useList } from './queries';
import { counted, referenceOf, STATUSES, tidied, when } from './wording';

const REFERENCE = /^(reference:?\s*)?[\da-f]{6}$/i;

export function SearchPage() {
  const [typed, setTyped] = useDraft('search field', '');
  const [term, setTerm] = useDraft('search term', '');
  const search = () => {
    // A new search never shows what an earlier one found.
    void queryClient.resetQueries({ queryKey: ['search', tidied(typed)] });
    setTerm(tidied(typed));
  };
  return (
    <>
      <Heading title="Find an authorization" />
      <form role="search" class="search" onSubmit={submitting(search)}>
        <Field
          label="Customer id, authorization id, agreement id, merchant id or token"
          type="search"
          required
          inputRef={useFocus<HTMLInputElement>()}
          value={typed}
          onInput={setTyped}
        />
        <button class="primary">Search</button>
      </form>
      <p class="muted">
        For a Reference from the wallet, type the customer id, a space, and the Reference.
      </p>
      {term ? (
        <Results key={term} term={term} />
      ) : (
        <Empty title="Start with the customer">
          Their id lists every Auto Debit that they have set up, including the ones that have ended.
        </Empty>
      )}
    </>
  );
}

function Results({ term }: { term: string }) {
  const { list, items } = useList(['search', term], (cursor) =>
    answerTo(
      POST('/internal/v1/authorizations/search', { body: { term, cursor, liveFirst: true } }),
    ),
  );
  if (!items) return <ListEnd list={list} />;
  if (items.length === 0) {
    return (
      <Empty title="Nothing matches">
        {REFERENCE.test(term)
          ? 'If that is a Reference, put the customer id before it.'
          : 'An id must be whole, with its capitals. Names of customers and merchants are not searched.'}
      </Empty>
    );
  }
  return (
    <>
      <p class="muted" role="status">
        {list.hasNextPage && 'The first '}
        {counted(items.length, 'authorization')}, with live ones first
      </p>
      <div class="panel sheet">
        <Table label="Authorizations" columns={['Merchant', 'Customer', 'Set up', 'Status']}>
          {items.map((item) => (
            <tr key={item.id}>
              <td>
                <a href={recordAddress(item.id)}>
                  <bdi>{item.merchantName}</bdi>
                </a>
                <p class="muted">{item.referenceMerchantId}</p>
              </td>
              <td>
                {item.customerId || 'Erased'}
                <p class="muted">Reference {referenceOf(item.id)}</p>
              </td>
              <td class="time">{when(item.createdAt)}</td>
              <td>
                <Badge {...STATUSES[item.status]} />
              </td>
            </tr>
          ))}
        </Table>
      </div>
      <ListEnd list={list} />
    </>
  );
}
