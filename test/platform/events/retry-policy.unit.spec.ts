import fc from 'fast-check';
import { secondsAskedFor, secondsUntilRetry } from '../../../src/platform/events/retry-policy';

it('waits under 2 s at first, then longer, and never over an hour', () => {
  const random = fc.double({ min: 0, max: 1, noNaN: true });
  const property = fc.property(
    fc.integer({ min: 1, max: 5000 }),
    random,
    random,
    (attempts, one, other) => {
      expect(secondsUntilRetry(1, one)).toBeLessThan(2);
      expect(secondsUntilRetry(attempts, one)).toBeLessThanOrEqual(3600);
      expect(secondsUntilRetry(attempts + 1, other)).toBeGreaterThanOrEqual(
        Math.min(secondsUntilRetry(attempts, one), 1800),
      );
    },
  );
  fc.assert(property, { seed: 72 });
  expect(secondsUntilRetry(5, 0)).toBeLessThan(secondsUntilRetry(5, 1));
});

it.each([
  [120, 120],
  [' 120 ', 120],
  ['9'.repeat(400), 3600],
  ['Sun, 06 Nov 1994 08:49:37 GMT', 37],
  ['Sunday, 06-Nov-94 08:49:37 GMT', 37],
  ['Sun Nov  6 08:49:37 1994', 37],
  ['Sat, 05 Nov 1994 08:49:37 GMT', 0],
  ['-5', 0],
  ['soon', 0],
  [NaN, 0],
  [undefined, 0],
])('reads a Retry-After of %p as %p seconds', (retryAfter, seconds) => {
  expect(secondsAskedFor(retryAfter, Date.parse('1994-11-06T08:49:00Z'))).toBe(seconds);
});
