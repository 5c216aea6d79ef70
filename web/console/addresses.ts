import { useLayoutEffect, useState } from 'preact/hooks';

// Filters are kept in the address, so that a link or the Back button restores them. A search term
// never is, because it may be a token.

export type Filter = Partial<Record<string, string>>;

export const OVERVIEW = '#/overview';
export const ACTIVITY = '#/activity';
export const SEARCH = '#/';
export const REVOKE_ALL = '#/revoke-all';
export const PRIVACY = '#/privacy';
export const PARKED = '#/deliveries/parked';
export const WAITING = '#/deliveries/waiting';
export const DISCARDED = '#/deliveries/discarded';

export const recordAddress = (id: string): string => `#/authorizations/${id}`;

export function addressOf(path: string, filter: Filter): string {
  const given = Object.entries(filter).flatMap(([name, value]) => (value ? [[name, value]] : []));
  return given.length > 0 ? `${path}?${new URLSearchParams(given).toString()}` : path;
}

/** Follows the address. Back and Forward return to where each page had been scrolled. */
export function useAddress(): { address: string; path: string; filter: Filter } {
  const [{ address, top }, setPlace] = useState({ address: location.hash, top: 0 });
  useLayoutEffect(() => {
    const tops = new Map<string, number>();
    // The browser would scroll before the page has been drawn, and so not far enough.
    history.scrollRestoration = 'manual';
    history.replaceState('visited', '');
    addEventListener('hashchange', ({ oldURL, newURL }) => {
      tops.set(oldURL, scrollY);
      setPlace({ address: location.hash, top: history.state ? (tops.get(newURL) ?? 0) : 0 });
      history.replaceState('visited', '');
    });
  }, []);
  useLayoutEffect(() => scrollTo({ top }), [address]);

  const [path = '', query] = address.split('?');
  const given = [...new URLSearchParams(query)].filter(([, value]) => value);
  return { address, path: path || SEARCH, filter: Object.fromEntries(given) };
}
