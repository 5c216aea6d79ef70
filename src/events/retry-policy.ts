export const RETRY_WINDOW_HOURS = 72;
const FIRST_WAIT_SECONDS = 1;
const LONGEST_WAIT_SECONDS = 3600;

/** Doubles with each attempt. The jitter spreads out deliveries that failed together. */
export function secondsUntilRetry(attempts: number, random = Math.random()): number {
  const ceiling = Math.min(FIRST_WAIT_SECONDS * 2 ** (attempts - 1), LONGEST_WAIT_SECONDS);
  return (ceiling * (1 + random)) / 2;
}
