import { Module } from '@nestjs/common';
import { AuthorizationsModule } from '../authorizations';
import { JournalModule } from '../journal';
import { ImportService } from './import.service';
import { ReconciliationService } from './reconciliation.service';
import { RevocationListService } from './revocation-list.service';

@Module({
  imports: [AuthorizationsModule, JournalModule],
  providers: [ImportService, ReconciliationService, RevocationListService],
})
export class ImportModule {}
