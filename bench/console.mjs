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
  const isEmpty = (page) => !hasItems(page);
  const search = (term, isRight = hasItems) =>
    timed('support', 'authorizations/search', { term, liveFirst: true }, isRight);
  const list = (path, isRight = hasItems) => timed('operate', path, undefined, isRight);
  const hasUnbindings = ({ items }) => items.some(({ merchant }) => merchant > 0);
  const period = 'days=30&timeZone=Asia/Singapore';

  const samples = [];
  for (const record of records.slice(0, REPEATS)) {
    const byToken = await search(record.accessToken);
    const [{ id }] = byToken.answer.items;
    const { authClientId } = record;
    const count = { authClientId, reason: 'Counting', dryRun: true };
    samples.push({
      searchByToken: byToken,
      searchById: await search(id),
      searchByCustomer: await search(record.customerId),
      searchByMerchant: await search(record.referenceMerchantId),
      searchForNothing: await search(`no-${id}`, isEmpty),
      searchByReference: await search(`${record.customerId} ${id.slice(-6)}`),
      record: await timed('support', `authorizations/${id}`, undefined, (file) => file.revocation),
      deliveries: await timed('operate', 'deliveries?status=PENDING', undefined, hasItems),
      count: await timed('operate', 'revocations', count, ({ matched }) => matched > 0),
      countByShop: await timed(
        'operate',
        'revocation-jobs/preview',
        { authClientId },
        ({ shops }) => shops.length > 0,
      ),
      jobs: await list('revocation-jobs?limit=10', ({ items }) => Array.isArray(items)),
      events: await list('events'),
      eventsByType: await list('events?type=authorization.revoked&source=MERCHANT'),
      eventsByMerchant: await list(`events?authClientId=${authClientId}`),
      eventsByActor: await list('events?actor=cli'),
      eventsByRecord: await list(`events?authorizationId=${id}`),
      eventsOfNoPerson: await list(`events?person=no-${id}`, isEmpty),
      eventsOfNoMerchant: await list(`events?authClientId=no-${id}`, isEmpty),
      eventsOfNoActor: await list('events?actor=cli&source=MERCHANT', isEmpty),
      eventsOfNoTime: await list('events?until=2000-01-01T00:00:00Z', isEmpty),
      unbindingsByDay: await list(`unbindings/by-day?${period}`, hasUnbindings),
      unbindingsByMerchant: await list(`unbindings/by-merchant?${period}`),
      deliveryCounts: await list('deliveries/summary'),
    });
  }
  const msOf = (call) => median(samples.map((sample) => sample[call].ms));
  return Object.fromEntries(Object.keys(samples[0]).map((call) => [call, msOf(call)]));
}
