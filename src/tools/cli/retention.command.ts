import type { Command } from 'commander';
import { RetentionService, RetentionTally } from '../../modules/privacy';
import { ACTOR, type CommandContext, sandboxOption } from './command-context';
import { EXIT, formatCount, print, printError, showProgress } from './terminal';

export function addRetention(program: Command, context: CommandContext): void {
  program
    .command('retention')
    .description('erase the records that ended more than RETENTION_DAYS ago')
    .addOption(sandboxOption())
    .command('apply')
    .description('do now what a worker does in the background; safe while serving')
    .option('--dry-run', 'count the records, and change nothing')
    .action(({ dryRun }: { dryRun?: boolean }, command: Command) =>
      context.withService(command, async (app) => {
        const tally = new RetentionTally();
        const headline = () => `${dryRun ? 'Would erase' : 'Erased'} ${formatCount(tally.erased)}.`;
        const summarise = () => {
          showProgress('');
          print(headline());
          reportWhatIsLeft(tally);
        };
        const signal = context.stop.gracefully(summarise);
        const run = { actor: ACTOR, dryRun, tally, signal };
        await app.get(RetentionService).applyToAll(run, () => {
          showProgress(headline());
        });
        signal.throwIfAborted();
        summarise();
      }),
    );
}

function reportWhatIsLeft({ waiting, skipped, failedStores }: RetentionTally): void {
  if (waiting > 0) {
    print(`Kept ${formatCount(waiting)} for now, because a delivery is pending or has failed.`);
  }
  for (const store of failedStores) {
    printError(`The store "${store}" could not be cleared. A worker keeps trying.`);
  }
  if (skipped > 0) {
    printError(`Skipped ${formatCount(skipped)} that could not be erased now. Run this again.`);
  }
  if (skipped + failedStores.length > 0) process.exitCode = EXIT.foundProblems;
}
