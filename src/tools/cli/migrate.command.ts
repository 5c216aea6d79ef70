import type { Command } from 'commander';
import { prepareJournal } from '../../modules/journal';
import { readDatabaseUrl, readJournalUrl } from '../../platform';
import { migrate } from '../../platform/database';
import { type CommandContext, sandboxOption } from './command-context';
import { print } from './terminal';

export function addMigrate(program: Command, context: CommandContext): void {
  program
    .command('migrate')
    .description('bring the database and its journal up to date; needs only their URLs')
    .addOption(sandboxOption())
    .action(async (_options, command: Command) => {
      const environment = context.environment(command);
      const [url, journalUrl] = [readDatabaseUrl(environment), readJournalUrl(environment)];
      await migrate(url, context.modules, print, context.stop.gracefully());
      print('The database is up to date.');
      if (!journalUrl) return;
      await prepareJournal(url, journalUrl);
      print('The journal is ready.');
    });
}
