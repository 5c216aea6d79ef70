import type { Authorization, Delivery, HistoryEntry, NoticeStatus } from './api-types';

export interface Label {
  label: string;
  tone: 'good' | 'warning' | 'plain';
}

export const AUTH_NOTIFY = 'auth-notify';

const TIME = new Intl.DateTimeFormat('en-GB', {
  day: 'numeric',
  month: 'long',
  year: 'numeric',
  hour: '2-digit',
  minute: '2-digit',
  timeZoneName: 'short',
});

/** In the desk's time zone, which it names. */
export const when = (time: string | number): string => TIME.format(new Date(time));

/** When a day such as 2027-01-31, or one `daysLater`, begins in the desk's time zone. */
export function midnight(day = '', daysLater = 0): string | undefined {
  const time = new Date(`${day}T12:00`);
  // The hour is set last, because summer time skips midnight on some days.
  time.setDate(time.getDate() + daysLater);
  return Number.isNaN(time.setHours(0)) ? undefined : time.toISOString();
}

/** What the forms call each field of the API. */
export const FIELD_NAMES: Record<string, string> = {
  term: 'search term',
  customerId: 'customer id',
  authClientId: 'client id',
  referenceMerchantId: 'merchant id',
  authorizationId: 'authorization id',
  subscriber: 'recipient',
};

export const counted = (count: number, one: string, many = `${one}s`): string =>
  `${count.toLocaleString('en')} ${count === 1 ? one : many}`;

/** A pasted id often brings spaces, or marks that cannot be seen. */
export const tidied = (typed: string): string =>
  typed.replace(/^[\s\p{Format}]+|[\s\p{Format}]+$/gu, '');

export const STATUSES: Record<Authorization['status'], Label> = {
  ACTIVE: { label: 'Active', tone: 'good' },
  EXPIRED: { label: 'Expired', tone: 'warning' },
  REVOKED: { label: 'Revoked', tone: 'plain' },
};

export const NOTICES: Record<NoticeStatus, Label> = {
  DELIVERED: { label: 'Confirmed by Alipay+', tone: 'good' },
  PENDING: { label: 'Waiting for Alipay+', tone: 'warning' },
  FAILED: { label: 'Not confirmed by Alipay+', tone: 'warning' },
  DISCARDED: { label: 'Not confirmed by Alipay+', tone: 'warning' },
  NOT_SENT: { label: 'No notice sent', tone: 'plain' },
};

/** The wallet's page shows the customer this short end of the id. */
export const referenceOf = (id: string): string => id.slice(-6).toUpperCase();

export const titleOf = ({ id, merchantName }: Authorization): string =>
  `${merchantName}, reference ${referenceOf(id)}`;

/** The back office is also scripts and imports, so it is support only if a person is named. */
export function originOf({ type, source, operator }: HistoryEntry): string {
  if (source !== 'BACK_OFFICE') return source;
  if (type === 'authorization.erased') return 'ERASURE_REQUEST';
  return operator ? 'SUPPORT' : source;
}

export const EVENTS: Record<string, string> = {
  'authorization.created': 'Created',
  'authorization.refreshed': 'Tokens renewed',
  'authorization.revoked': 'Revoked',
  'authorization.erased': 'Erased',
};

const SOURCES: Record<string, string> = {
  MERCHANT: 'at the merchant',
  WALLET: 'by the customer, in the wallet',
  SUPPORT: 'by support',
  BACK_OFFICE: 'from the back office',
  REGISTRATION: "by the wallet's issuer",
  IMPORT: 'by an import',
  GRANT: 'through Alipay+',
  ERASURE_REQUEST: 'on request',
  RETENTION: 'after the retention period',
};

export const eventName = (type: string): string => EVENTS[type] ?? type;

export const headline = (entry: HistoryEntry): string =>
  `${eventName(entry.type)} ${SOURCES[originOf(entry)] ?? entry.source}`;

type Author = Pick<HistoryEntry, 'actor' | 'operator'> & { source?: string };

/** Only a sign-in proves who a person is. A key's caller may give any name. */
export function author({ actor, operator, source }: Author): string {
  if (source === 'WALLET') return actor ? `customer ${actor}` : 'the customer';
  if (source === 'RETENTION' && actor !== 'cli') return 'automatically';
  if (source === 'MERCHANT' || source === 'GRANT') return `acquirer ${actor}`;
  if (actor.startsWith('staff:')) return `${operator ?? actor}, signed in`;
  const caller = actor === 'cli' ? 'the command line' : `the key “${actor}”`;
  return operator ? `${operator}, as named through ${caller}` : `through ${caller}`;
}

/** Without a person's name, the words for an author already begin with "through". */
export const byAuthor = (who: Author): string => author(who).replace(/^(?!through )/, 'by ');

export const recipient = ({ subscriber }: Pick<Delivery, 'subscriber'>): string =>
  subscriber === AUTH_NOTIFY ? 'Alipay+' : subscriber;
