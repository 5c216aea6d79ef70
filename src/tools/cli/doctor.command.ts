import type { Command } from 'commander';
import { settingsFor } from '../../app';
import { PrivateKeySigner, Signer } from '../../modules/alipay-gateway';
import { UnusableEncryptionKey } from '../../modules/authorizations';
import { InvalidSettings, messageOf, readDatabaseUrl, readJournalUrl } from '../../platform';
import { type CommandContext, sandboxOption } from './command-context';
import {
  checkCache,
  checkDatabase,
  checkDatabaseTls,
  checkMigrations,
  checkSequences,
  checkSigningKeys,
  checkStaffSignIn,
  checkStoredTokens,
  checkWalletKeys,
  type Finding,
} from './doctor.checks';
import { checkGateway } from './doctor.gateway-check';
import { checkJournal } from './doctor.journal-check';
import { checkProxy } from './doctor.proxy-check';
import { checkIssuedTokens } from './doctor.token-check';
import { EXIT, print } from './terminal';

export function addDoctor(program: Command, context: CommandContext): void {
  program
    .command('doctor')
    .description('check the settings, keys, database and cache, and say how to mend each')
    .option('--gateway', 'also make one harmless signed call to ALIPAY_BASE_URL')
    .addOption(sandboxOption())
    .action(async ({ gateway }: { gateway?: boolean }, command: Command) => {
      const environment = context.environment(command);
      const settings = () => settingsFor({ ...context.options, environment });
      const databaseUrl = () => readDatabaseUrl(environment);

      const hasSettings = await check(
        'settings',
        true,
        () => `valid; serving ${[...settings().serve].join(', ')}`,
      );
      await check('signing keys', hasSettings, () => checkSigningKeys(settings()));
      await check('issued tokens', hasSettings, () => checkIssuedTokens(settings()));
      await check('wallet keys', hasSettings, () => checkWalletKeys(settings()));
      const staff = hasSettings && settings().staff;
      if (staff) await check('staff sign-in', true, () => checkStaffSignIn(staff, settings()));
      const proxyUrl = hasSettings && settings().alipay.proxyUrl;
      if (proxyUrl) await check('proxy', true, () => checkProxy(proxyUrl, settings()));
      const hasDatabase = await check('database', true, () => checkDatabase(databaseUrl()));
      await check('database TLS', hasDatabase, () => checkDatabaseTls(databaseUrl()));
      const hasSchema = await check('migrations', hasDatabase, () =>
        checkMigrations(databaseUrl(), context.modules),
      );
      await check('sequences', hasDatabase, () => checkSequences(databaseUrl()));
      const journalUrl = () => readJournalUrl(environment);
      const hasJournal = await check('journal', hasSchema, () =>
        checkJournal(databaseUrl(), journalUrl()),
      );
      const journal = hasJournal && journalUrl();
      if (journal) {
        await check('journal TLS', true, () => checkDatabaseTls(journal, 'JOURNAL_DATABASE_URL'));
      }
      let canStart = hasSettings && hasJournal;
      if (context.modules.length > 0) {
        canStart = await check('your modules', canStart, () => checkModules(context, command));
      }
      await check('stored tokens', canStart, () => context.withService(command, checkStoredTokens));
      await check('cache', hasSettings, () => checkCache(settings()));
      if (!gateway) return;
      // A team's signer may inject other providers, so it needs the whole application.
      await check('gateway', hasSettings && (canStart || !context.options.signer), () =>
        context.options.signer
          ? context.withService(command, (app) => checkGateway(settings(), app.get(Signer)))
          : checkGateway(settings(), new PrivateKeySigner(settings())),
      );
    });
}

async function checkModules(context: CommandContext, command: Command): Promise<Finding> {
  try {
    return await context.withService(command, () => Promise.resolve('they start'));
  } catch (error) {
    if (!(error instanceof UnusableEncryptionKey)) throw error;
    return { warning: 'They cannot be started until the next check passes.' };
  }
}

/** Runs one check and prints its result. Returns whether the checks that depend on it can run. */
async function check(
  name: string,
  canRun: boolean,
  run: () => Finding | Promise<Finding>,
): Promise<boolean> {
  const report = (mark: string, text: string) => {
    print(`${mark.padEnd(6)}${name.padEnd(15)}${text.replaceAll('\n', `\n${' '.repeat(21)}`)}`);
  };
  if (!canRun) {
    report('skip', 'mend the above first');
    return false;
  }
  try {
    const finding = await run();
    if (typeof finding === 'string') report('ok', finding);
    else report('warn', finding.warning);
    return true;
  } catch (error) {
    const advice =
      "Set them in the environment or in .env. The package's .env.example explains each.";
    const lines =
      error instanceof InvalidSettings ? [...error.problems, advice] : [messageOf(error)];
    report('FAIL', lines.join('\n'));
    process.exitCode = EXIT.foundProblems;
    return false;
  }
}
