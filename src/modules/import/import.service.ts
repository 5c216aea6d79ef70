import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { Clock } from '../../platform';
import { DurabilityService, RecordWriter, RegistrationStore } from '../authorizations';
import type { BatchStore, ImportTally } from './batch';
import { BatchQueue } from './batch-queue';
import { DryRunStore } from './dry-run.store';
import { openRows, type ReadingObserver, type ReadingOptions } from './row-source';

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
    private readonly store: RegistrationStore,
    private readonly writer: RecordWriter,
    private readonly durability: DurabilityService,
    private readonly dataSource: DataSource,
    private readonly clock: Clock,
  ) {}

  async import(
    path: string,
    actor: string,
    options: ImportOptions,
    observer: ImportObserver,
  ): Promise<ImportTally> {
    const file = await openRows(path, options, observer, this.clock);

    const importInto = async (store: BatchStore) => {
      const batches: BatchQueue = new BatchQueue(store, { source: 'IMPORT', actor }, (batch) => {
        for (const row of batch.badRows) observer.refused(row);
        return observer.progressed(batches.tally, file.fractionRead());
      });
      try {
        for await (const rows of file.pieces) {
          for (const row of rows) {
            if ('problems' in row) batches.current.badRows.push(row);
            else {
              batches.current.add(this.writer.prepare(row.registration, row.revokedAt), row.line);
            }
            if (batches.current.isFull) await batches.submit();
          }
        }
        await batches.submit();
      } finally {
        await batches.drain();
      }
      return batches.tally;
    };

    if (options.dryRun) return DryRunStore.use(this.dataSource, this.store, importInto);
    const tally = await importInto(this.store);
    // "Already on record" also covers rows that an interrupted run wrote, so those must be durable too.
    await this.durability.waitUntilDurable();
    return tally;
  }
}
