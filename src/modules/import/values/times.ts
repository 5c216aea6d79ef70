import { isInFuture } from '../../authorizations';
import type { Clock } from '../../../platform';
import { parseOffset, TimeZone } from './time-zone';

export interface TimeOptions {
  timezone?: string;
  dateOrder?: 'dmy' | 'mdy';
  calendar?: 'gregorian' | 'buddhist';
}

/** The last second that ISO 8601 can write. */
export const NEVER = new Date('9999-12-31T23:59:59Z');
/** How databases write "never": PostgreSQL's word, and the last second as an epoch time. */
const NEVER_WORDS = /^(\+?infinity|2534\d{8}(\d{3})?)$/i;
const NEVER_YEARS = [2999, 3000, 4712, 9998, 9999];
const LAST_LIKELY_YEAR = 2299;
const BUDDHIST_ERA = 543;
/** An unset time often turns into 1 January 1970 in some zone, so times before this are refused. */
const EARLIEST = Date.UTC(1970, 0, 3);

const MONTHS =
  'january february march april may june july august september october november december';

const DATES = [
  /^(?<year>\d{4})[-/.年](?<month>\d\d?)[-/.月](?<day>\d\d?)日?/,
  /^(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)/,
  /^(?<first>\d\d?)[-/.](?<second>\d\d?)[-/.](?<year>\d{4})/,
  /^(?<day>\d\d?)[- ](?<monthName>[a-z]{3,9})\.?[-, ] ?(?<year>\d{4})/i,
  /^(?<monthName>[a-z]{3,9})\.? (?<day>\d\d?),? (?<year>\d{4})/i,
];
const WEEKDAY = /^(mon|tue|wed|thu|fri|sat|sun)[a-z]*,? /i;
const TIME =
  /^(?:(?:T|,? )?(\d\d?(?=:)|\d\d):?(\d\d)(?::?(\d\d)(?:[.,](\d{1,9}))?)?(?: ?([ap])m)? ?(.+)?)?$/i;

const UNREADABLE = 'is not a time that can be read; write it as 2027-01-31 10:00:00+08:00';

/** A well-formed time that cannot be meant as written. */
export class PlaceholderTime extends Error {}

type Parts = Partial<Record<string, string>>;

/** Reads times as databases and spreadsheets write them. It throws instead of guessing. */
export class TimeReader {
  private readonly zone?: TimeZone;

  constructor(
    private readonly options: TimeOptions,
    private readonly clock: Clock,
  ) {
    if (options.timezone !== undefined) this.zone = new TimeZone(options.timezone);
  }

  now(): Date {
    return this.clock.now();
  }

  /** Reads an expiry time, which may be far in the future, or "never". */
  expiry(cell: string): Date {
    if (NEVER_WORDS.test(cell)) return NEVER;
    const time = this.instantOf(cell);
    if (time < EARLIEST) throw placeholder();
    return time > NEVER.getTime() + 999 ? NEVER : new Date(time);
  }

  /** Reads the time of something that has already happened. */
  past(cell: string): Date {
    const time = this.expiry(cell);
    if (!isInFuture(time, this.now())) return time;
    if (time.getUTCFullYear() > LAST_LIKELY_YEAR) throw placeholder();
    throw new Error('is in the future; check the value, --timezone and --date-order');
  }

  private instantOf(cell: string): number {
    if (/^\d{10}$/.test(cell)) return Number(cell) * 1000;
    if (/^\d{13}$/.test(cell)) return Number(cell);
    if (/^(0|-1|-infinity)$/i.test(cell)) throw placeholder();
    if (/^\d{5}([.,]\d+)?$/.test(cell)) {
      throw new Error("is a spreadsheet's day number; format the column as a date and save again");
    }

    const text = cell.replace(/\s{2,}|[^\S ]/g, ' ').replace(WEEKDAY, '');
    for (const pattern of DATES) {
      const date = pattern.exec(text);
      const time = date && TIME.exec(text.slice(date[0].length));
      if (!date?.groups || !time) continue;
      return this.inZone(this.startOfDay(date.groups) + timeOfDay(time), time[6]);
    }
    throw new Error(UNREADABLE);
  }

  private startOfDay(parts: Parts): number {
    const year = this.yearOf(Number(parts.year));
    const [month, day] = this.monthAndDay(parts);
    const start = Date.UTC(year, month - 1, day);
    if (month < 1 || month > 12 || day < 1 || start >= Date.UTC(year, month)) throw nonexistent();
    return start;
  }

  private yearOf(written: number): number {
    if (written < 1970) throw placeholder();
    if (written <= LAST_LIKELY_YEAR || NEVER_YEARS.includes(written)) return written;

    const converted = written - BUDDHIST_ERA;
    const couldBeBuddhist = converted >= 1970 && converted <= LAST_LIKELY_YEAR;
    const { calendar } = this.options;
    if (calendar === 'buddhist' && couldBeBuddhist) return converted;
    if (calendar === 'gregorian') return written;
    throw new Error(
      couldBeBuddhist
        ? `has the year ${written}; give --calendar buddhist if that is ${converted}`
        : 'has a year that seems too far off; give --calendar gregorian if the year is right',
    );
  }

  private monthAndDay({ month, day, first, second, monthName }: Parts): [number, number] {
    if (monthName) {
      const index = MONTHS.split(' ').findIndex((name) => name.startsWith(monthName.toLowerCase()));
      return [index + 1, Number(day)];
    }
    if (!first) return [Number(month), Number(day)];

    const [one, other] = [Number(first), Number(second)];
    const { dateOrder } = this.options;
    if (!dateOrder && one !== other && one <= 12 && other <= 12) {
      throw new Error('could be day/month or month/day; give --date-order dmy or mdy');
    }
    const dayFirst = dateOrder ? dateOrder === 'dmy' : one > 12;
    return dayFirst ? [other, one] : [one, other];
  }

  private inZone(wallClock: number, writtenZone?: string): number {
    if (writtenZone) {
      const offset = parseOffset(writtenZone);
      if (offset === undefined) throw new Error('has a zone that is not an offset such as +08:00');
      return wallClock - offset;
    }
    if (!this.zone) {
      // These times are placeholders or mean "never", whatever their zone.
      if (wallClock < EARLIEST || wallClock >= Date.UTC(9999, 11, 31)) return wallClock;
      throw new Error('has no time zone; give one, as in --timezone Asia/Singapore');
    }
    const [instant, other] = this.zone.instantsOf(wallClock);
    if (instant === undefined || other !== undefined) {
      const { name } = this.zone;
      throw new Error(`is skipped or repeated when clocks change in ${name}; add its offset`);
    }
    return instant;
  }
}

function timeOfDay([, hour = '0', minute = '0', second = '0', fraction = '', half]: string[]) {
  if (half && Number(hour) > 12) throw new Error(UNREADABLE);
  const hours = half ? (Number(hour) % 12) + (half.toLowerCase() === 'p' ? 12 : 0) : Number(hour);
  if (hours > 23 || Number(minute) > 59 || Number(second) > 59) throw nonexistent();
  const seconds = (hours * 60 + Number(minute)) * 60 + Number(second);
  return seconds * 1000 + Number(fraction.padEnd(3, '0').slice(0, 3));
}

function placeholder(): PlaceholderTime {
  return new PlaceholderTime(
    'is not a real time; it is a zero date, a placeholder, or from another calendar',
  );
}

function nonexistent(): Error {
  return new Error('is not a date and time that exists');
}
