import { useState } from 'preact/hooks';

const STORED = 'drafts';

let drafts = new Map<string, unknown>();

/**
 * Keeps what this person types through a reload or a new sign-in. A search term may be a token, so
 * drafts are in the tab's storage only from when the page is left until it is back.
 */
export function keepDraftsOf(actor: string): void {
  const stored = JSON.parse(sessionStorage.getItem(STORED) ?? '{}') as Record<string, []>;
  sessionStorage.removeItem(STORED);
  drafts = new Map(stored[actor]);
  addEventListener('pagehide', () => {
    if (drafts.size > 0) sessionStorage.setItem(STORED, JSON.stringify({ [actor]: [...drafts] }));
  });
}

export function forgetDrafts(): void {
  drafts.clear();
}

/** Like `useState`, but the value outlives its page. Set it to undefined to go back to `initial`. */
export function useDraft<Value>(name: string, initial: Value): [Value, (value?: Value) => void] {
  const [, redraw] = useState({});
  const set = (value?: Value) => {
    drafts.set(name, value);
    redraw({});
  };
  return [(drafts.get(name) as Value | undefined) ?? initial, set];
}
