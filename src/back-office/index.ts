export { BulkRevocationDto } from './back-office.dto';
export { BackOfficeModule } from './back-office.module';
export { BackOfficeService } from './back-office.service';
export { type ImportOptions, ImportService } from './import/import.service';
