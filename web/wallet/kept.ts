import type { Unbinding } from './unbindings';

interface Kept {
  /** The language that the host app asked for. */
  lang?: string;
  unbindings?: Unbinding[];
}

/** What outlasts a reload. It is in the history's entry, because a WebView may have no storage. */
export const kept: Kept = { ...(history.state as { kept?: Kept } | null)?.kept };

export function keep(changes: Kept): void {
  Object.assign(kept, changes);
  history.replaceState({ ...history.state, kept }, '');
}
