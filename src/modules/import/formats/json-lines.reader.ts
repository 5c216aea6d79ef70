import { SqlClientLines } from './sql-client-lines';
import {
  adviceOnMissing,
  type Column,
  missingFields,
  repeatedField,
} from '../columns/column-mapping';
import { flatten, parseObject } from './json-values';
import {
  badRow,
  type Cells,
  type FormatInput,
  type FormatReader,
  MAX_ROW_LENGTH,
  parseLines,
  type RawRow,
} from './rows';

/** Further keys are still read, but the user is not told about them. */
const MAX_KEYS_ANNOUNCED = 500;
const COMMENT = /^(#|\/\/) [^{]*$/;

export class JsonLinesReader implements FormatReader {
  readonly name = 'JSON Lines';
  private readonly seen = new Map<string, Column>();
  /** Flags such as `active` from earlier rows. Some exporters leave out a flag that is false. */
  private readonly expectedFlags = new Map<string, Column>();
  private readonly clientLines = new SqlClientLines();
  private lastLine = 0;

  constructor(private readonly input: FormatInput) {}

  async *rows(): AsyncGenerator<RawRow[]> {
    yield* parseLines(this.input.file, (text, line) => this.rowOf(text, line));
    yield this.input.mapping
      .unmatchedHeadings(this.seen.values())
      .map((key) => badRow(this.lastLine, `has no key ${key}, which --column names`, 'file'));
  }

  private rowOf(text: string, line: number): RawRow[] {
    this.lastLine = line;
    if (!/[^\s\p{Cc}]/u.test(text)) return [];
    const isTooLong = text.length > MAX_ROW_LENGTH;
    const object = isTooLong ? undefined : parseObject(text);
    const problems = object ? undefined : this.clientLines.read(text.trim(), line);
    if (problems) return problems;
    if (COMMENT.test(text)) return [];

    this.clientLines.countRow();
    if (isTooLong) return [badRow(line, `has over ${MAX_ROW_LENGTH} characters`)];
    if (!object) return [badRow(line, 'is not one whole JSON object; is it cut short?')];

    const row = { line, ...flatten(object, this.input.mapping) };
    const twice = repeatedField(row.columns);
    if (twice) return [badRow(line, `has ${twice} twice`)];
    this.announceKeys(row);
    this.addAbsentFlags(row);
    return [row];
  }

  private announceKeys({ line, columns }: Cells): void {
    const fresh = columns.filter(({ heading }) => !this.seen.has(heading));
    if (fresh.length === 0 || this.seen.size > MAX_KEYS_ANNOUNCED) return;

    const missing = this.seen.size === 0 ? missingFields(columns) : [];
    for (const column of fresh) this.seen.set(column.heading, column);
    this.input.observer.found([...new Set(fresh)]);
    if (missing.length > 0) {
      this.input.observer.warned(
        `Line ${line} lacks ${missing.join(', ')}. ${adviceOnMissing(columns, missing)}`,
      );
    }
  }

  private addAbsentFlags({ columns, values }: Cells): void {
    for (const [index, column] of columns.entries()) {
      const isSet = values[index] === true || values[index] === 1;
      if (isSet && column.statusColumn?.isConclusive && column.statusColumn.kind !== 'ended') {
        this.expectedFlags.set(column.heading, column);
      }
    }
    for (const [heading, column] of this.expectedFlags) {
      if (columns.some((present) => present.heading === heading)) continue;
      columns.push(column);
      values.push(null);
    }
  }
}
