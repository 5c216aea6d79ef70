import { Body, Controller, HttpCode, Post } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { Identity, InternalRoute } from '../../platform/auth';
import {
  ApiErrors,
  BATCH_BUDGET_MS,
  CoreController,
  type InternalCaller,
} from '../../platform/http';
import { ErasureProgressService } from './erasure/erasure-progress.service';
import { ErasureProgress } from './erasure/erasure-progress.view';
import { ErasureService } from './erasure/erasure.service';
import { CustomerExportService, ExportUnavailable } from './export/customer-export.service';
import { CustomerExport } from './export/customer-export.view';
import { CustomerDto, EraseCustomerDto } from './privacy.dto';

/** Every route is a POST, which keeps the customer's id out of URLs and proxies' logs. */
@CoreController()
@InternalRoute('privacy')
@Controller('internal/v1/customers')
export class PrivacyController {
  constructor(
    private readonly exports: CustomerExportService,
    private readonly erasures: ErasureService,
    private readonly progress: ErasureProgressService,
  ) {}

  @Post('export')
  @HttpCode(200)
  @ApiOperation({ summary: 'Export everything that is held about a customer, except tokens' })
  @ApiOkResponse({ type: CustomerExport })
  @ApiErrors(new ExportUnavailable('consultations'))
  export(
    @Body() { customerId }: CustomerDto,
    @Identity() caller: InternalCaller,
  ): Promise<CustomerExport> {
    return this.exports.export(customerId, caller);
  }

  @Post('erase')
  @HttpCode(200)
  @ApiOperation({ summary: "End a customer's authorizations, and erase their personal data" })
  @ApiOkResponse({
    type: ErasureProgress,
    description: 'The erasure is stored. A worker finishes what is left.',
  })
  erase(
    @Body() request: EraseCustomerDto,
    @Identity() caller: InternalCaller,
  ): Promise<ErasureProgress> {
    return this.erasures.erase(request, caller, AbortSignal.timeout(BATCH_BUDGET_MS));
  }

  @Post('erasure-status')
  @HttpCode(200)
  @ApiOperation({ summary: "See what a customer's erasure is waiting for, without erasing more" })
  @ApiOkResponse({ type: ErasureProgress })
  status(@Body() { customerId }: CustomerDto): Promise<ErasureProgress> {
    return this.progress.of(customerId);
  }
}
