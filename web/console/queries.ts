import { QueryClient, queryOptions, useInfiniteQuery } from '@tanstack/preact-query';
import { answerTo, GET, hasStatus, withId } from './api';

export const REFRESH_MS = 3000;

/**
 * These defaults keep every page current. A query is read again every few seconds while the tab is
 * visible, also after a failure, and on return to the tab. `act` has it read after each action.
 */
export const queryClient = new QueryClient({
  defaultOptions: {
    queries: {
      refetchInterval: ({ state }) => !hasStatus(state.error, 400, 404) && REFRESH_MS,
      retry: false,
      // Offline, a request must fail where people can see it, instead of waiting silently.
      networkMode: 'always',
      // The Back button finds a list as it was left, with all its pages.
      gcTime: 3_600_000,
    },
    mutations: { networkMode: 'always', gcTime: Infinity },
  },
});

/** A list that grows by "Show more". `items` is undefined until its first page has come. */
export function useList<Item>(
  queryKey: unknown[],
  read: (cursor?: string) => Promise<{ items: Item[]; nextCursor: string | null }>,
) {
  const list = useInfiniteQuery({
    queryKey,
    queryFn: ({ pageParam }) => read(pageParam || undefined),
    initialPageParam: '',
    getNextPageParam: ({ nextCursor }) => nextCursor,
  });
  return { list, items: list.data?.pages.flatMap(({ items }) => items) };
}

export const readCaseFile = (id: string) =>
  answerTo(GET('/internal/v1/authorizations/{id}', withId(id)));

/** Support reads a record out to the customer, so a copy from an earlier visit is never shown. */
export const caseFileQuery = (id: string) =>
  queryOptions({ queryKey: ['case file', id], queryFn: () => readCaseFile(id), gcTime: 0 });

export const backlogsQuery = queryOptions({
  queryKey: ['backlogs'],
  queryFn: async () => (await answerTo(GET('/internal/v1/deliveries/summary'))).items,
});
