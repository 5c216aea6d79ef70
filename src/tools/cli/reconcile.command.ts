import { Command } from 'commander';
import { type ReadingOptions, ReconciliationService } from '../../modules/import';
import { CommandContext } from './command-context';
import { addFileCommand, READING_OBSERVER } from './file-command';
import { reportBadRow, reportProgress } from './file-report';
import { EXIT, formatCount, printError } from './terminal';

export function addReconcile(program: Command, context: CommandContext): void {
  addFileCommand(program, 'reconcile')
    .description(
      "list as CSV how another system's export differs from the records; changes nothing",
    )
    .action((file: string, options: ReadingOptions, command: Command) =>
      context.withService(command, async (app) => {
        const found = { differences: 0, unreadable: 0 };
        const signal = context.stop.gracefully();
        let heading = 'difference,line,authorizationId\n';
        const write = (lines: string[]) => {
          const text = heading + lines.join('');
          heading = '';
          return new Promise((resolve) => process.stdout.write(text, resolve));
        };

        await app.get(ReconciliationService).reconcile(
          file,
          { ...options, signal },
          {
            ...READING_OBSERVER,
            refused(row) {
              found.unreadable++;
              reportBadRow(row);
            },
            async compared(differences, rows, fraction) {
              found.differences += differences.length;
              await write(
                differences.map(
                  ({ kind, line, authorizationId }) => `${[kind, line, authorizationId].join()}\n`,
                ),
              );
              await reportProgress(rows, fraction);
            },
          },
        );
        await write([]);
        printError(
          `Differences: ${formatCount(found.differences)}. Rows that could not be read: ${formatCount(found.unreadable)}.`,
        );
        if (found.differences + found.unreadable > 0) process.exitCode = EXIT.foundProblems;
      }),
    );
}
