// A confirmed unbinding belongs to no page, so that leaving or reloading one cannot hide its outcome.
import { api } from './api';
import type { Authorization } from './authorization';
import { keep, kept } from './kept';
import { asProblem, Problem } from './problem';
import { renewToken } from './sign-in';

export type Outcome = 'pending' | 'done' | 'notDone' | 'notKnown';

export interface Unbinding {
  authorization: Authorization;
  outcome: Outcome;
}

/** Those whose outcome the customer has not yet dismissed. A reload loses any answer to come. */
export let unbindings = (kept.unbindings ?? []).map((one): Unbinding =>
  one.outcome === 'pending' ? { ...one, outcome: 'notKnown' } : one,
);

export function outcomeOf({ id }: Authorization): Outcome | undefined {
  return unbindings.find(({ authorization }) => authorization.id === id)?.outcome;
}

/** Without an outcome, this dismisses the unbinding. */
export function setOutcome(authorization: Authorization, outcome?: Outcome): void {
  unbindings = unbindings.filter((one) => one.authorization.id !== authorization.id);
  if (outcome) unbindings.push({ authorization, outcome });
  keep({ unbindings });
}

/** On the next page, "Unbound" could be taken to be about another merchant. A failure stays. */
export function dismissSuccesses(): void {
  for (const one of unbindings) if (one.outcome === 'done') setOutcome(one.authorization);
}

/** Corrects the outcomes by the customer's whole list. One that is not in it is another customer's. */
export function settleBy(all: Authorization[]): void {
  for (const { authorization } of unbindings) {
    const current = all.find(({ id }) => id === authorization.id);
    if (!current) setOutcome(authorization);
    else if (current.revokedAt) setOutcome(authorization, 'done');
  }
}

/** Unbinds once `ready` has settled, and records the outcome. */
export async function unbind(
  authorization: Authorization,
  ready?: Promise<void>,
): Promise<Authorization | Problem> {
  setOutcome(authorization, 'pending');
  await ready;
  const result = await send(authorization.id);
  const failure = result instanceof Problem && (isRefusal(result) ? 'notDone' : 'notKnown');
  setOutcome(authorization, failure || 'done');
  return result;
}

async function send(id: string): Promise<Authorization | Problem> {
  let result = await api.unbind(id).catch(asProblem);
  if (result instanceof Problem && result.code === 'UNAUTHENTICATED' && (await renewToken())) {
    result = await api.unbind(id).catch(asProblem);
  }
  if (!(result instanceof Problem) || isRefusal(result)) return result;

  // The call may have worked although its answer was lost.
  const current = await api.get(id).catch(() => undefined);
  return current?.revokedAt ? current : result;
}

/** Whether the service has said that it changed nothing. */
function isRefusal({ status = 0, code }: Problem): boolean {
  return code === 'WALLET_RULE_UNAVAILABLE' || (code !== undefined && status < 500);
}
