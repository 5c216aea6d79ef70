import type { Authorization, CaseFile, NoticeStatus, OtherLive } from './api-types';
import { originOf, when } from './wording';

/** Everything that decides what support tells the customer. */
export type ScriptFacts = Pick<
  CaseFile,
  | 'status'
  | 'scopes'
  | 'renewable'
  | 'accessTokenExpiryTime'
  | 'revokedAt'
  | 'erasedAt'
  | 'revocation'
  | 'otherLive'
> & {
  /** A revocation was sent, and no answer has said whether it took effect. */
  isInDoubt: boolean;
};

const ENDED: Record<string, string> = {
  MERCHANT: 'was ended at the merchant',
  WALLET: 'was ended in your wallet app',
  SUPPORT: 'was ended by our support team',
  BACK_OFFICE: 'was ended on our side',
};

const NOTICES: Record<NoticeStatus, string> = {
  DELIVERED: 'Alipay+ has confirmed that it received our notice.',
  PENDING: 'Alipay+ has not confirmed our notice yet. We keep sending it, and you need do nothing.',
  FAILED: 'Alipay+ has not confirmed our notice, so our team has to send it again.',
  DISCARDED: 'Alipay+ did not confirm our notice, and our team has stopped sending it.',
  NOT_SENT: 'I cannot see here whether Alipay+ was told.',
};

const ERASED =
  'Its personal details have been erased, so I cannot see here whether you have another with this merchant.';

export const allowsPayments = ({ scopes }: Pick<Authorization, 'scopes'>): boolean =>
  scopes.includes('AGREEMENT_PAY');

/** The words that follow "Your Auto Debit with <merchant>". */
export function customerScript(facts: ScriptFacts): string {
  const others = facts.otherLive.filter(allowsPayments);
  const isInDoubt = facts.isInDoubt && facts.status !== 'REVOKED';
  const sentences = [
    isInDoubt ? 'may have been ended just now, but I cannot confirm that yet.' : state(facts),
    !isInDoubt && payments(facts, others.length === 0 && !facts.erasedAt),
    facts.revocation && notice(facts.revocation),
    withSameMerchant(others.filter((other) => other.sameMerchant)),
    withRelatedShop(others.filter((other) => !other.sameMerchant)),
    facts.erasedAt && ERASED,
  ];
  return sentences.filter(Boolean).join(' ');
}

function state({ status, renewable, accessTokenExpiryTime, revokedAt, revocation }: ScriptFacts) {
  if (status === 'ACTIVE') return 'is active.';
  if (status === 'EXPIRED') {
    const outlook = renewable ? 'but it has not been ended' : 'and cannot be renewed';
    return `expired on ${when(accessTokenExpiryTime)}, ${outlook}.`;
  }
  // An import may know only that the authorization had ended, and not how or when.
  const how = revocation && ENDED[originOf(revocation)];
  return how && revokedAt ? `${how} on ${when(revokedAt)}.` : 'has ended.';
}

function notice({ authNotify, source }: NonNullable<CaseFile['revocation']>): string {
  const isImported = authNotify === 'NOT_SENT' && source === 'IMPORT';
  return `${isImported ? 'That was in our earlier system, so ' : ''}${NOTICES[authNotify]}`;
}

/** A customer hears "can no longer take payments" as final, so it is said only when that is true. */
function payments(facts: ScriptFacts, isOnlyOne: boolean): string {
  if (!allowsPayments(facts)) return 'It does not allow payments.';
  if (facts.status === 'ACTIVE') return 'The merchant can take payments with it.';
  if (facts.status === 'EXPIRED' && facts.renewable) {
    return 'No payment can be taken with it now, but the merchant may be able to renew it and then take payments.';
  }
  return isOnlyOne
    ? 'The merchant can no longer take payments with it.'
    : 'No payment can be taken with this one.';
}

function withSameMerchant(others: OtherLive[]): string | undefined {
  if (others.length === 0) return undefined;
  const have = `You have ${others.length === 1 ? 'another Auto Debit' : `${others.length} other Auto Debits`} with this merchant`;
  return others.some(({ status }) => status === 'ACTIVE')
    ? `${have}, so the merchant can still take payments.`
    : `${have}, which the merchant could renew and then use for payments.`;
}

function withRelatedShop(others: OtherLive[]): string | undefined {
  if (others.length === 0) return undefined;
  const have = 'You also have an Auto Debit with a shop that may belong to the same business.';
  return others.some(({ status }) => status === 'ACTIVE')
    ? `${have} That shop can take payments.`
    : `${have} That shop could renew it and then take payments.`;
}
