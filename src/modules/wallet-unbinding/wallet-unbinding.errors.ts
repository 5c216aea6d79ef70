import { DomainError } from '../../platform';
import { addProblemFields } from '../../platform/http';

export class ConsultationRequired extends DomainError {
  constructor() {
    super(
      'conflict',
      'CONSULTATION_REQUIRED',
      'There is no valid consultation. Consult the merchant, and then unbind.',
      {
        details: { nextAction: 'REOPEN_DETAILS' },
      },
    );
  }
}

export class UnbindingRefused extends DomainError {
  constructor(refuseReason?: string) {
    super('conflict', 'UNBINDING_REFUSED', 'The merchant does not allow unbinding in the wallet.', {
      details: { nextAction: 'GO_TO_MERCHANT', refuseReason },
    });
  }
}

export class TokenExpired extends DomainError {
  constructor() {
    super('conflict', 'TOKEN_EXPIRED', 'The access token has expired. Unbind at the merchant.', {
      details: { nextAction: 'GO_TO_MERCHANT' },
    });
  }
}

export class ConsultationUnavailable extends DomainError {
  constructor(cause?: unknown) {
    super(
      'unavailable',
      'CONSULTATION_UNAVAILABLE',
      'The merchant could not be consulted. Try again.',
      {
        details: { nextAction: 'TRY_AGAIN' },
        cause,
      },
    );
  }
}

export class TooManyConsultations extends DomainError {
  constructor(retryAfter: number) {
    super(
      'throttled',
      'TOO_MANY_CONSULTATIONS',
      'This customer has made too many consultations. Try again in a minute.',
      {
        details: { nextAction: 'TRY_AGAIN', retryAfter },
      },
    );
  }
}

/**
 * This is an error even at the consultation. An app that knows nothing of rules would show a 200
 * with `allowUnbinding: false` as the merchant's refusal.
 */
export class WalletRuleRefused extends DomainError {
  constructor(rule: string, reason: string) {
    super('conflict', 'WALLET_RULE_REFUSED', "One of the wallet's rules refuses this unbinding.", {
      details: { nextAction: 'SHOW_REASON', rule, reason },
    });
  }
}

export class WalletRuleUnavailable extends DomainError {
  constructor() {
    super(
      'unavailable',
      'WALLET_RULE_UNAVAILABLE',
      "The wallet's rules could not be checked. Try again.",
      {
        details: { nextAction: 'TRY_AGAIN' },
      },
    );
  }
}

addProblemFields({
  nextAction: { type: String, description: 'What the wallet app should do.' },
  retryAfter: { type: Number, description: 'With `TOO_MANY_CONSULTATIONS`: the seconds to wait.' },
  refuseReason: {
    type: String,
    description: "With `UNBINDING_REFUSED`: the merchant's own words.",
  },
  rule: { type: String, description: "With `WALLET_RULE_REFUSED`: the rule's name." },
  reason: { type: String, description: "With `WALLET_RULE_REFUSED`: the wallet's own words." },
});
