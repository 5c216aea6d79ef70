import { type Child, element } from '../shared/dom';
import { api } from './api';
import { type Authorization, isLive } from './authorization';
import { text } from './messages';
import { button, heading, message, waiting } from './parts';
import { rows } from './rows';
import type { Screen } from './screen';
import { settleBy, unbindings } from './unbindings';

const ROWS_AT_A_TIME = 50;
/** About a screenful. A shorter list needs no filter. */
const FILTER_FROM = 8;

/** Where the customer was in the list, for when they come back from a details page. */
const place = { rowCount: ROWS_AT_A_TIME, scrolled: 0, filter: '' };

export class ListPage {
  private readonly filter = element('input', { type: 'search', class: 'filter' });
  private all: Authorization[] | undefined;

  constructor(private readonly screen: Screen) {
    this.filter.value = place.filter;
    this.filter.addEventListener('input', () => {
      place.filter = this.filter.value;
      this.show();
    });
  }

  async load(): Promise<void> {
    const isOpening = !this.all;
    if (isOpening) this.screen.show(heading(text.title), waiting(text.loading));
    this.all = await api.list();
    settleBy(this.all);
    if (!this.show()) return;

    // The outcome of an unbinding is at the top, and must not be scrolled away.
    if (isOpening && unbindings.length === 0) scrollTo(0, place.scrolled);
    place.scrolled = 0;
  }

  showLastKnown(): boolean {
    this.all = api.lastList();
    return this.show();
  }

  private show(): boolean {
    if (!this.all) return false;
    const all = [...this.all].sort(inOrder);
    const hasFilter = all.length >= FILTER_FROM;
    const wanted = hasFilter ? comparable(place.filter) : '';
    const matching = all.filter(({ merchantName }) => comparable(merchantName).includes(wanted));
    const shown = matching.slice(0, place.rowCount);
    const live = shown.filter(isLive);

    this.filter.placeholder = text.filter;
    this.filter.setAttribute('aria-label', text.filter);
    return this.screen.show(
      heading(text.title),
      all.some(isLive) && element('p', { class: 'intro muted' }, text.intro),
      all.length === 0 && message('card', element('h2', {}, text.emptyTitle), text.emptyBody),
      hasFilter && this.filter,
      hasFilter && shown.length === 0 && element('p', { role: 'status' }, text.noMatch),
      section(text.bound, live, all),
      section(text.ended, shown.slice(live.length), all),
      matching.length > shown.length && button(text.showMore, this.showMore, 'quiet'),
    );
  }

  /** The first row that is added takes the focus from the button. */
  private readonly showMore = (): void => {
    const firstAdded = place.rowCount;
    place.rowCount += ROWS_AT_A_TIME;
    this.show();
    document.querySelectorAll<HTMLElement>('.row')[firstAdded]?.focus();
  };
}

/** The live ones, then the unbound ones by when that was, then the expired ones. Newest first. */
function inOrder(one: Authorization, other: Authorization): number {
  const unboundAt = ({ revokedAt }: Authorization) => (revokedAt ? Date.parse(revokedAt) : 0);
  return (
    Number(isLive(other)) - Number(isLive(one)) ||
    unboundAt(other) - unboundAt(one) ||
    (one.id < other.id ? 1 : -1)
  );
}

/** Drops what people type in different ways: case, spaces, Latin accents and full-width forms. */
function comparable(name: string): string {
  return name
    .normalize('NFKD')
    .replace(/[\u0300-\u036f]|\s/g, '')
    .toLowerCase();
}

function section(label: string, members: Authorization[], all: Authorization[]): Child {
  if (members.length === 0) return undefined;
  const title = element('h2', { class: 'muted' }, label);
  const made = element('section', { class: 'stack' }, title, rows(members, all));
  made.addEventListener('click', () => (place.scrolled = scrollY));
  return made;
}
