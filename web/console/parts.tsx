import type { UseInfiniteQueryResult } from '@tanstack/preact-query';
import type { ComponentChildren } from 'preact';
import { useEffect, useLayoutEffect, useRef } from 'preact/hooks';
import { ApiError, hasStatus, isUncertain } from './api';
import type { Label } from './wording';

export interface Parent {
  children?: ComponentChildren;
}

/**
 * Focuses an element when it appears, because the control that was pressed is usually gone. It
 * never takes the focus from somebody who is typing.
 */
export function useFocus<Target extends HTMLElement>(isWanted = true) {
  const target = useRef<Target>(null);
  useLayoutEffect(() => {
    const isTyping = document.activeElement?.matches('input, textarea');
    if (isWanted && !isTyping) target.current?.focus({ preventScroll: true });
  }, [isWanted]);
  return target;
}

/** `title` goes into the browser's history, so it is never anything that was typed. */
export function Heading({ title, children }: Parent & { title: string }) {
  useEffect(() => {
    document.title = `${title} · Auto Debit support`;
  }, [title]);
  return (
    <h1 tabIndex={-1} ref={useFocus<HTMLHeadingElement>()}>
      {children ?? title}
    </h1>
  );
}

export function Badge({ label, tone }: Label) {
  return <span class={`badge ${tone}`}>{label}</span>;
}

export function Loading({ children }: Parent) {
  return (
    <p class="loading" role="status">
      {children}
    </p>
  );
}

export function Empty({ title, children }: Parent & { title: string }) {
  return (
    <div class="empty panel" role="status">
      <h2>{title}</h2>
      <p class="muted">{children}</p>
    </div>
  );
}

export function Warning({
  title,
  children,
  end,
}: Parent & { title: string; end?: ComponentChildren }) {
  return (
    <div class="note warning" role="alert">
      <div>
        <b>{title}</b>
        <p>{children}</p>
      </div>
      {end}
    </div>
  );
}

interface FailureProps extends Parent {
  error: Error;
  title: string;
  retry: () => unknown;
  end?: ComponentChildren;
}

export function Failure({ error, title, retry, children, end }: FailureProps) {
  const requestId = error instanceof ApiError && error.problem.requestId;
  const again = (isUncertain(error) || hasStatus(error, 429)) && (
    <button onClick={() => void retry()}>Try again</button>
  );
  return (
    <Warning title={title} end={[again, end]}>
      {children} {error.message} {requestId && <span class="reference">Request {requestId}</span>}
    </Warning>
  );
}

interface PendingProps {
  query: { data?: unknown; error: Error | null; refetch: () => unknown };
  what: string;
}

/** Stands in for a query's data until it has first come. After that, `Messages` reports failures. */
export function Pending({ query, what }: PendingProps) {
  // A query forgets its error during each new attempt, which would make the message flicker.
  const error = useRef(query.error);
  error.current = query.data ? null : (query.error ?? error.current);
  if (query.data) return null;
  if (!error.current) return <Loading>Loading…</Loading>;
  return (
    <Failure error={error.current} title={`${what} could not be loaded`} retry={query.refetch} />
  );
}

/** What goes under a list: its loading, its failure, or the way to its next page. */
export function ListEnd({ list }: { list: UseInfiniteQueryResult }) {
  if (!list.hasNextPage) return <Pending query={list} what="The list" />;
  const isBusy = list.isFetchingNextPage;
  return (
    <button class="more" aria-disabled={isBusy} onClick={() => void list.fetchNextPage()}>
      {isBusy ? 'Loading…' : 'Show more'}
    </button>
  );
}

export function Table({ label, columns, children }: Parent & { label: string; columns: string[] }) {
  return (
    <table aria-label={label}>
      <thead>
        <tr>
          {columns.map((column) => (
            <th key={column} scope="col">
              {column}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>{children}</tbody>
    </table>
  );
}

/** A person's own words, if there are any. */
export function Quote({ text }: { text?: string | null }) {
  return text ? <blockquote dir="auto">{text}</blockquote> : null;
}
