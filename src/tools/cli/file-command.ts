import { type Command, Option } from 'commander';
import type { ReadingObserver } from '../../modules/import';
import { sandboxOption } from './command-context';
import { reportBadRow } from './file-report';
import { printError } from './terminal';

const repeatable = (value: string, earlier: string[] = []) => [...earlier, value];
const choice = (flags: string, description: string, ...choices: string[]) =>
  new Option(flags, description).choices(choices);

/** Adds a command that reads a file of authorizations, with the options that say how to read it. */
export function addFileCommand(program: Command, name: string): Command {
  return program
    .command(name)
    .argument('<file>', 'CSV or JSON Lines, gzipped or not; - for standard input')
    .option('--column <field=heading>', 'the heading of a field; repeatable', repeatable)
    .option('--status <word=live|revoked>', 'what a status value means; repeatable', repeatable)
    .option('--ignore <heading>', 'do not read this column; repeatable', repeatable)
    .option('--timezone <zone>', 'for times with no zone: Asia/Singapore, or +08:00')
    .addOption(choice('--date-order <order>', 'for dates like 01/02/2027', 'dmy', 'mdy'))
    .addOption(choice('--calendar <name>', 'for years like 2568', 'buddhist', 'gregorian'))
    .addOption(choice('--escape <style>', 'for CSV with \\" or \\\\ in it', 'backslash', 'none'))
    .option('--encoding <name>', 'for a file that is not UTF-8, UTF-16 or Windows-1252')
    .addOption(sandboxOption());
}

/** Says on standard error how the file is being read. */
export const READING_OBSERVER: ReadingObserver = {
  opened({ format, encoding }) {
    printError(`Reading ${format} in ${encoding}.`);
  },
  found(columns) {
    const others = columns.filter(({ heading, fields }) => heading && fields.length === 0);
    const statusColumns = others.filter(({ statusColumn }) => statusColumn);
    const ignored = others.filter(({ statusColumn }) => !statusColumn);
    listColumns('Reading whether a row is live from', statusColumns);
    listColumns('Ignoring the columns', ignored);
  },
  warned: printError,
  refused: reportBadRow,
};

function listColumns(title: string, columns: { heading: string }[]): void {
  const headings = columns.map(({ heading }) => heading).join(', ');
  if (headings) printError(`${title}: ${headings}`);
}
