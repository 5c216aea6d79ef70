// What is said at the top of whichever page is open.
import { element } from '../shared/dom';
import { text } from './messages';
import { button, identityOf, notice, paragraph } from './parts';
import type { Problem } from './problem';
import { setOutcome, type Unbinding } from './unbindings';

/** An unreadable 200 is what a Wi-Fi sign-in page gives, so it counts against the connection. */
export function causeOf({ status = 0 }: Problem): string {
  return status >= 400 ? text.unavailableBody : text.failedBody;
}

export function staleNotice(problem: Problem, retry: () => void): HTMLElement {
  const cause = paragraph(causeOf(problem));
  return notice('warning', text.staleTitle, cause, button(text.retry, retry, 'quiet'));
}

export function outcomeNotice(
  { authorization, outcome }: Unbinding,
  afterDismissal: () => void,
): HTMLElement {
  const [title, body] = {
    pending: [text.unbinding],
    done: [text.doneTitle],
    notDone: [text.notDoneTitle],
    notKnown: [text.unconfirmedTitle, text.unconfirmedBody],
  }[outcome];
  const dismiss = () => {
    setOutcome(authorization);
    afterDismissal();
  };
  return notice(
    outcome === 'pending' || outcome === 'done' ? 'calm' : 'warning',
    title,
    element('div', {}, element('bdi', {}, authorization.merchantName), identityOf(authorization)),
    body && paragraph(body),
    outcome !== 'pending' && button(text.dismiss, dismiss, 'quiet'),
  );
}
