import { Injectable } from '@nestjs/common';
import { NIL } from 'uuid';
import { Clock, Pacer, PersonalDataStores, Settings, SetupError } from '../../../platform';
import { Database } from '../../../platform/database';
import { Authorization, RecordEraser, type RecordWindow } from '../../authorizations';
import { ErasureRequestStore } from '../erasure/erasure-request.store';
import { ErasureService } from '../erasure/erasure.service';

const WINDOW_SIZE = 1000;
const DAY_SECONDS = 86_400;

export class RetentionTally {
  /** In a dry run, the records that would be erased. */
  erased = 0;
  /** Due, but a delivery is still owed. */
  waiting = 0;
  /** Due, but locked or changed meanwhile. */
  skipped = 0;
  /** These have yet to erase some of the erased records. A worker keeps trying. */
  failedStores: string[] = [];
}

export interface RetentionRun {
  actor: string;
  dryRun?: boolean;
  tally: RetentionTally;
  signal?: AbortSignal;
}

/** Erases the records that ended more than `RETENTION_DAYS` ago. */
@Injectable()
export class RetentionService {
  constructor(
    private readonly eraser: RecordEraser,
    private readonly requests: ErasureRequestStore,
    private readonly erasures: ErasureService,
    private readonly stores: PersonalDataStores,
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly pacer: Pacer,
    private readonly clock: Clock,
  ) {}

  /** A record is due if it ended at or before this time. */
  cutoff(): Date {
    const days = this.settings.retentionDays;
    if (days === undefined) {
      throw new SetupError('RETENTION_DAYS is not set, so every record is kept.');
    }
    return this.clock.inSeconds(-days * DAY_SECONDS);
  }

  /** Walks the whole table once. `onProgress` is called after each window. */
  async applyToAll(run: RetentionRun, onProgress: () => void): Promise<void> {
    const cutoff = this.cutoff();
    let afterId: string = NIL;
    const step = async (size: number) => {
      const window = await this.eraser.nextWindow(afterId, size);
      if (window) await this.applyTo(window, cutoff, run);
      afterId = window?.lastId ?? afterId;
      const expired = window || run.dryRun ? 0 : await this.expireInStores(size);
      return { count: window?.size ?? 0, complete: !window && expired < size };
    };
    await this.pacer.steps(step, { signal: run.signal, onProgress, size: WINDOW_SIZE });
    run.tally.failedStores = await this.requests.storesBehindRetention();
  }

  /** Erases old data that belongs to no record. Returns less than `limit` once no store has more. */
  async expireInStores(limit: number): Promise<number> {
    let erased = 0;
    for (const store of this.stores.all) {
      erased += (await store.expire?.(this.cutoff(), limit)) ?? 0;
    }
    return erased;
  }

  async applyTo(window: RecordWindow, cutoff: Date, run: RetentionRun): Promise<void> {
    const { ready, waiting } = await this.eraser.findEnded(window, cutoff);
    run.tally.waiting += waiting;
    if (run.dryRun) run.tally.erased += ready.length;
    else await this.pacer.stepsOver(ready, (records) => this.erase(records, run), run);
  }

  /** A request commits with the erased records, so a worker repeats the stores that fail now. */
  private async erase(records: Authorization[], { actor, tally }: RetentionRun): Promise<void> {
    const request = await this.database.transaction(this.database.shared, async (transaction) => {
      const authorizationIds = await this.eraser.erase(
        records,
        { source: 'RETENTION', actor },
        transaction,
      );
      if (authorizationIds.length === 0) return undefined;
      return this.requests.add(
        { actor, reason: 'Retention', authorizationIds, authCodeHashes: [] },
        transaction,
      );
    });
    const erased = request?.authorizationIds.length ?? 0;
    tally.erased += erased;
    tally.skipped += records.length - erased;
    if (request) await this.erasures.advance(request);
  }
}
