import type { Command } from 'commander';
import { type CommandContext, SANDBOX_FOLDER, SANDBOX_SETTINGS } from './command-context';
import { EXIT, print } from './terminal';

// The sandbox is loaded on demand, so that a production process never loads its code.
const loadSandbox = () => import('../sandbox/index.js');

export function addSandbox(program: Command, context: CommandContext): void {
  const { modules, stop } = context;
  program
    .command('sandbox')
    .description('run everything on this machine, with PostgreSQL and an Alipay+ simulator')
    .option('--port <number>', 'where to listen', process.env.PORT ?? '3000')
    .action(async ({ port }: { port: string }, command: Command) => {
      const stopRequested = stop.requested();
      const { startSandbox } = await loadSandbox();
      const sandbox = await startSandbox({
        folder: SANDBOX_FOLDER,
        settingsFile: SANDBOX_SETTINGS,
        port,
        modules,
        walletAssetsDir: context.environment(command).WALLET_ASSETS_DIR,
      });
      print(sandbox.welcome);
      await stopRequested;
      await sandbox.stop();
    });

  program
    .command('demo')
    .description('play each flow against a throwaway sandbox, and check the outcomes')
    .action(async () => {
      const { playDemo } = await loadSandbox();
      const hasPassed = await playDemo(modules, print, stop.gracefully());
      if (!hasPassed) process.exitCode = EXIT.foundProblems;
    });
}
