// The history holds the list and at most one page over it, so Back leads to the list and then out.
// A host app that opens another fragment adds entries of its own, and Back passes over those.
import { kept } from './kept';

interface Entry {
  /** Grows with each new entry, which tells Back from Forward. */
  position: number;
  isOverList: boolean;
}

const LIST = '';

let current: Entry = { position: 0, isOverList: false };
let currentId = LIST;

/** Calls `open` now and after each move: with an authorization's id, or with '' for the list. */
export function navigate(open: (id: string) => void, takeId: () => string): void {
  const settle = (id: string, entry: Entry, method: 'pushState' | 'replaceState') => {
    history[method]({ ...entry, kept }, '', `#/${id}`);
    current = entry;
    currentId = id;
    open(id);
  };

  const arrive = () => {
    const known = history.state as Partial<Entry> | null;
    const entry = { position: current.position + 1, isOverList: false, ...known };
    const isBack = entry.position < current.position;
    const isLeaving = isBack && currentId === LIST;
    settle(isBack ? LIST : takeId(), entry, 'replaceState');
    if (isLeaving) history.back();
  };

  const follow = (id: string) => {
    if (currentId === LIST) {
      settle(id, { position: current.position + 1, isOverList: true }, 'pushState');
    } else if (id === LIST && current.isOverList) {
      // Going back takes a moment, in which a second tap must not go back again.
      current = { ...current, isOverList: false };
      history.back();
    } else {
      settle(id, current, 'replaceState');
    }
  };

  history.scrollRestoration = 'manual';
  addEventListener('popstate', arrive);
  addEventListener('click', (tap) => {
    const href = (tap.target as Element).closest('a')?.getAttribute('href');
    if (!href?.startsWith('#/')) return;
    tap.preventDefault();
    if (href.slice(2) !== currentId) follow(href.slice(2));
  });
  arrive();
}
