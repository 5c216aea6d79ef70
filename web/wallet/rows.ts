import { type Child, element } from '../shared/dom';
import {
  type Authorization,
  expiryOf,
  isLive,
  referenceOf,
  shareMerchant,
  shareName,
} from './authorization';
import { formatDate, phrase, text } from './messages';
import { avatar, badge, icon, identifier } from './parts';

/** A card of links. Each is told apart from any other of `among` that is with its merchant. */
export function rows(authorizations: Authorization[], among: Authorization[]): HTMLElement {
  return element('ul', { class: 'card' }, ...authorizations.map((one) => row(one, among)));
}

function row(authorization: Authorization, among: Authorization[]): HTMLElement {
  const { id, merchantName, status, renewable } = authorization;
  const distinction = distinctionOf(authorization, among);
  const link = element(
    'a',
    { class: 'row', href: `#/${id}` },
    avatar(authorization),
    element(
      'div',
      {},
      element('strong', {}, element('bdi', {}, merchantName)),
      element('p', { class: 'muted' }, ...whenOf(authorization)),
      distinction && element('p', { class: 'muted' }, ...distinction),
      status === 'EXPIRED' && renewable && badge(authorization),
    ),
    icon('forward'),
  );
  return element('li', {}, link);
}

function whenOf(authorization: Authorization): Child[] {
  const { createdAt, revokedAt } = authorization;
  const dated = (message: string, time: string) => phrase(message, { date: formatDate(time) });
  if (revokedAt) return dated(text.unboundSince, revokedAt);
  if (isLive(authorization)) return dated(text.boundSince, createdAt);
  return dated(text.expiredSince, expiryOf(authorization));
}

/** The merchant's own number for the agreement if that is enough, and otherwise ours. */
function distinctionOf(one: Authorization, among: Authorization[]): Child[] | undefined {
  const twins = among.filter(
    (other) => other.id !== one.id && (shareMerchant(one, other) || shareName(one, other)),
  );
  if (twins.length === 0) return undefined;
  const agreement = one.referenceAgreementId;
  return agreement && twins.every((twin) => twin.referenceAgreementId !== agreement)
    ? [`${text.agreement} `, identifier(agreement)]
    : [`${text.reference} `, identifier(referenceOf(one))];
}
