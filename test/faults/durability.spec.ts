// A commit whose wait for the standby is ended shows on the primary, and a failover undoes it.

import { revokeAll, times } from '../support';
import { statusOf, untilHeard } from './flows';
import { ROUTES, useReplicated } from './replicated';
import { every, within } from './rig/timing';

const isOk = async (reply) => (await reply).status === 200;
const showsRevoked = async (reply) => JSON.stringify((await reply).body).includes('REVOKED');
const command = async (fleet, ...flags) =>
  (await fleet.run(['revoke', ...flags, '--reason', 'Complaint'])).code === 0;

// Each says whether the caller was told that the authorization is unbound.
const CALLS = {
  cancelToken: async (to, binding) => (await statusOf(to.cancelToken(binding))) === 'S',
  'unbinding in the wallet': (to, binding) => isOk(to.unbind(binding)),
  "support's revocation": (to, binding) => isOk(to.revoke(binding, 'Complaint')),
  'bulk revocation': (to, { customerId }) => isOk(revokeAll(to, { customerId })),
  'revoke --id': (_, { id }, fleet) => command(fleet, '--id', id),
  'revoke --customer': (_, { customerId }, fleet) => command(fleet, '--customer', customerId),
  "the wallet's list": (to, { customerId }) =>
    showsRevoked(to.asCustomer(customerId, 'GET', '/wallet/v1/authorizations')),
  "the wallet's detail": (to, { customerId, id }) =>
    showsRevoked(to.asCustomer(customerId, 'GET', `/wallet/v1/authorizations/${id}`)),
  'a consultation': (to, binding) => showsRevoked(to.consult(binding)),
  "support's search": (to, { customerId }) =>
    showsRevoked(
      to.asInternal('support', 'GET', `/internal/v1/authorizations?customerId=${customerId}`),
    ),
  "support's case file": (to, { id }) =>
    showsRevoked(to.asInternal('support', 'GET', `/internal/v1/authorizations/${id}`)),
};
const NAMES = Object.keys(CALLS);

describe.each(ROUTES)('reaching PostgreSQL %s', (route) => {
  const { cluster, fleet } = useReplicated(route);

  const consulted = async () => {
    const binding = await fleet.callers[0].bind();
    expect((await fleet.callers[0].consult(binding)).status).toBe(200);
    return binding;
  };
  const isRevokedOnPrimary = async ({ id }) => {
    const text = 'SELECT FROM authorizations WHERE id = $1 AND revoked_at IS NOT NULL';
    return (await cluster.primary.query(text, [id])).length === 1;
  };
  /** Makes each call about a binding of its own, and names those that said "unbound". */
  const whoSaysUnbound = async (instance, bindings, names = NAMES) => {
    const said = await times(names.length, (n) =>
      CALLS[names[n]](instance, bindings[NAMES.indexOf(names[n])], fleet),
    );
    return names.filter((_, n) => said[n]);
  };
  const revokeOnPrimaryAlone = (binding) =>
    within(60, async () => {
      await fleet.callers[0].cancelToken(binding);
      return isRevokedOnPrimary(binding);
    });

  describe.each([
    ['pg_terminate_backend', 'notice'],
    ['pg_cancel_backend', 'notice'],
    ['pg_cancel_backend', 'error'],
  ])('when %s ends the waits, and client_min_messages is %s', (how, level) => {
    let bindings, stopEnding;

    beforeAll(async () => {
      await cluster.primary.set('client_min_messages', level);
      await cluster.primary.dropConnections();
      bindings = await within(30, () => times(NAMES.length, consulted));
      await cluster.standby.crash();
      stopEnding = every(200, () => cluster.endWaits(how));
    });
    afterAll(() => stopEnding());

    it('tells nobody "unbound" at the first try', async () => {
      expect(await whoSaysUnbound(fleet.callers[0], bindings)).toEqual([]);
    });

    it('tells nobody "already unbound" while only the primary has it', async () => {
      await Promise.all(bindings.map(revokeOnPrimaryAlone));
      expect(await whoSaysUnbound(fleet.callers[1], bindings)).toEqual([]);
    });

    it('sends no authNotify meanwhile', async () => {
      await stopEnding();
      expect(bindings.filter((binding) => fleet.hasHeardOf(binding))).toEqual([]);
    });

    it('tells everybody once the standby is back', async () => {
      await cluster.restartStandby();
      await within(15, async () =>
        expect(await whoSaysUnbound(fleet.callers[1], bindings)).toEqual(NAMES),
      );
      await untilHeard(fleet, bindings);
    });
  });

  it('said "unbound" of nothing that a promotion then undoes', async () => {
    const [a, b] = fleet.callers;
    const bindings = await times(NAMES.length, consulted);
    await cluster.standby.crash();
    const stopEnding = every(200, () => cluster.endWaits('pg_terminate_backend'));
    await Promise.all(bindings.map(revokeOnPrimaryAlone)).finally(stopEnding);

    // Nothing ends these waits but the service's own deadline, which commands do not have.
    const overHttp = NAMES.filter((name) => !name.startsWith('revoke '));
    const saidUnbound = await whoSaysUnbound(b, bindings, overHttp);
    await cluster.promote();
    await cluster.rejoin();

    const [binding] = bindings;
    await within(30, async () => expect((await a.check(binding.accessToken)).active).toBe(true));
    expect(saidUnbound).toEqual([]);
    expect(bindings.filter((each) => fleet.hasHeardOf(each))).toEqual([]);
    await within(15, () => CALLS.cancelToken(b, binding));
    await untilHeard(fleet, [binding]);
  });
});
