export { ErasureService } from './erasure/erasure.service';
export { CustomerExportService } from './export/customer-export.service';
export { CustomerDto, EraseCustomerDto } from './privacy.dto';
export { PrivacyModule } from './privacy.module';
export { RetentionService, RetentionTally } from './retention/retention.service';
