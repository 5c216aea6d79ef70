import { Module } from '@nestjs/common';
import { AuthorizationsModule } from '../authorizations';
import { EventsModule } from '../events';
import { BackOfficeController } from './back-office.controller';
import { BackOfficeService } from './back-office.service';
import { ImportService } from './import/import.service';

@Module({
  imports: [AuthorizationsModule, EventsModule],
  controllers: [BackOfficeController],
  providers: [BackOfficeService, ImportService],
})
export class BackOfficeModule {}
