import { existsSync } from 'node:fs';
import { Command, CommanderError } from 'commander';
import type { ServiceOptions } from '../../app';
import {
  codeOf,
  DomainError,
  InvalidSettings,
  messageOf,
  SetupError,
  VERSION,
} from '../../platform';
import { explainLockTimeout, isDatabaseOutage } from '../../platform/database';
import { CommandContext, SANDBOX_SETTINGS } from './command-context';
import { addCustomer } from './customer.command';
import { addDeliveries } from './deliveries.command';
import { addDoctor } from './doctor.command';
import { addImport } from './import.command';
import { addKeygen } from './keygen.command';
import { failOnLostOutput } from './lost-output';
import { addMigrate } from './migrate.command';
import { addReconcile } from './reconcile.command';
import { addReencrypt } from './reencrypt.command';
import { addRetention } from './retention.command';
import { addRevoke } from './revoke.command';
import { addSandbox } from './sandbox.command';
import { addServe } from './serve.command';
import { addSimulator } from './simulator.command';
import { addTeamCommand, type ServiceCommand } from './team.command';
import { EXIT, printError } from './terminal';
import { refuseEmptyValues, refuseUnclearFlags } from './unclear-arguments';

const COMMANDS = [
  addSandbox,
  addSimulator,
  addServe,
  addMigrate,
  addKeygen,
  addDoctor,
  addImport,
  addReconcile,
  addRevoke,
  addDeliveries,
  addCustomer,
  addRetention,
  addReencrypt,
];

/** The system's codes for a file or folder that is missing, forbidden, of the wrong kind or full. */
const FILE_PROBLEM = /^E(ACCES|PERM|ROFS|NOENT|EXIST|ISDIR|NOTDIR|NOSPC|DQUOT)$/;

export interface CliOptions extends ServiceOptions {
  commands?: ServiceCommand[];
}

/** Runs `mpp-auth` on the process's arguments, with a team's modules in every command. */
export async function runCli({ commands = [], ...options }: CliOptions = {}): Promise<void> {
  const program = new Command('mpp-auth')
    .description("Keeps a wallet's Alipay+ Auto Debit authorizations, and ends them.")
    .version(VERSION)
    .addHelpText(
      'afterAll',
      '\nExit codes: 0 done, 1 it ran and found problems, 2 it could not run, 130 or 143 a signal stopped it.',
    )
    .configureHelp({ showGlobalOptions: true })
    .exitOverride();
  const context = new CommandContext(options);
  for (const add of COMMANDS) add(program, context);
  // An empty value may mean something to a team's command, so those are added after this.
  refuseEmptyValues(program);
  for (const command of commands) addTeamCommand(program, context, command);
  refuseUnclearFlags(program);

  failOnLostOutput();
  try {
    await context.stop.run(() => program.parseAsync());
  } catch (error) {
    if (error instanceof CommanderError && error.exitCode === 0) return;
    if (!(error instanceof CommanderError)) printError(explain(explainLockTimeout(error)));
    // A start that failed half-way may have left connections open.
    process.stderr.write('', () => process.exit(EXIT.cannotRun));
  }
}

function explain(error: unknown): string {
  if (error instanceof InvalidSettings && existsSync(SANDBOX_SETTINGS)) {
    return `${error.message}\nTo try a command on the running sandbox, add --sandbox.`;
  }
  if (error instanceof SetupError || error instanceof DomainError) return error.message;
  if (isDatabaseOutage(error)) {
    return `The database stopped answering: ${messageOf(error)}. It is safe to run this again.`;
  }
  if (FILE_PROBLEM.test(codeOf(error) ?? '')) {
    return (
      `A file or folder cannot be used (${messageOf(error)}). Check the path, this user's ` +
      'permissions and the free space. In a container, work in a volume that this user can write to.'
    );
  }
  return (error instanceof Error && error.stack) || messageOf(error);
}
