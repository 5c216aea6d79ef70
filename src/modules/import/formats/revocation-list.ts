import { messageOf } from '../../../platform';
import { readId, unwrappedTextOf } from '../values/cells';
import { SqlClientLines } from './sql-client-lines';
import { normalizeName } from '../columns/column-mapping';
import { DELIMITERS, splitLine } from './csv-header';
import { type BadRow, badRow, parseLines } from './rows';
import type { TextFile } from '../sources/text-file';

/** The headings of the column to read from a table, in order of preference. */
const HEADINGS = [
  /^((access)?tokens?|(访问)?令牌)$/,
  /^(authori[sz]ation|auth|revoked)ids?$/,
  /^ids?$/,
];
/** A comment, Excel's hint of a separator, or the bracket of a JSON array. */
const NO_ENTRY = /^(#(?!N\/A)|sep=.?$|[[\]]$)/;
/** Empty columns, table borders and list commas leave these characters around a value. */
const PADDING = /^[\s,;|\p{Cc}]+|[\s,;|\p{Cc}]+$/gu;
const WRAPPED = /^(?:"(.*)"|'(.*)'|\{([\da-f-]{36})\})$/i;
const MAX_LENGTH = 128;
const MAX_LINE_LENGTH = 4096;

interface Entry {
  line: number;
  /** An authorization's id, or an access token. */
  text: string;
}

/** Reads a list, or one column of a table, as editors, spreadsheets and SQL clients save it. */
export function readRevocationList(file: TextFile): AsyncGenerator<(Entry | BadRow)[]> {
  const clientLines = new SqlClientLines();
  let pick: ((line: string) => string) | undefined;
  return parseLines(file, (written, line): (Entry | BadRow)[] => {
    const bare = written.slice(0, MAX_LINE_LENGTH).replace(PADDING, '');
    if (!bare || bare === '""' || NO_ENTRY.test(bare)) return [];
    const problems = clientLines.read(bare, line);
    if (problems) return problems;
    const picker = pickerFor(written);
    if (picker) {
      pick = picker;
      return [];
    }

    clientLines.countRow();
    const text = unwrappedTextOf((pick?.(written) ?? bare).replace(WRAPPED, '$1$2$3'));
    try {
      return [{ line, text: readValue(text) }];
    } catch (error) {
      return [badRow(line, messageOf(error), 'value')];
    }
  });
}

/** If the line is a header, returns a function that takes the value from each line below it. */
function pickerFor(header: string): ((line: string) => string) | undefined {
  if (/\d{4}/.test(header)) return undefined;
  const { delimiter, names } = DELIMITERS.map((delimiter) => ({
    delimiter,
    names: splitLine(header, delimiter).map(normalizeName),
  })).reduce((best, next) => (next.names.length > best.names.length ? next : best));
  const index = HEADINGS.map((heading) => names.findIndex((name) => heading.test(name))).find(
    (found) => found >= 0,
  );
  if (index === undefined) return undefined;

  return (line) => {
    const cells = splitLine(line, delimiter);
    return cells.slice(names.length).some(Boolean) ? line : (cells[index] ?? '');
  };
}

function readValue(text: string | undefined): string {
  if (text === undefined) throw new Error('is missing');
  if (text.length > MAX_LENGTH || /[\s,;"\p{Cc}\uFFFD]/u.test(readId(text))) {
    throw new Error(
      'is not one id or access token; write one on each line, or name the column id or accessToken',
    );
  }
  return text;
}
