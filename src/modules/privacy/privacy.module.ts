import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { EventsModule } from '../../platform/events';
import { AuthNotificationsModule } from '../auth-notifications';
import { AuthorizationsModule } from '../authorizations';
import { JournalModule } from '../journal';
import { ErasureProgressService } from './erasure/erasure-progress.service';
import { ErasureRequest } from './erasure/erasure-request.entity';
import { ErasureRequestStore } from './erasure/erasure-request.store';
import { ErasureService } from './erasure/erasure.service';
import { StoreEraser } from './erasure/store-eraser';
import { CustomerExportService } from './export/customer-export.service';
import { TokenMasker } from './export/token-masker';
import { PrivacyController } from './privacy.controller';
import { RetentionSweep } from './retention/retention-sweep.entity';
import { RetentionService } from './retention/retention.service';
import { RetentionWorker } from './retention/retention.worker';

/** Exports and erases what is held about a customer, and erases records that ended long ago. */
@Module({
  imports: [
    AuthNotificationsModule,
    EventsModule,
    AuthorizationsModule,
    JournalModule,
    TypeOrmModule.forFeature([ErasureRequest, RetentionSweep]),
  ],
  controllers: [PrivacyController],
  providers: [
    CustomerExportService,
    ErasureProgressService,
    ErasureService,
    ErasureRequestStore,
    StoreEraser,
    TokenMasker,
    RetentionService,
    RetentionWorker,
  ],
})
export class PrivacyModule {}
