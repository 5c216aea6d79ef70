import type { Command } from 'commander';
import { KeyRotationService } from '../../modules/authorizations';
import { type CommandContext, sandboxOption } from './command-context';
import { EXIT, formatCount, print, printError, showProgress } from './terminal';

export function addReencrypt(program: Command, context: CommandContext): void {
  program
    .command('reencrypt')
    .description(
      're-encrypt stored tokens with the first of TOKEN_ENCRYPTION_KEYS; safe while serving',
    )
    .addOption(sandboxOption())
    .action((_options, command: Command) =>
      context.withService(command, async (app) => {
        const rotation = app.get(KeyRotationService);
        summarise(await context.stop.inSteps(summarise, (steps) => rotation.reencrypt(steps)));

        for (const id of await rotation.checkKeys()) {
          printError(`The tokens of authorization ${id} are damaged and cannot be decrypted.`);
          process.exitCode = EXIT.foundProblems;
        }

        const stillUsed = await rotation.oldKeysInUse();
        if (stillUsed.length === 0) {
          print('Only the first key is in use. Keep the others for as long as you keep backups.');
          return;
        }
        printError(
          `Still in use: ${stillUsed.join(', ')}. Check that the new key is the first key on every instance, then run this again.`,
        );
        process.exitCode = EXIT.foundProblems;
      }),
    );
}

function summarise(moved: number): void {
  showProgress('');
  print(`Re-encrypted ${formatCount(moved)}.`);
}
