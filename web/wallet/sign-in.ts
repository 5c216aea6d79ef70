/** A host app that answers with tokens that are refused too must not be asked for ever. */
const MOST_ASKS = 2;
/** After this, a new token may come from a customer who has moved on. */
const RENEWAL_DEADLINE_MS = 5000;

/** In memory only, so it ends with the page. */
export let jwt: string | undefined;

let asks = 0;
const waiting: ((isRenewed: boolean) => void)[] = [];

export function setToken(token: string): void {
  jwt = token;
  for (const resolve of waiting.splice(0)) resolve(true);
}

export function askForToken(): void {
  if (asks++ < MOST_ASKS) dispatchEvent(new Event('wallet:signed-out'));
}

export function resetAsks(): void {
  asks = 0;
}

/** Asks the host app for a token, and says whether one came in time. */
export function renewToken(): Promise<boolean> {
  return new Promise((resolve) => {
    waiting.push(resolve);
    setTimeout(resolve, RENEWAL_DEADLINE_MS, false);
    askForToken();
  });
}
