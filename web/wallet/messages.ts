import { type Child, element } from '../shared/dom';
import type english from './messages/en.json';
import { failedBody, failedTitle, retry, unavailableBody } from './messages/en.json';
import { request } from './problem';

type Messages = typeof english;

const RIGHT_TO_LEFT = /^(ar|ckb|dv|fa|he|ps|sd|ug|ur|yi)\b|-Arab\b/;

/** Until a language has loaded, there are only the words to say that it has not. */
export let text = { failedTitle, failedBody, unavailableBody, retry } as Messages;

let locale = 'en';
let dateLocale: string | undefined;
let loadedLocale: string | undefined;

/** Reads a language tag, or a phone's own spelling of one: `zh_TW`, `th_TH_#u-nu-thai`. */
function tagOf(locale: string): string | undefined {
  return /^[a-z]{2,3}(-[a-z]{4})?(-([a-z]{2}|\d{3}))?\b/i.exec(locale.replace(/_/g, '-'))?.[0];
}

export function setLocale(given: string): void {
  const tag = tagOf(given);
  if (!tag) return;
  // `en` alone does not say how to write a date, and the phone's `en-GB` does.
  const isPhoneMoreExact = navigator.language.toLowerCase().startsWith(`${tag.toLowerCase()}-`);
  dateLocale = isPhoneMoreExact ? tagOf(navigator.language) : tag;
  locale = tag;
}

/** The service chooses the nearest language that it has, and fills any gaps with English. */
export async function loadMessages(): Promise<void> {
  const wanted = locale;
  if (wanted === loadedLocale) return;
  const answer = await request(`messages/${wanted}.json`);
  if (wanted !== locale) return loadMessages();

  const language = answer.headers.get('content-language') ?? wanted;
  text = answer.body as Messages;
  loadedLocale = wanted;
  document.documentElement.lang = language;
  document.documentElement.dir = RIGHT_TO_LEFT.test(language) ? 'rtl' : 'ltr';
  document.title = text.title;
}

/** Fills each `{placeholder}`. A value is set apart, so that its direction cannot turn the rest. */
export function phrase(message: string, values: Record<string, string>): Child[] {
  return message
    .split(/\{(\w+)\}/)
    .map((part, index) => (index % 2 ? element('bdi', {}, values[part]) : part));
}

export function formatDate(time: string): string {
  const style = { year: 'numeric', month: 'short', day: 'numeric' } as const;
  return new Date(time).toLocaleDateString(dateLocale, style);
}
