import { Module } from '@nestjs/common';
import { AuthorizationsModule } from '../authorizations';
import { ImportService } from './import.service';
import { ReconciliationService } from './reconciliation.service';
import { RevocationListService } from './revocation-list.service';

@Module({
  imports: [AuthorizationsModule],
  providers: [ImportService, ReconciliationService, RevocationListService],
})
export class ImportModule {}
