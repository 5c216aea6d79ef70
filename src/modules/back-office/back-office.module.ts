import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { EventsModule } from '../../platform/events';
import { AuthNotificationsModule } from '../auth-notifications';
import { AuthorizationsModule } from '../authorizations';
import { JournalModule } from '../journal';
import { ActivityController } from './activity/activity.controller';
import { EventExportService } from './activity/event-export.service';
import { EventSearchService } from './activity/event-search.service';
import { OverviewService } from './activity/overview.service';
import { BackOfficeController } from './back-office.controller';
import { BackOfficeService } from './back-office.service';
import { DeliveriesController } from './deliveries.controller';
import { RevocationJobData } from './revocation-jobs/revocation-job-data';
import { RevocationJob } from './revocation-jobs/revocation-job.entity';
import { RevocationJobWorker } from './revocation-jobs/revocation-job.worker';
import { RevocationJobsController } from './revocation-jobs/revocation-jobs.controller';
import { RevocationJobsService } from './revocation-jobs/revocation-jobs.service';

@Module({
  imports: [
    AuthNotificationsModule,
    AuthorizationsModule,
    EventsModule,
    JournalModule,
    TypeOrmModule.forFeature([RevocationJob]),
  ],
  controllers: [
    DeliveriesController,
    BackOfficeController,
    RevocationJobsController,
    ActivityController,
  ],
  providers: [
    BackOfficeService,
    EventExportService,
    EventSearchService,
    OverviewService,
    RevocationJobData,
    RevocationJobsService,
    RevocationJobWorker,
  ],
})
export class BackOfficeModule {}
