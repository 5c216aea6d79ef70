import type { Command } from 'commander';
import { EarlyCancellationsService } from '../../modules/authorizations';
import { type ImportOptions, ImportService, ImportTally } from '../../modules/import';
import { ACTOR, type CommandContext } from './command-context';
import { addFileCommand, READING_OBSERVER } from './file-command';
import { reportProgress } from './file-report';
import { EXIT, formatCount, print, showProgress } from './terminal';

export function addImport(program: Command, context: CommandContext): void {
  addFileCommand(program, 'import')
    .description('register existing authorizations, live or revoked; safe to run again')
    .option('--dry-run', 'check every row, and store nothing')
    .action((file: string, options: ImportOptions, command: Command) =>
      context.withService(command, async (app) => {
        let soFar = new ImportTally();
        const signal = context.stop.gracefully(() => {
          summarise(soFar, 0, options.dryRun);
        });
        const service = app.get(ImportService);
        const given = { ...options, signal };
        const tally = await service.import(file, ACTOR, given, {
          ...READING_OBSERVER,
          progressed(tally, fraction) {
            soFar = tally;
            return reportProgress(tally.created + tally.existing + tally.refused, fraction);
          },
        });
        summarise(tally, await app.get(EarlyCancellationsService).count(), options.dryRun);
        if (tally.refused > 0) process.exitCode = EXIT.foundProblems;
      }),
    );
}

function summarise(tally: ImportTally, waiting: number, dryRun = false): void {
  const { created, existing, refused } = tally;
  const verb = dryRun ? 'Dry run: would import' : 'Imported';
  showProgress('');
  print(
    `${verb} ${formatCount(created)}, already on record ${formatCount(existing)}, refused ${formatCount(refused)}.`,
  );

  const details = [
    ['Revoked in the file, so stored as revoked with no notice', tally.history],
    ['Revoked in the file and live here, so revoked with a notice', tally.caughtUp],
    ['Canceled before they arrived, so revoked with a notice', tally.canceledEarly],
    [`Early cancellations waiting for a token${dryRun ? ', before the import' : ''}`, waiting],
  ] as const;
  for (const [what, number] of details) if (number > 0) print(`${what}: ${formatCount(number)}.`);
}
