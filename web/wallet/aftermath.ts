import { type Child, element } from '../shared/dom';
import { api } from './api';
import {
  allowsPayments,
  type Authorization,
  isLive,
  mayShareMerchant,
  shareMerchant,
} from './authorization';
import { phrase, text } from './messages';
import { notice, paragraph } from './parts';
import { asProblem, Problem } from './problem';
import { rows } from './rows';

interface Aftermath {
  /** What the end of this authorization means. */
  verdict: Child[];
  /** What still stands, with links to it. */
  warning: Child[];
}

/** Says that a merchant can take no more payments only when nothing is left that might let it. */
export async function aftermathOf(ended: Authorization): Promise<Aftermath> {
  const merchant = ended.merchantName;
  const verdict = [text.endedBody];
  const unrevoked = await api.listUnrevoked().catch(asProblem);
  if (unrevoked instanceof Problem) {
    return {
      verdict,
      warning: [notice('warning', text.relatedTitle, paragraph(text.uncheckedBody))],
    };
  }

  const related = unrevoked.filter(
    (other) => other.id !== ended.id && isLive(other) && mayShareMerchant(ended, other),
  );
  if (related.length === 0) {
    return { verdict: phrase(text.noPaymentsBody, { merchant }), warning: [] };
  }

  const paying = related.filter((other) => shareMerchant(ended, other) && allowsPayments(other));
  const title = element('span', {}, ...phrase(text.stillPaysTitle, { merchant }));
  const explanation =
    paying.length > 0
      ? notice('warning', title, paragraph(text.stillPaysBody))
      : notice('warning', text.relatedTitle, paragraph(text.relatedBody));
  return { verdict, warning: [explanation, rows(related, [ended, ...related])] };
}
