import { setTimeout as sleep } from 'node:timers/promises';
import type { INestApplication } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { type ServiceOptions, settingsFor, startApp } from '../../app';
import { prepareJournal } from '../../modules/journal';
import { Clock, type Environment, Log, type StaffSettings, stdout } from '../../platform';
import { migrate } from '../../platform/database';
import { AlipaySimulator, Callers, type Credentials, environmentFor } from '../simulator';

const SETTLE_TIMEOUT_MS = 15_000;

interface LocalOptions extends ServiceOptions {
  databaseUrl: string;
  /** @internal The sandbox's staff sign-in, which cannot be configured through settings. */
  staff?: StaffSettings;
  log?: { write(line: string): void };
}

/** Runs the real service in this process, on loopback, with the simulator in place of Alipay+. */
export class LocalService extends Callers {
  /** The running Nest app. Use `app.get(MyService)` to reach a provider. */
  app!: INestApplication;
  /** The settings that the service runs with. */
  environment!: Environment;

  /** @internal */
  constructor(
    credentials: Credentials,
    private readonly appClock = new Clock(),
  ) {
    const now = () => appClock.now();
    super('', credentials, new AlipaySimulator(credentials, now), now);
  }

  /** @internal */
  async start({ databaseUrl, log: output, staff, ...options }: LocalOptions): Promise<void> {
    const alipayUrl = await this.alipay.start();
    try {
      this.environment = {
        ...environmentFor(this.credentials, databaseUrl, alipayUrl),
        ...options.environment,
      };
      const settings = settingsFor({ ...options, environment: this.environment });
      if (staff) Object.assign(settings, { staff });
      const log = Log.to(output ?? stdout, output ? settings.logLevel : 'silent');
      const { url, journalUrl } = settings.database;
      await migrate(url, options.modules);
      if (journalUrl) await prepareJournal(url, journalUrl);
      this.app = await startApp({ settings, log, clock: this.appClock }, options);
      this.url = await this.app.getUrl();
    } catch (error) {
      await this.alipay.stop();
      throw error;
    }
  }

  /** Waits until every delivery has succeeded or failed for good. Waiting retries run at once. */
  async settle(): Promise<void> {
    const database = this.app.get(DataSource);
    const giveUpAt = Date.now() + SETTLE_TIMEOUT_MS;
    await database.query(
      `UPDATE deliveries SET next_attempt_at = now(), pause_until = NULL
       WHERE status = 'PENDING' AND last_error IS NOT NULL AND unfinished_attempts = 0`,
    );
    for (;;) {
      const [pending] = await database.query<{ subscriber: string; error: string | null }[]>(
        `SELECT subscriber, last_error AS error FROM deliveries WHERE status = 'PENDING' LIMIT 1`,
      );
      if (!pending) return;
      if (Date.now() > giveUpAt) {
        throw new Error(
          `A delivery to ${pending.subscriber} is still pending: ${pending.error ?? 'no attempt has ended'}`,
        );
      }
      await sleep(10);
    }
  }

  async stop(): Promise<void> {
    // Stop the simulator first. Otherwise the app would wait for any call that the simulator stalls.
    await this.alipay.stop();
    await this.app.close();
  }
}
