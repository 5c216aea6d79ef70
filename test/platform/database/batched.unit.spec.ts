import { batched } from '../../../src/platform/database';

beforeEach(() => jest.useFakeTimers({ doNotFake: ['nextTick'] }));
afterEach(() => jest.useRealTimers());

/** Two queries are under way, and two more calls have come since. */
async function busy() {
  const queries = [];
  const find = batched(
    (keys) =>
      new Promise((resolve, reject) => queries.push({ keys, end: () => resolve(keys), reject })),
    { busyAt: 2, waitMs: 10 },
  );
  const answers = [];
  for (const key of ['a', 'b', 'c', 'd']) {
    answers.push(find(key).catch((error) => error.message));
    await jest.advanceTimersByTimeAsync(1);
  }
  expect(queries.map(({ keys }) => keys)).toEqual([['a'], ['b']]);
  return { queries, answers };
}

it.each([
  ['ends', (query) => query.end(), 'a'],
  ['fails', (query) => query.reject(new Error('lost')), 'lost'],
])(
  'serves the calls that waited with one new query, when an earlier one %s',
  async (_, finish, first) => {
    const { queries, answers } = await busy();
    finish(queries[0]);
    expect(await answers[0]).toBe(first);

    expect(queries[2].keys).toEqual(['c', 'd']);
    for (const query of queries) query.end();
    expect(await Promise.all(answers)).toEqual([first, 'b', 'c', 'd']);
  },
);

it('does not let stuck queries hold up the later calls', async () => {
  const { queries, answers } = await busy();
  await jest.advanceTimersByTimeAsync(10);

  queries[2].end();
  expect(await Promise.all(answers.slice(2))).toEqual(['c', 'd']);
});
