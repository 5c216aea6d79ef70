import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { EventsModule } from '../../platform/events';
import { DurabilityService } from './durability.service';
import { EntryRestorer } from './entry-restorer';
import { JournalDatabase } from './journal-database';
import { JournalFollower } from './journal-follower';
import { JournalGate } from './journal-gate';
import { JournalState } from './journal-state.entity';
import { JournalStatusService } from './journal-status.service';
import { JournalWriter } from './journal-writer';
import { JournalController } from './journal.controller';
import { QueuedEnding } from './queued-ending.entity';

/**
 * Keeps every ending in a second database, so that it outlives a restore or a lossy failover. An
 * ending is a revocation, an early cancellation or an erasure.
 *
 * 1. A trigger queues the key of each ending, in the transaction that makes the ending. The
 *    triggers are in the migration `AddJournal`.
 * 2. `JournalWriter` copies the ending to the journal, before anything says "unbound".
 * 3. `JournalFollower` compares the journal's new entries with the main database. It restores any
 *    that the database lacks, and stores there how far it has come. A restore takes that position
 *    back too, so the same work repairs the damage.
 * 4. `JournalGate` refuses to answer from a database until the follower has compared it.
 *
 * Without `JOURNAL_DATABASE_URL`, none of this does anything, and `DurabilityService` waits for the
 * standby alone.
 */
@Module({
  imports: [EventsModule, TypeOrmModule.forFeature([JournalState, QueuedEnding])],
  controllers: [JournalController],
  providers: [
    DurabilityService,
    EntryRestorer,
    JournalDatabase,
    JournalFollower,
    JournalGate,
    JournalStatusService,
    JournalWriter,
  ],
  exports: [DurabilityService, JournalFollower, JournalGate, JournalWriter],
})
export class JournalModule {}
