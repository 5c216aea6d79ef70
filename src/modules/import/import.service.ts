import { Injectable } from '@nestjs/common';
import { Clock } from '../../platform';
import { type DryRunStore, RegistrationService } from '../authorizations';
import { DurabilityService } from '../journal';
import { type Batch, ImportTally } from './batch';
import { BatchQueue } from './batch-queue';
import { openRows, type ReadingObserver, type ReadingOptions } from './row-source';

/** The database works on one batch while this process handles the result of the other. */
const CONCURRENT_BATCHES = 2;

export interface ImportOptions extends ReadingOptions {
  dryRun?: boolean;
}

interface ImportObserver extends ReadingObserver {
  /** The import waits for this call. `fraction` is unknown for a pipe. */
  progressed(tally: ImportTally, fraction?: number): Promise<void>;
}

/** Registers the authorizations in a file. Each batch commits by itself, and a repeat changes nothing. */
@Injectable()
export class ImportService {
  constructor(
    private readonly registrations: RegistrationService,
    private readonly durability: DurabilityService,
    private readonly clock: Clock,
  ) {}

  async import(
    path: string,
    actor: string,
    options: ImportOptions,
    observer: ImportObserver,
  ): Promise<ImportTally> {
    const file = await openRows(path, options, observer, this.clock);
    const tally = new ImportTally();
    const report = ({ badRows }: Batch) => {
      for (const row of badRows) observer.refused(row);
      return observer.progressed(tally, file.fractionRead());
    };

    const importRows = async (dryRun?: DryRunStore) => {
      const save = async (batch: Batch) => {
        const assumeNew = tally.created > 0 && tally.existing + tally.refused === 0;
        const outcomes = await this.registrations.registerAll(
          [...batch.rows.keys()],
          { source: 'IMPORT', actor },
          { assumeNew, dryRun },
        );
        batch.count(outcomes, tally);
      };
      // A dry run has only one connection.
      const batches = new BatchQueue(dryRun ? 1 : CONCURRENT_BATCHES, save, report);
      try {
        for await (const rows of file.pieces) {
          for (const row of rows) {
            const batch = batches.current;
            if ('problems' in row) batch.badRows.push(row);
            else batch.add(this.registrations.prepare(row.registration, row.revokedAt), row.line);
            if (batch.isFull) await batches.submit();
          }
        }
        await batches.submit();
      } finally {
        await batches.drain();
      }
    };

    if (options.dryRun) await this.registrations.inDryRun(importRows);
    else {
      await importRows();
      // "Already on record" also covers rows that an interrupted run wrote, so those must be durable too.
      await this.durability.waitUntilDurable();
    }
    return tally;
  }
}
