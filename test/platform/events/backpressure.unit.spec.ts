import { Backpressure } from '../../../src/platform/events/backpressure';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

it('lets one caller on for two late deliveries, and all once they are no longer late', async () => {
  const [backpressure, passed] = [new Backpressure(), jest.fn()];
  const afterClaim = async (count, delayMs, callers = 0) => {
    backpressure.noteClaim(count, delayMs);
    for (let n = 0; n < callers; n++) void backpressure.waitForTurn().then(passed);
    await jest.advanceTimersByTimeAsync(0);
    return passed.mock.calls.length;
  };

  expect(await afterClaim(10, 100, 2)).toBe(2);
  expect(await afterClaim(10, 10_000, 8)).toBe(2);
  expect(await afterClaim(6, 10_000)).toBe(5);
  expect(await afterClaim(6, 100)).toBe(10);
});

it('holds nobody back for long when the receiver has stalled', async () => {
  const [backpressure, passed] = [new Backpressure(), jest.fn()];
  backpressure.noteClaim(10, 10_000);
  void backpressure.waitForTurn().then(passed);

  await jest.advanceTimersByTimeAsync(1500);
  expect(passed).toHaveBeenCalled();
});
