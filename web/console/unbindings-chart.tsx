import type { DayCount } from './api-types';
import { Table } from './parts';

export const SERIES = [
  { key: 'wallet', label: 'By customers' },
  { key: 'merchant', label: 'By merchants' },
  { key: 'backOffice', label: 'By the back office' },
] as const;

const DAY = new Intl.DateTimeFormat('en-GB', { day: 'numeric', month: 'short', timeZone: 'UTC' });
const dayName = ({ date }: DayCount) => DAY.format(new Date(date));

export const totalOf = (day: DayCount): number => day.wallet + day.merchant + day.backOffice;

/** Rounds up to a number whose half is whole and easy to read, for the top of the scale. */
function scaleFor(highest: number): number {
  const step = 2 * 10 ** Math.max(0, Math.floor(Math.log10(highest / 2)));
  return Math.max(1, Math.ceil(highest / step)) * step;
}

/** A stacked bar for each day. The table below it has the same numbers, for screen readers too. */
export function UnbindingsChart({ days }: { days: DayCount[] }) {
  const top = scaleFor(Math.max(...days.map(totalOf)));
  const labelled = [0, Math.floor(days.length / 2), -1].flatMap((index) => days.at(index) ?? []);
  const describe = (day: DayCount) =>
    [dayName(day), ...SERIES.map(({ key, label }) => `${label}: ${day[key]}`)].join('\n');
  return (
    <>
      <div class="chart" role="img" aria-label="A bar chart of each day's unbindings">
        <div class="scale">
          {[top, top / 2, 0].map((value) => (
            <span key={value}>{value.toLocaleString('en')}</span>
          ))}
        </div>
        <div class="bars">
          {days.map((day) => (
            <div key={day.date} title={describe(day)}>
              {SERIES.filter(({ key }) => day[key] > 0).map(({ key }) => (
                <span key={key} class={key} style={{ height: `${(100 * day[key]) / top}%` }} />
              ))}
            </div>
          ))}
        </div>
        <div class="dates">
          {labelled.map((day) => (
            <span key={day.date}>{dayName(day)}</span>
          ))}
        </div>
      </div>
      <details class="numbers">
        <summary>Show the numbers</summary>
        <Table
          label="Unbindings on each day"
          columns={['Day', ...SERIES.map(({ label }) => label)]}
        >
          {[...days].reverse().map((day) => (
            <tr key={day.date}>
              <td>{dayName(day)}</td>
              {SERIES.map(({ key }) => (
                <td key={key}>{day[key].toLocaleString('en')}</td>
              ))}
            </tr>
          ))}
        </Table>
      </details>
    </>
  );
}
