import { RetryLater } from './subscriber.decorator';

export const RETRY_WINDOW_HOURS = 72;
const FIRST_WAIT_SECONDS = 1;
const LONGEST_WAIT_SECONDS = 3600;

/** The wait doubles with each attempt. Jitter spreads out deliveries that failed together. */
export function secondsUntilRetry(attempts: number, random = Math.random()): number {
  const ceiling = Math.min(FIRST_WAIT_SECONDS * 2 ** (attempts - 1), LONGEST_WAIT_SECONDS);
  return (ceiling * (1 + random)) / 2;
}

/**
 * The numbers of unfinished attempts in a row at which `CrashRecovery` takes each of its steps.
 * An essential subscriber runs no team's code, so it gets far more patience:
 * its waits grow to an hour, and 100 attempts take days. The index `deliveries_suspect` starts at 2.
 */
export function crashLimitsFor({ isEssential }: { isEssential?: boolean }) {
  return isEssential
    ? { suspectAfter: 5, aloneAfter: Infinity, parkAfter: 100 }
    : { suspectAfter: 2, aloneAfter: 3, parkAfter: 5 };
}

/** Reads a `Retry-After` value as seconds, up to an hour. An unreadable value gives 0. */
export function secondsAskedFor(retryAfter?: number | string | null, now = Date.now()): number {
  const text = String(retryAfter ?? '').trim();
  // HTTP's obsolete asctime date format names no zone, but it is always in GMT.
  const date = /:\d\d \d{4}$/.test(text) ? `${text} GMT` : text;
  const seconds = Number.isNaN(Number(text)) ? (Date.parse(date) - now) / 1000 : Number(text);
  return seconds > 0 ? Math.min(seconds, LONGEST_WAIT_SECONDS) : 0;
}

/** Returns for how long a subscriber's error pauses all of its deliveries, or 0. */
export function secondsOfPause(error: unknown): number {
  const isPause = error instanceof RetryLater && error.options.pauseSubscriber;
  return isPause ? secondsAskedFor(error.after) : 0;
}
