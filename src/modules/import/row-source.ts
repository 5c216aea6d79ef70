import { Clock } from '../../platform';
import { ColumnMapping, type ColumnOptions } from './columns/column-mapping';
import { readerFor } from './formats/formats';
import type { BadRow, FormatObserver, FormatOptions } from './formats/rows';
import { TextFile } from './sources/text-file';
import { type GoodRow, type RowOptions, RowReader } from './values/row-reader';

export interface ReadingOptions extends ColumnOptions, FormatOptions, RowOptions {
  encoding?: string;
  /** Stops the reading with an `AbortError`. */
  signal?: AbortSignal;
}

export interface ReadingObserver extends FormatObserver {
  opened(file: { format: string; encoding: string }): void;
  refused(row: BadRow): void;
}

/**
 * Opens a file of authorizations. `sources/` turns bytes into text, `formats/` splits the text into
 * cells, `columns/` says what each cell means, and `values/` checks and converts it.
 */
export async function openRows(
  path: string,
  options: ReadingOptions,
  observer: ReadingObserver,
  clock: Clock,
) {
  const mapping = new ColumnMapping(options);
  const rowReader = new RowReader(mapping, options, clock);
  const file = await TextFile.open(path, options.encoding, options.signal);
  const format = readerFor({ file, mapping, options, observer });
  observer.opened({ format: format.name, encoding: file.encoding });

  async function* pieces(): AsyncGenerator<(GoodRow | BadRow)[]> {
    for await (const rows of format.rows()) {
      yield rows.map((raw) => ('problems' in raw ? raw : rowReader.read(raw)));
    }
  }
  return { pieces: pieces(), fractionRead: () => file.bytes.fractionRead };
}
