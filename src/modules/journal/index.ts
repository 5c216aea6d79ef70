export { DurabilityService } from './durability.service';
export { JournalFollower } from './journal-follower';
export { JournalGate } from './journal-gate';
export { JournalWriter } from './journal-writer';
export { JournalModule } from './journal.module';
export { type DatabaseState, STATE } from './main-database.sql';
export { inspectJournal, prepareJournal } from './prepare-journal';
