import { Controller, Get } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { InternalRoute } from '../../platform/auth';
import { CoreController } from '../../platform/http';
import { JournalStatus, JournalStatusService } from './journal-status.service';

@CoreController()
@InternalRoute('operate')
@Controller('internal/v1/journal')
export class JournalController {
  constructor(private readonly status: JournalStatusService) {}

  @Get()
  @ApiOperation({
    summary: 'Say whether the journal answers, and when the database was last behind it',
  })
  @ApiOkResponse({ type: JournalStatus })
  get(): Promise<JournalStatus> {
    return this.status.read(true);
  }
}
