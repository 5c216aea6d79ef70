export { ImportModule } from './import.module';
export { ImportTally } from './batch';
export { type ImportOptions, ImportService } from './import.service';
export { type ListTally, RevocationListService } from './revocation-list.service';
export type { BadRow } from './formats/rows';
export { ReconciliationService } from './reconciliation.service';
export type { ReadingObserver, ReadingOptions } from './row-source';
