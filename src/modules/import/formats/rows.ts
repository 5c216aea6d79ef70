import type { FieldProblem } from '../../../platform';
import type { Column, ColumnMapping } from '../columns/column-mapping';
import { LINE_BREAK, type TextFile } from '../sources/text-file';

/** A row with more characters than this is taken as a sign of a broken file. */
export const MAX_ROW_LENGTH = 64 * 1024;

/** A row as the file has it, with one value for each column. */
export interface Cells {
  line: number;
  columns: Column[];
  values: unknown[];
}

export interface BadRow {
  line: number;
  /** A message must not quote a cell, because any cell may be a token if the columns have shifted. */
  problems: FieldProblem[];
}

export type RawRow = Cells | BadRow;

/** Splits a file of one format into rows. Its constructor throws if the whole file is unreadable. */
export interface FormatReader {
  name: string;
  rows(): AsyncIterable<RawRow[]>;
}

export interface FormatInput {
  file: TextFile;
  mapping: ColumnMapping;
  options: FormatOptions;
  observer: FormatObserver;
}

export interface FormatOptions {
  escape?: 'backslash' | 'none';
}

export interface FormatObserver {
  /** Called with the columns that the reader sees for the first time. */
  found(columns: Column[]): void;
  warned(text: string): void;
}

export function badRow(line: number, message: string, field = 'row'): BadRow {
  return { line, problems: [{ field, message }] };
}

export function lockedRow(line: number): BadRow {
  const message =
    'was not revoked, because another database client has locked its record; run this again';
  return badRow(line, message);
}

export function truncatedGzip(line: number): BadRow {
  return badRow(line, 'is cut short: the gzip data end before this line', 'file');
}

/** Reads a format that has one row on each line. `parse` returns no row for a line that it skips. */
export async function* parseLines<Row>(
  file: TextFile,
  parse: (text: string, line: number) => Row[],
): AsyncGenerator<(Row | BadRow)[]> {
  let line = 0;
  for await (const piece of file.pieces()) {
    const lines = piece.split(LINE_BREAK);
    if (lines.at(-1) === '') lines.pop();
    yield lines.flatMap((text) => parse(text, ++line));
  }
  if (file.bytes.isCutShort) yield [truncatedGzip(line + 1)];
}
