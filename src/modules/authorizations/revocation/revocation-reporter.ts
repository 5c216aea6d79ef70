import { Injectable } from '@nestjs/common';
import { Log, Metrics } from '../../../platform';
import type { RevocationSource } from '../../../platform/events';

/** Counts and logs each revocation after it has been committed. */
@Injectable()
export class RevocationReporter {
  private readonly counter;

  constructor(
    private readonly log: Log,
    metrics: Metrics,
  ) {
    this.counter = metrics.counter({
      name: 'mpp_revocations_total',
      help: 'Authorizations that this process revoked, by who asked.',
      labelNames: ['source'],
    });
    for (const source of ['MERCHANT', 'WALLET', 'BACK_OFFICE']) this.counter.inc({ source }, 0);
  }

  /**
   * Without a journal, these lines list what must be revoked again after a restore, so every log
   * level but `silent` includes them. A repeat is logged too, because the first call may have crashed
   * between its commit and its log line.
   */
  report(id: string, source: RevocationSource, isRepeat: boolean): void {
    if (!isRepeat) this.counter.inc({ source });
    const { logger } = this.log;
    const isFiltered = !logger.isLevelEnabled('info') && logger.level !== 'silent';
    const audit = isFiltered ? logger.child({}, { level: 'info' }) : logger;
    audit.info({ revokedId: id, source, isRepeat }, 'authorization revoked');
  }
}
