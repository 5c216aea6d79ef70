import { Injectable } from '@nestjs/common';
import { ApiProperty } from '@nestjs/swagger';
import { Gauge } from 'prom-client';
import { Metrics } from '../../platform';
import { batched, Database } from '../../platform/database';
import { Readiness } from '../../platform/http';
import { JournalDatabase } from './journal-database';
import { JournalFollower } from './journal-follower';
import { JournalGate } from './journal-gate';
import { JournalState } from './journal-state.entity';

class LastRestore {
  @ApiProperty() at!: Date;
  @ApiProperty({ description: 'How many endings were restored.' }) endings!: number;
}

export class JournalStatus {
  @ApiProperty({ description: 'Whether `JOURNAL_DATABASE_URL` is set.' }) enabled!: boolean;
  @ApiProperty({ description: 'While it is false, unbindings get U or 503.' }) reachable!: boolean;
  @ApiProperty({ description: 'While it is false, token checks get 503 too.' }) caughtUp!: boolean;
  @ApiProperty({
    type: LastRestore,
    nullable: true,
    description: 'The last time that the database was behind the journal.',
  })
  lastRestore!: LastRestore | null;
}

const GAUGES: [name: string, help: string, value: (status: JournalStatus) => number | boolean][] = [
  ['reachable', '1 while the journal answers.', ({ reachable }) => reachable],
  ['caught_up', '1 while the database is known to have every ending.', ({ caughtUp }) => caughtUp],
  [
    'restored_endings',
    'Endings that were restored when the database was last behind the journal.',
    ({ lastRestore }) => lastRestore?.endings ?? 0,
  ],
  [
    'last_restore_timestamp_seconds',
    'When the database was last behind the journal, or 0.',
    ({ lastRestore }) => (lastRestore?.at.getTime() ?? 0) / 1000,
  ],
];

/** Shows how the journal stands: to the console, to Prometheus and to the readiness probe. */
@Injectable()
export class JournalStatusService {
  private lastRestore: LastRestore | null = null;

  constructor(
    private readonly journal: JournalDatabase,
    private readonly gate: JournalGate,
    private readonly database: Database,
    follower: JournalFollower,
    readiness: Readiness,
    metrics: Metrics,
  ) {
    if (!gate.isEnabled) return;
    readiness.add('journal', () =>
      follower.assertCaughtUp().then(
        () => ({ journal: { status: 'up' as const } }),
        () => ({ journal: { status: 'down' as const, message: gate.refusal?.message } }),
      ),
    );
    for (const [name, help, value] of GAUGES) {
      const collect = async () => {
        gauge.set(Number(value(await this.read(true))));
      };
      const gauge: Gauge = metrics.gauge({ name: `mpp_journal_${name}`, help, collect });
    }
  }

  /** The gauges of one scrape share one query. */
  readonly read = batched(async (readers: readonly true[]): Promise<JournalStatus[]> => {
    // While the database is down, the last restore that is known is shown.
    const [state] = await this.database.unbindingWork.find(JournalState).catch(() => []);
    if (state) {
      this.lastRestore = state.restoredAt && { at: state.restoredAt, endings: state.restored };
    }
    return readers.map(() => ({
      enabled: this.gate.isEnabled,
      reachable: this.journal.isReachable,
      caughtUp: !this.gate.refusal,
      lastRestore: this.lastRestore,
    }));
  });
}
