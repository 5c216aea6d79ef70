import { median } from './report.mjs';

const REPEATS = 9;

/**
 * What one member of staff waits for: the median, in milliseconds, of each call that the console
 * makes. Every repeat is about another of these revoked records, whose notices are still waiting.
 */
export async function consoleTimes(callers, records) {
  async function timed(role, path, body, isRight) {
    const method = body ? 'POST' : 'GET';
    const started = performance.now();
    const reply = await callers.asInternal(role, method, `/internal/v1/${path}`, body);
    const ms = performance.now() - started;
    if (reply.status >= 300 || !isRight(reply.body)) throw new Error(`A wrong answer to ${path}.`);
    return { ms, answer: reply.body };
  }
  const hasItems = ({ items }) => items.length > 0;
  const search = (term, isRight = hasItems) =>
    timed('support', 'authorizations/search', { term }, isRight);

  const samples = [];
  for (const record of records.slice(0, REPEATS)) {
    const byToken = await search(record.accessToken);
    const [{ id }] = byToken.answer.items;
    const count = { authClientId: record.authClientId, reason: 'Counting', dryRun: true };
    samples.push({
      searchByToken: byToken,
      searchById: await search(id),
      searchByCustomer: await search(record.customerId),
      searchByMerchant: await search(record.referenceMerchantId),
      searchForNothing: await search(`no-${id}`, (page) => !hasItems(page)),
      record: await timed('support', `authorizations/${id}`, undefined, (file) => file.revocation),
      deliveries: await timed('operate', 'deliveries?status=PENDING', undefined, hasItems),
      count: await timed('operate', 'revocations', count, ({ matched }) => matched > 0),
    });
  }
  const msOf = (call) => median(samples.map((sample) => sample[call].ms));
  return Object.fromEntries(Object.keys(samples[0]).map((call) => [call, msOf(call)]));
}
