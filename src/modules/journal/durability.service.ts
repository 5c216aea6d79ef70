import { Injectable } from '@nestjs/common';
import { Clock } from '../../platform';
import { batchedWork, ONE_AT_A_TIME } from '../../platform/database';
import { EventsService } from '../../platform/events';
import { JournalGate } from './journal-gate';
import { JournalWriter } from './journal-writer';

/** This covers the difference between instances' clocks, and the time that a commit takes. */
const MARGIN_MS = 15 * 60_000;

/**
 * Waits until the synchronous standby and the journal have the endings that a caller has read.
 *
 * A row can show as revoked before either has it, and a failover or a restore would then undo it.
 * So code that reports an ending which it has only read must wait here first.
 */
@Injectable()
export class DurabilityService {
  private onStandbyUpTo = -Infinity;
  private readonly waitForStandby = batchedWork<true>(async () => {
    const startedAt = this.clock.now().getTime();
    await this.events.commitEmptyWrite();
    this.onStandbyUpTo = startedAt - MARGIN_MS;
  }, ONE_AT_A_TIME);

  constructor(
    private readonly events: EventsService,
    private readonly journal: JournalWriter,
    private readonly gate: JournalGate,
    private readonly clock: Clock,
  ) {}

  /** Resolves once every ending so far would survive a failover and a restore. */
  async waitUntilDurable(): Promise<void> {
    await this.waitForStandby(true);
    await this.journal.writeAllQueued();
  }

  /** The same for the revoked ones among some records. It throws if the live ones may have ended. */
  async waitIfAnyRevoked(records: { id?: string; revokedAt: Date | null }[]): Promise<void> {
    this.gate.assertOpen();
    const revoked = records.filter(({ revokedAt }) => revokedAt);
    if (revoked.some(({ revokedAt }) => Number(revokedAt) > this.onStandbyUpTo)) {
      await this.waitForStandby(true);
    }
    const ids = revoked.flatMap(({ id }) => id ?? []);
    // A revocation job gives no id, because it stands for many records.
    await (ids.length < revoked.length
      ? this.journal.writeAllQueued()
      : this.journal.writeIfQueued(ids));
  }
}
