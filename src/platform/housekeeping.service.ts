import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Settings } from './config/settings';
import { JsonLogger } from './json-logger';

const INTERVAL_MS = 10 * 60_000;
const BATCH_SIZE = 1000;

/** Deletes at most `limit` rows that are no longer needed, and says how many it deleted. */
type Chore = (limit: number) => Promise<number>;

/** Runs each module's clean-up on workers, in batches that hold no lock for long. */
@Injectable()
export class HousekeepingService implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly chores = new Map<string, Chore>();
  private timer?: NodeJS.Timeout;
  private stopped = false;

  constructor(
    private readonly settings: Settings,
    private readonly logger: JsonLogger,
  ) {}

  add(name: string, chore: Chore): void {
    this.chores.set(name, chore);
  }

  onApplicationBootstrap(): void {
    if (!this.settings.serve.has('worker')) return;
    this.timer = setInterval(() => void this.run(), INTERVAL_MS);
  }

  onModuleDestroy(): void {
    this.stopped = true;
    clearInterval(this.timer);
  }

  async run(): Promise<void> {
    for (const [name, chore] of this.chores) {
      try {
        let deleted = BATCH_SIZE;
        while (deleted === BATCH_SIZE && !this.stopped) deleted = await chore(BATCH_SIZE);
      } catch (error) {
        this.logger.warn('clean-up failed', { chore: name, error });
      }
    }
  }
}
