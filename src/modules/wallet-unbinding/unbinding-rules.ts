import { Injectable } from '@nestjs/common';
import type { Authorization } from '../authorizations';
import { isRecord, Log, Metrics, withDeadline } from '../../platform';
import { WalletRuleRefused, WalletRuleUnavailable } from './wallet-unbinding.errors';

/** All rules run at the same time, so this is also the longest that a request waits for them. */
const RULE_DEADLINE_MS = 2000;

export interface UnbindingRefusal {
  /** The customer reads this text on the wallet's page. */
  reason: string;
}

interface UnbindingContext {
  /**
   * The language to give a reason in, such as `th` or `zh-Hant`. It is the wallet page's language,
   * or the first in the `Accept-Language` of a call to the API. It is undefined if that names none.
   */
  language: string | undefined;
}

export interface UnbindingRule {
  /** Identifies the rule in refusals, logs and metrics. */
  name: string;
  /**
   * Resolves to `{ reason }` to refuse the unbinding, or to undefined to allow it. `signal` aborts
   * after 2 seconds. If the rule throws or takes longer, the customer is asked to try again.
   */
  check(
    authorization: Readonly<Authorization>,
    signal: AbortSignal,
    context: UnbindingContext,
  ): Promise<UnbindingRefusal | undefined> | UnbindingRefusal | undefined;
}

/**
 * The wallet's own conditions for unbinding in the wallet. They are checked at the consultation and
 * again at the confirmation. They never apply to cancelToken or to support.
 */
@Injectable()
export class UnbindingRules {
  private readonly rules = new Map<string, UnbindingRule>();
  private readonly checks;

  /** @internal */
  constructor(
    private readonly log: Log,
    metrics: Metrics,
  ) {
    this.checks = metrics.counter({
      name: 'mpp_unbinding_rule_checks_total',
      help: "Checks of the wallet's unbinding rules, by outcome: allowed, refused or failed.",
      labelNames: ['rule', 'outcome'],
    });
  }

  /** Call this in a constructor or in `onModuleInit`. */
  add(rule: UnbindingRule): void {
    const { name } = rule;
    if (typeof name !== 'string' || !name.trim() || typeof rule.check !== 'function') {
      throw new Error('An unbinding rule needs a name and a check function.');
    }
    if (this.rules.has(name)) throw new Error(`Two unbinding rules are named "${name}".`);
    this.rules.set(name, rule);
    for (const outcome of ['allowed', 'refused', 'failed']) {
      this.checks.inc({ rule: name, outcome }, 0);
    }
  }

  /**
   * @internal Throws unless every rule allows the unbinding. A refusal takes precedence over another
   * rule's failure, because trying again would not help the customer.
   */
  async enforce(authorization: Authorization, language?: string): Promise<void> {
    const errors = await Promise.all(
      [...this.rules.values()].map((rule) => this.run(rule, authorization, { language })),
    );
    const error = errors.find((each) => each instanceof WalletRuleRefused) ?? errors.find(Boolean);
    if (error) throw error;
  }

  /** Returns the error to answer with, or undefined if the rule allows the unbinding. */
  private async run(
    rule: UnbindingRule,
    authorization: Authorization,
    context: UnbindingContext,
  ): Promise<Error | undefined> {
    const { name } = rule;
    const controller = new AbortController();
    try {
      const checking = Promise.resolve(rule.check(authorization, controller.signal, context));
      const reason = readReason(await withDeadline(checking, RULE_DEADLINE_MS));
      this.checks.inc({ rule: name, outcome: reason ? 'refused' : 'allowed' });
      return reason ? new WalletRuleRefused(name, reason) : undefined;
    } catch (error) {
      controller.abort();
      this.checks.inc({ rule: name, outcome: 'failed' });
      this.log.error(
        { rule: name, authorizationId: authorization.id, error },
        'an unbinding rule failed',
      );
      return new WalletRuleUnavailable();
    }
  }
}

/** A result such as `false` could mean either answer, so it counts as a failure of the rule. */
function readReason(result: unknown): string | undefined {
  if (result === undefined) return undefined;
  const reason = isRecord(result) ? result.reason : undefined;
  if (typeof reason === 'string' && reason.trim()) return reason;
  throw new Error('A rule must resolve to undefined, or to { reason } with some text.');
}
