import { byId, type Child, element, fill } from '../shared/dom';
import { type Authorization, referenceOf } from './authorization';
import { formatDate, phrase, text } from './messages';
import { outcomeOf } from './unbindings';

type Icon = 'back' | 'forward' | 'done' | 'notice' | 'lock' | 'card';

export function icon(name: Icon): Child {
  const source = byId('icons', HTMLTemplateElement).content.querySelector(`[data-icon="${name}"]`);
  const copy = source && document.importNode(source, true);
  copy?.setAttribute('aria-hidden', 'true');
  return copy;
}

export function button(
  label: string,
  onTap: (tap: MouseEvent) => unknown,
  style = '',
): HTMLButtonElement {
  const made = element('button', { type: 'button', class: `button ${style}` }, label);
  made.addEventListener('click', onTap);
  return made;
}

export function heading(title: string): HTMLElement {
  return element('h1', { tabindex: '-1' }, element('bdi', {}, title));
}

export function paragraph(...content: Child[]): HTMLElement {
  return element('p', {}, ...content);
}

export function waiting(label?: string): HTMLElement {
  return element('p', { class: 'waiting muted', role: 'status' }, label);
}

export function backLink(): HTMLElement {
  return element(
    'a',
    { class: 'back', href: '#/', 'aria-label': text.backToList },
    icon('back'),
    text.title,
  );
}

export function backButton(): HTMLElement {
  return element('a', { class: 'button', href: '#/' }, text.backToList);
}

/** On a right-to-left page, the parts of a number such as `05-12` would change places. */
export function identifier(value: string): HTMLElement {
  return element('bdi', { dir: 'ltr' }, value);
}

/** Says which of a merchant's authorizations this is. */
export function identityOf(authorization: Authorization): HTMLElement {
  const { referenceAgreementId: agreement, createdAt } = authorization;
  return element(
    'div',
    { class: 'identity' },
    agreement && paragraph(`${text.agreement} `, identifier(agreement)),
    paragraph(`${text.reference} `, identifier(referenceOf(authorization))),
    paragraph(...phrase(text.boundSince, { date: formatDate(createdAt) })),
  );
}

export function badge(authorization: Authorization): HTMLElement {
  const { status, renewable } = authorization;
  if (status !== 'REVOKED' && outcomeOf(authorization) === 'notKnown') {
    return element('span', { class: 'badge warning' }, text.notKnown);
  }
  if (status === 'ACTIVE') return element('span', { class: 'badge good' }, text.active);
  if (renewable) return element('span', { class: 'badge warning' }, text.renewable);
  return element('span', { class: 'badge' }, status === 'REVOKED' ? text.unbound : text.expired);
}

/** The merchant's first letter, until its logo has loaded. */
export function avatar({ merchantName, merchantLogoUrl }: Authorization): HTMLElement {
  // Thai writes five vowels before the consonant that a name starts with.
  const initial = /(?![เ-ไ])[\p{L}\p{N}]/u.exec(merchantName)?.[0].toUpperCase();
  const made = element('span', { class: 'avatar', 'aria-hidden': 'true' }, initial ?? icon('card'));
  if (isHttps(merchantLogoUrl)) {
    const logo = element('img', { alt: '', src: merchantLogoUrl });
    logo.addEventListener('load', () => {
      fill(made, logo);
    });
  }
  return made;
}

/** Fills the middle of a screen. */
export function message(name: Icon, title: HTMLElement, body: string | Node): HTMLElement {
  const symbol = element('span', { class: `avatar ${name}-symbol` }, icon(name));
  return element('div', { class: 'message' }, symbol, title, element('div', {}, body));
}

export function notice(tone: 'calm' | 'warning', title: Child, ...body: Child[]): HTMLElement {
  const content = element('div', { class: 'stack' }, element('h2', {}, title), ...body);
  return element('div', { class: `notice ${tone}` }, icon('notice'), content);
}

export function isHttps(url: string | null): url is string {
  return /^https:\/\//i.test(url ?? '');
}
