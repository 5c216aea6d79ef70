import { Injectable } from '@nestjs/common';
import { BackgroundTasks } from './background-tasks';
import { Log } from './observability';
import { Pacer } from './pacer';

const INTERVAL_MS = 10 * 60_000;
const BATCH_SIZE = 1000;

/** Deletes at most `limit` rows that are no longer needed, and returns how many it deleted. */
type CleanUp = (limit: number, signal?: AbortSignal) => Promise<number>;

/** Runs each module's clean-up on workers, in batches that hold no lock for long. */
@Injectable()
export class HousekeepingService {
  private readonly cleanUps = new Map<string, CleanUp>();

  constructor(
    private readonly pacer: Pacer,
    private readonly log: Log,
    tasks: BackgroundTasks,
  ) {
    tasks.every('housekeeping', INTERVAL_MS, (signal) => this.run(signal));
  }

  add(name: string, cleanUp: CleanUp): void {
    this.cleanUps.set(name, cleanUp);
  }

  async run(signal?: AbortSignal): Promise<void> {
    for (const [name, cleanUp] of this.cleanUps) {
      if (signal?.aborted) return;
      const step = async (limit: number) => {
        const count = await cleanUp(limit, signal);
        return { count, complete: count < limit };
      };
      await this.pacer.steps(step, { signal, size: BATCH_SIZE }).catch((error: unknown) => {
        this.log.warn({ chore: name, error }, 'clean-up failed');
      });
    }
  }
}
