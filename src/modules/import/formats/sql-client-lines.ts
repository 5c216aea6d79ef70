import { type BadRow, badRow } from './rows';

/** A table's ruler or border, the end mark of COPY data, a Markdown fence, or SQL Server's footer. */
const DECORATION = /^([+|,;\s]*[-=][-=+|,;\s]*|\\\.|```\w*|Completion time: .*)$/;

const ROW_COUNTS = [
  /^\(?(\d+) (?:rows?|row\(s\)|records?|record\(s\))(?: affected| selected| in set.*)?[.)]?$/i,
  /^\((\d+) ?(?:行|列|個資料列|个).*\)$/,
  /^(?:\S+\s+exported|COPY) (\d+)(?: records?)?$/,
  /^#? ?(?:total|trailer|count|rows|records|eof|合计|总计|总笔数|总记录数)[a-z ]*[:：=,;|\s]+(\d+)(?: rows| records)?$/i,
];

/** Recognises the lines that SQL clients such as sqlcmd, psql and mysql write around the rows. */
export class SqlClientLines {
  private rows = 0;
  private rowsAtLastCount = 0;

  countRow(): void {
    this.rows++;
  }

  /** Returns undefined for an ordinary line. A row count that is wrong is returned as a problem. */
  read(text: string, line: number): BadRow[] | undefined {
    if (DECORATION.test(text)) return [];
    const stated = ROW_COUNTS.map((pattern) => pattern.exec(text)?.[1]).find(Boolean);
    if (stated === undefined) return undefined;

    const found = this.rows - this.rowsAtLastCount;
    this.rowsAtLastCount = this.rows;
    if (Number(stated) === found) return [];
    const message = `counts ${stated} rows, but has ${found}: the file is cut short, or has been changed`;
    return [badRow(line, message, 'file')];
  }
}
