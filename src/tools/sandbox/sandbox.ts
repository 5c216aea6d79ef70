import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { destination } from 'pino';
import { type NestModule, readEnvFile, SetupError } from '../../platform';
import { generateCredentials, isListening, loadOrCreate } from '../simulator';
import { EmbeddedPostgres } from './embedded-postgres';
import { LocalService } from './local-service';
import { addSampleHistory } from './sample-history';
import { addSamples } from './samples';
import { SandboxPageModule } from './sandbox-page.module';
import { SANDBOX_STAFF } from './sandbox-staff.controller';
import { WebhookReceiver } from './webhook-receiver';
import { welcomeMessage } from './welcome';

interface SandboxOptions {
  folder: string;
  /** This file exists while the sandbox runs. Commands with `--sandbox` read their settings from it. */
  settingsFile: string;
  port: string;
  modules: NestModule[];
  /** The wallet's own theme, logo and messages, to preview. */
  walletAssetsDir?: string;
}

/** The sandbox takes no settings but these options, so it cannot reach a real database or Alipay+. */
export async function startSandbox(options: SandboxOptions) {
  const { folder, settingsFile, port, modules, walletAssetsDir = '' } = options;
  await assertCanStart(port, settingsFile);
  const credentials = loadOrCreate(join(folder, 'credentials.json'), generateCredentials);
  const service = new LocalService(credentials);
  const postgres = new EmbeddedPostgres(join(folder, 'postgres'));
  const journal = new EmbeddedPostgres(join(folder, 'journal'));
  const receiver = new WebhookReceiver();
  const logFile = join(folder, 'service.log');

  const [databaseUrl, journalUrl] = await Promise.all([postgres.start(), journal.start()]);
  await service.start({
    databaseUrl,
    modules: [...modules, SandboxPageModule.for(service, receiver)],
    environment: {
      PORT: port,
      JOURNAL_DATABASE_URL: journalUrl,
      WEBHOOKS: await receiver.start(),
      WALLET_ASSETS_DIR: walletAssetsDir,
    },
    staff: SANDBOX_STAFF,
    log: destination({ dest: logFile, append: false }),
  });
  await addSamples(service);
  await addSampleHistory(service.app);

  const settings = { ...service.environment, PORT: new URL(service.url).port };
  const lines = Object.entries(settings).map(([name, value]) => `${name}='${value}'\n`);
  writeFileSync(settingsFile, lines.join(''), { mode: 0o600 });

  return {
    welcome: await welcomeMessage(service, folder, logFile, postgres.programs.description),
    async stop() {
      rmSync(settingsFile, { force: true });
      await service.stop();
      receiver.stop();
      await Promise.all([postgres.stop(), journal.stop()]);
    },
  };
}

async function assertCanStart(port: string, settingsFile: string): Promise<void> {
  if (!/^\d{1,5}$/.test(port) || Number(port) > 65_535) {
    throw new SetupError('The port must be a number from 0 to 65535.');
  }
  if (existsSync(settingsFile)) {
    // `kill -9` leaves the file behind, so also check that the simulator still listens on its port.
    const { ALIPAY_BASE_URL: simulator, PORT: running } = readEnvFile(settingsFile);
    if (simulator && (await isListening(Number(new URL(simulator).port)))) {
      throw new SetupError(
        `This folder's sandbox is already running, and port ${running} is taken by it.`,
      );
    }
  }
  if (await isListening(Number(port))) {
    throw new SetupError(`Port ${port} is taken. Free it, or choose another with --port or PORT.`);
  }
}
