export const NO_FINDINGS = {
  lostRevocations: 0,
  lostBindings: 0,
  lostRefreshes: 0,
  wrongEventCounts: 0,
  lostNotices: 0,
  falseNotices: 0,
  breaches: [],
};

/** The whole event of each of these unbindings. */
export function revocationsOf(site, bindings) {
  return site.rows(`
    SELECT * FROM events WHERE type = 'authorization.revoked'
      AND authorization_id = ANY ('{${bindings.map(({ id }) => id)}}') ORDER BY id`);
}

/**
 * Holds the database, and what Alipay+ heard, against what the clients were told.
 *
 * The database has lost what it committed in `lostTime`. A binding or a refresh of that time may be
 * gone, unless its authorization had ended by then. Nothing else may.
 */
export async function audit(site, traffic, lostTime = { from: Infinity, to: Infinity }) {
  const { notices } = site.fleet;
  const records = await site.rows(`
    SELECT a.id, a.auth_client_id AS "authClientId", a.generation, a.revoked_at AS "revokedAt",
           count(e.id)::int AS events
    FROM authorizations AS a
    LEFT JOIN events AS e ON e.authorization_id = a.id AND e.type = 'authorization.revoked'
    GROUP BY a.id`);
  const byId = new Map(records.map((record) => [record.id, record]));
  const recordOf = ({ id }) => byId.get(id);
  const revoked = records.filter(({ revokedAt }) => revokedAt);
  const revokedClients = new Set(revoked.map(({ authClientId }) => authClientId));
  const heard = new Set(notices.map(({ authClientId }) => authClientId));
  const count = (items, isWrong) => items.filter(isWrong).length;

  const isInLostTime = ({ askedAt, answeredAt }) =>
    answeredAt >= lostTime.from && askedAt <= lostTime.to;
  const missing = traffic.bindings.filter((binding) => !recordOf(binding));
  const hasLostRefresh = (binding) => {
    const { generation = Infinity, revokedAt } = recordOf(binding) ?? {};
    const hadEnded = revokedAt && revokedAt <= lostTime.to;
    return binding.pairs.slice(generation).some((pair) => hadEnded || !isInLostTime(pair));
  };

  return {
    findings: {
      lostRevocations: count(traffic.unbound, (binding) => !recordOf(binding)?.revokedAt),
      lostBindings: count(missing, (binding) => !isInLostTime(binding)),
      lostRefreshes: count(traffic.bindings, hasLostRefresh),
      wrongEventCounts: count(records, ({ events, revokedAt }) => events !== (revokedAt ? 1 : 0)),
      lostNotices: count(revoked, ({ authClientId }) => !heard.has(authClientId)),
      falseNotices: count([...heard], (authClientId) => !revokedClients.has(authClientId)),
      breaches: traffic.breaches,
    },
    figures: {
      acknowledged: traffic.told,
      refusedOrUnanswered: traffic.failed,
      revoked: revoked.length,
      bindingsLostByDesign: count(missing, isInLostTime),
      repeatedNotices: notices.length - heard.size,
      slowestAnswerMs: Math.round(traffic.slowestMs),
    },
  };
}
