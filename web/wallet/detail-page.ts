import { type Child, element } from '../shared/dom';
import { aftermathOf } from './aftermath';
import { api } from './api';
import { type Authorization, isLive } from './authorization';
import { factsOf, permissionsOf, poweredBy } from './facts';
import { text } from './messages';
import { causeOf } from './notices';
import {
  avatar,
  backButton,
  backLink,
  badge,
  button,
  heading,
  isHttps,
  message,
  notice,
  paragraph,
  waiting,
} from './parts';
import { asProblem, Problem } from './problem';
import type { Screen } from './screen';
import { outcomeOf, setOutcome } from './unbindings';

export class DetailPage {
  // A screen reader announces each change of these two.
  private readonly advice = element('div', { class: 'stack', 'aria-live': 'polite' });
  private readonly action = element('div', { class: 'action stack', 'aria-live': 'polite' });

  private isOpening = true;
  private hasEnded = false;
  private justUnbound: Authorization | undefined;

  constructor(
    private readonly screen: Screen,
    private readonly id: string,
  ) {}

  async load(): Promise<void> {
    if (this.justUnbound) return this.showResult(this.justUnbound);

    const { isOpening } = this;
    if (isOpening) this.screen.show(backLink(), waiting(text.loading));
    const authorization = await api.get(this.id);
    this.settleUnbinding(authorization);
    if (!this.showDetails(authorization)) return;
    this.isOpening = false;

    if (!isLive(authorization)) return this.explainEnd(authorization);
    if (authorization.status === 'EXPIRED') {
      this.guideToMerchant(authorization, text.expiredTitle, paragraph(text.renewableBody));
      return;
    }
    if (isOpening) this.offer(waiting(text.consulting));
    await this.consult(authorization);
  }

  showLastKnown(): boolean {
    return !this.isOpening;
  }

  /** This page says by itself that a record is unbound, so a notice of that is dismissed. */
  private settleUnbinding(authorization: Authorization): void {
    if (authorization.revokedAt) setOutcome(authorization);
    else if (outcomeOf(authorization) === 'notKnown') setOutcome(authorization, 'notDone');
    this.screen.showNotices();
  }

  private showDetails(authorization: Authorization): boolean {
    const name = element('div', {}, heading(authorization.merchantName), badge(authorization));
    return this.screen.show(
      backLink(),
      element('header', { class: 'hero' }, avatar(authorization), name),
      this.advice,
      permissionsOf(authorization),
      factsOf(authorization),
      this.action,
      poweredBy(),
    );
  }

  private async consult(authorization: Authorization): Promise<void> {
    const consultation = await api.consult(this.id).catch(asProblem);
    if (consultation instanceof Problem) {
      if (consultation.code === 'UNAUTHENTICATED') throw consultation;
      this.explain(authorization, consultation);
    } else if (consultation.allowUnbinding) {
      this.offer(button(text.unbind, () => this.unbind(authorization), 'caution'));
    } else {
      this.guideToMerchant(authorization, text.refusedTitle, quote(consultation.refuseReason));
    }
  }

  private async unbind(authorization: Authorization): Promise<void> {
    const result = await this.screen.confirm(authorization);
    if (!result || !this.screen.isOpen) return;

    if (outcomeOf(authorization) === 'notKnown') {
      this.showDetails(authorization);
      this.advise(button(text.retry, this.screen.reopen));
    } else if (result instanceof Problem) {
      this.explain(authorization, result);
    } else {
      this.justUnbound = result;
      this.settleUnbinding(result);
      this.screen.update(this.advice, paragraph(text.endedBody));
      this.screen.show(message('done', heading(text.doneTitle), this.advice), backButton());
      this.screen.refresh();
    }
  }

  private async showResult(unbound: Authorization): Promise<void> {
    const { verdict, warning } = await aftermathOf(unbound);
    this.screen.update(this.advice, paragraph(...verdict), ...warning);
  }

  private async explainEnd(ended: Authorization): Promise<void> {
    const title = ended.revokedAt ? text.alreadyTitle : text.expiredTitle;
    if (!this.hasEnded) this.advise(notice('calm', title, paragraph(text.endedBody)));
    this.hasEnded = true;
    const { verdict, warning } = await aftermathOf(ended);
    this.advise(notice('calm', title, paragraph(...verdict)), ...warning);
  }

  private explain(authorization: Authorization, problem: Problem): void {
    const { code, reason } = problem;
    const offerToReopen = (title: string, body: string, label = text.retry) => {
      this.advise(notice('warning', title, paragraph(body)), button(label, this.screen.reopen));
    };
    switch (code) {
      case 'UNBINDING_REFUSED':
        this.guideToMerchant(authorization, text.refusedTitle, quote(reason));
        break;
      case 'WALLET_RULE_REFUSED':
        this.advise(
          notice('warning', text.ruleRefusedTitle, element('p', { dir: 'auto' }, reason)),
          merchantLink(authorization),
        );
        break;
      case 'WALLET_RULE_UNAVAILABLE':
        offerToReopen(text.ruleFailedTitle, text.ruleFailedBody);
        break;
      case 'CONSULTATION_REQUIRED':
        offerToReopen(text.lapsedTitle, text.lapsedBody, text.reopen);
        break;
      case 'CONSULTATION_UNAVAILABLE':
        offerToReopen(text.unreachableTitle, text.unreachableBody);
        break;
      case 'TOO_MANY_CONSULTATIONS':
        offerToReopen(text.throttledTitle, text.throttledBody);
        break;
      case 'TOKEN_EXPIRED':
      case 'AUTHORIZATION_REVOKED':
        this.screen.refresh();
        break;
      case 'UNAUTHENTICATED':
      case 'AUTHORIZATION_NOT_FOUND':
        this.screen.showProblem(problem);
        break;
      default:
        offerToReopen(text.failedTitle, causeOf(problem));
    }
  }

  private guideToMerchant(authorization: Authorization, title: string, reason: Child): void {
    this.advise(
      notice('warning', title, reason, paragraph(text.goToMerchant)),
      merchantLink(authorization),
    );
  }

  /** Says at the top why there is no unbind button. */
  private advise(...children: Child[]): void {
    this.screen.update(this.advice, ...children);
    this.screen.update(this.action);
  }

  private offer(child: Child): void {
    this.screen.update(this.advice);
    this.screen.update(this.action, child);
  }
}

function merchantLink({ merchantAccountUrl: href }: Authorization): Child {
  if (!isHttps(href)) return undefined;
  const attributes = { class: 'button', href, target: '_blank', rel: 'noopener noreferrer' };
  return element('a', attributes, text.merchantLink);
}

function quote(reason?: string): Child {
  return reason && element('blockquote', { dir: 'auto' }, reason);
}
