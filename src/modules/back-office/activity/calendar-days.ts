import { InvalidInput } from '../../../platform';

const DAY_MS = 86_400_000;

export interface CalendarDay {
  /** Such as `2027-01-31`. */
  date: string;
  start: Date;
  /** The start of the next day. */
  end: Date;
}

/**
 * Returns the last `count` days in a time zone, oldest first and ending with today. PostgreSQL is
 * not asked, because it may lack names that browsers use, such as `Asia/Calcutta`.
 */
export function lastDays(count: number, timeZone: string, now: Date): CalendarDay[] {
  const format = formatFor(timeZone);
  const offsetAt = (time: number) => /GMT([+-]\d\d:\d\d)/.exec(format.format(time))?.[1] ?? 'Z';
  const dateAt = (time: number) => {
    const wallClock = time - Date.parse(`1970-01-01T00:00${offsetAt(time)}`);
    return new Date(wallClock).toISOString().slice(0, 10);
  };
  // Summer time may skip or repeat a midnight, so the offsets from before and after are both tried.
  const startOf = (date: string) => {
    const offsets = [-DAY_MS, DAY_MS].map((shift) => offsetAt(Date.parse(date) + shift));
    const midnights = offsets.map((offset) => Date.parse(`${date}T00:00${offset}`));
    return new Date(Math.min(...midnights.filter((time) => dateAt(time) >= date)));
  };
  const today = Date.parse(dateAt(now.getTime()));
  const dateIn = (days: number) => new Date(today + days * DAY_MS).toISOString().slice(0, 10);

  return Array.from({ length: count }, (_, index) => {
    const date = dateIn(index + 1 - count);
    return { date, start: startOf(date), end: startOf(dateIn(index + 2 - count)) };
  });
}

function formatFor(timeZone: string): Intl.DateTimeFormat {
  try {
    return new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  } catch {
    throw InvalidInput.of('timeZone', 'must be a name such as Asia/Singapore');
  }
}
