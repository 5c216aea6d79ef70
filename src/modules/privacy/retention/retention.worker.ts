import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { NIL } from 'uuid';
import { HousekeepingService, Log, Settings } from '../../../platform';
import { RecordEraser, type RecordWindow } from '../../authorizations';
import { RetentionSweep } from './retention-sweep.entity';
import { RetentionService, RetentionTally } from './retention.service';

const ACTOR = 'retention';
const SWEEP_ID = 1;

// A sweep begins once the cutoff has moved by six hours, through time or through a new setting.
const BEGIN_IF_DUE = `
  INSERT INTO retention_sweep AS sweep (id, cutoff, reached_id) VALUES ($1, $2, $3)
  ON CONFLICT (id) DO UPDATE SET cutoff = $2, reached_id = $3
  WHERE sweep.reached_id IS NULL AND abs(extract(epoch FROM sweep.cutoff - $2)) >= 6 * 3600`;

/**
 * Applies retention in the background. The workers share one sweep through the table, and its
 * position is stored, so that a restart does not begin it again.
 */
@Injectable()
export class RetentionWorker {
  constructor(
    @InjectRepository(RetentionSweep) private readonly sweeps: Repository<RetentionSweep>,
    private readonly retention: RetentionService,
    private readonly eraser: RecordEraser,
    private readonly log: Log,
    { retentionDays }: Settings,
    housekeeping: HousekeepingService,
  ) {
    if (retentionDays === undefined) return;
    housekeeping.add('retention', (limit, signal) => this.step(limit, signal));
    housekeeping.add('retention in other stores', (limit) => retention.expireInStores(limit));
  }

  /** Returns how many records it looked at, which is less than `size` at the end of the sweep. */
  private async step(size: number, signal?: AbortSignal): Promise<number> {
    const cutoff = this.retention.cutoff();
    const window = await this.claimWindow(cutoff, size);
    if (!window) return 0;

    const tally = new RetentionTally();
    await this.retention.applyTo(window, cutoff, { actor: ACTOR, tally, signal });
    const { erased, waiting, skipped } = tally;
    if (erased + waiting + skipped > 0) {
      this.log.info({ erased, waiting, skipped }, 'retention applied');
    }
    return window.size;
  }

  /** If this worker then crashes, the window's records wait for the next sweep. */
  private async claimWindow(cutoff: Date, size: number): Promise<RecordWindow | undefined> {
    for (;;) {
      await this.sweeps.query(BEGIN_IF_DUE, [SWEEP_ID, cutoff, NIL]);
      const { reachedId } = await this.sweeps.findOneByOrFail({ id: SWEEP_ID });
      if (reachedId === null) return undefined;

      const window = await this.eraser.nextWindow(reachedId, size);
      const next = { reachedId: window?.size === size ? window.lastId : null };
      const { affected } = await this.sweeps.update({ id: SWEEP_ID, reachedId }, next);
      if (affected) return window;
    }
  }
}
