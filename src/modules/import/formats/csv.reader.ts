import { CsvError, parse } from 'csv-parse';
import {
  hiddenLineBreaks,
  hideEscapes,
  revealEscapes,
  seemEscaped,
  showsEscapes,
} from './backslashes';
import { SqlClientLines } from './sql-client-lines';
import { dialect, findHeader, type Header, unquoted } from './csv-header';
import { FIELDS, REQUIRED_FIELDS } from '../columns/fields';
import {
  badRow,
  truncatedGzip,
  MAX_ROW_LENGTH,
  type RawRow,
  type FormatInput,
  type FormatReader,
} from './rows';
import { LINE_BREAK } from '../sources/text-file';
import { transformPieces } from '../sources/transform-pieces';

export class CsvReader implements FormatReader {
  readonly name: string;
  private readonly header: Header;
  private readonly hasEscapes: boolean;
  /** True for a file with tabs or `\N`. Such files often have escapes, even if none is certain. */
  private readonly mayHaveEscapes: boolean;
  private readonly clientLines = new SqlClientLines();
  private line: number;
  private shortestLastCell = Infinity;

  constructor(private readonly input: FormatInput) {
    const { file, mapping, options } = input;
    this.header = findHeader(file.head, mapping);
    this.line = this.header.line;
    this.hasEscapes = options.escape ? options.escape === 'backslash' : showsEscapes(file.head);
    this.mayHaveEscapes = this.header.delimiter === '\t' || /[,;|]\\N[,;|\r\n]/.test(file.head);
    this.name = this.hasEscapes ? 'CSV with backslash escapes' : 'CSV';
  }

  async *rows(): AsyncGenerator<RawRow[]> {
    this.input.observer.found(this.header.columns);
    const parser = parse(dialect(this.header.delimiter));
    // The last record is checked differently if no line break follows it. So each record is kept
    // back until the next one, or the end of the file, has been read.
    let previous: string[] | undefined;
    const advance = (next?: string[], lacksLineBreak = false) => {
      const rows = previous ? this.rowOf(previous, lacksLineBreak) : [];
      previous = next;
      return rows;
    };
    try {
      for await (const records of transformPieces<string[]>(parser, this.text())) {
        yield records.flatMap((record) => advance(record));
      }
      yield advance(undefined, this.input.file.endsInMidLine);
    } catch (error) {
      if (!(error instanceof CsvError)) throw error;
      yield advance();
      const message = `has an unclosed quote, or is cut short or over ${MAX_ROW_LENGTH} characters; nothing after it was read`;
      yield [badRow(this.line, message)];
    }
    if (this.input.file.bytes.isCutShort) yield [truncatedGzip(this.line)];
  }

  private async *text(): AsyncGenerator<string> {
    let toSkip = this.header.offset;
    for await (const piece of this.input.file.pieces()) {
      const text = piece.slice(toSkip);
      toSkip = Math.max(0, toSkip - piece.length);
      if (text) yield this.hasEscapes ? hideEscapes(text) : text;
    }
  }

  private rowOf(record: string[], lacksLineBreak: boolean): RawRow[] {
    const { columns, delimiter } = this.header;
    const line = this.line;
    const text = record.join(delimiter);
    const breaks = text.match(LINE_BREAK)?.length ?? 0;
    this.line += 1 + breaks + (this.hasEscapes ? hiddenLineBreaks(text) : 0);

    const values = record.map((cell) => unquoted(this.hasEscapes ? revealEscapes(cell) : cell));
    const filled = values.filter((value) => /[^\s\p{Cc}]/u.test(value));
    const isHeader = columns.every(({ heading }, index) => heading === values[index]);
    if (filled.length === 0 || isHeader || line === this.header.line) return [];
    // A line with few cells, or with no letter or digit, may be a row count or a table's border.
    if (filled.length < REQUIRED_FIELDS.length - 2 || !/[\p{L}\d]/u.test(text)) {
      const problems = this.clientLines.read(filled.join(delimiter), line);
      if (problems) return problems;
    }

    this.clientLines.countRow();
    const problem =
      (breaks > 0 ? this.checkOpenQuote(record) : undefined) ??
      this.checkEscapes(record) ??
      this.checkExtraCells(values) ??
      this.checkTruncation(values, lacksLineBreak, line);
    return [problem ? badRow(line, problem) : { line, columns, values }];
  }

  /** A cell with line breaks and a row's worth of separators has swallowed other rows. */
  private checkOpenQuote(record: string[]): string | undefined {
    const { columns, delimiter } = this.header;
    const leastCells = columns.findLastIndex(({ fields }) =>
      fields.some((field) => FIELDS[field].isRequired),
    );
    const swallows = (cell: string) =>
      /[\r\n]/.test(cell) && cell.split(delimiter).length > leastCells;
    if (!record.some(swallows)) return undefined;
    return `has a quote left open, which runs on to line ${this.line - 1}; none of those lines was read`;
  }

  private checkEscapes(record: string[]): string | undefined {
    if (this.hasEscapes || this.input.options.escape) return undefined;
    const isMiscounted = record.length !== this.header.columns.length;
    if (!seemEscaped(record, isMiscounted, this.mayHaveEscapes)) return undefined;
    return 'seems to have backslash escapes; give --escape backslash, or --escape none';
  }

  private checkExtraCells(values: string[]): string | undefined {
    const { length } = this.header.columns;
    if (!values.slice(length).some((value) => /[^\p{Cc}]/u.test(value))) return undefined;
    return `has ${values.length} cells under ${length} headings; is a quote missing?`;
  }

  /** Half a token must not be imported, and neither must a row that has lost its status. */
  private checkTruncation(
    values: string[],
    lacksLineBreak: boolean,
    line: number,
  ): string | undefined {
    const { columns } = this.header;
    const [last, cell = ''] = [columns[values.length - 1], values.at(-1)];
    const kinds = last?.fields.map((field) => FIELDS[field].kind) ?? [];
    const absent = columns.slice(values.length);
    if (absent.some(({ heading }) => heading)) {
      // Some exporters leave out the empty cells at the end of a row, which is usually harmless.
      const isRisky = absent.some(({ statusColumn }) => statusColumn) || kinds.includes('id');
      if (!lacksLineBreak && !isRisky) return undefined;
      return `is cut short: it has ${values.length} cells under ${columns.length} headings`;
    }

    if (!lacksLineBreak) {
      if (cell) this.shortestLastCell = Math.min(this.shortestLastCell, cell.length);
      return undefined;
    }
    const hasFixedLength = kinds.some((kind) => ['id', 'expiry', 'past'].includes(kind));
    const shortest = this.shortestLastCell;
    if (hasFixedLength && cell && cell.length < shortest && shortest < Infinity) {
      return `seems cut short in ${last?.heading}; if it is whole, end the file with a line break`;
    }
    if (last && (kinds.length > 0 || last.statusColumn) && (kinds.includes('id') || !cell)) {
      this.input.observer.warned(`Line ${line} has no line break. Check that the file is whole.`);
    }
    return undefined;
  }
}
