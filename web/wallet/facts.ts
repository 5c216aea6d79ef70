import { type Child, element } from '../shared/dom';
import { type Authorization, expiryOf, isLive, referenceOf } from './authorization';
import { formatDate, phrase, text } from './messages';
import { identifier } from './parts';

const BRAND = 'Powered by Alipay+';

/** What the merchant may do, in plain words. A scope that has no message is named as it is. */
export function permissionsOf(authorization: Authorization): Child {
  const worded: Partial<Record<string, string>> = text;
  const permissions = authorization.scopes.map((scope) =>
    phrase(worded[`scope.${scope}`] ?? text.otherScope, { scope }),
  );
  if (authorization.renewable) permissions.push([text.mayRenew]);
  if (permissions.length === 0) return undefined;

  return element(
    'section',
    { class: 'permissions' },
    element('h2', {}, isLive(authorization) ? text.mayTitle : text.couldTitle),
    element('ul', {}, ...permissions.map((permission) => element('li', {}, ...permission))),
  );
}

export function factsOf(authorization: Authorization): HTMLElement {
  const { createdAt, referenceAgreementId } = authorization;
  return element(
    'dl',
    { class: 'card' },
    fact(text.boundOn, formatDate(createdAt)),
    endOf(authorization),
    referenceAgreementId && fact(text.agreement, identifier(referenceAgreementId)),
    fact(text.reference, identifier(referenceOf(authorization))),
  );
}

/** Alipay+ requires it on the details page. The service marks the page if it has the logo. */
export function poweredBy(): HTMLElement {
  if (!document.body.hasAttribute('data-logo')) return element('footer', { lang: 'en' }, BRAND);
  const logo = element('img', { src: 'powered-by-alipay-plus.svg', alt: BRAND });
  logo.addEventListener('error', () => {
    logo.replaceWith(BRAND);
  });
  return element('footer', { lang: 'en' }, logo);
}

function endOf(authorization: Authorization): HTMLElement {
  const { status, revokedAt, accessTokenExpiryTime } = authorization;
  if (revokedAt) return fact(text.unboundOn, formatDate(revokedAt));
  if (!isLive(authorization)) return fact(text.expiredOn, formatDate(expiryOf(authorization)));
  const label = status === 'ACTIVE' ? text.validUntil : text.expiredOn;
  return fact(label, formatDate(accessTokenExpiryTime));
}

function fact(label: string, value: Child): HTMLElement {
  return element('div', {}, element('dt', {}, label), element('dd', {}, value));
}
