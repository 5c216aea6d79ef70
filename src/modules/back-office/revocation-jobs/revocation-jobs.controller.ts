import { Body, Controller, Get, HttpCode, Param, Post, Query, Res } from '@nestjs/common';
import { ApiAcceptedResponse, ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { AccessLog } from '../../../platform';
import { Identity, InternalRoute } from '../../../platform/auth';
import {
  ApiErrors,
  ApiPageResponse,
  CoreController,
  OwnRequestSlots,
  type InternalCaller,
  type Page,
} from '../../../platform/http';
import { BulkFilterDto } from '../back-office.dto';
import {
  CanceledJobView,
  RevocationJobDto,
  RevocationJobsQuery,
  RevocationJobView,
  RevocationPreview,
} from './revocation-job.dto';
import { JobIdTaken, JobNotFound, RevocationJobsService } from './revocation-jobs.service';

@CoreController()
@InternalRoute('operate')
@Controller('internal/v1/revocation-jobs')
export class RevocationJobsController {
  constructor(
    private readonly jobs: RevocationJobsService,
    private readonly accessLog: AccessLog,
  ) {}

  @Post('preview')
  @HttpCode(200)
  @ApiOperation({ summary: 'Count what a job would revoke, for each shop' })
  @ApiOkResponse({ type: RevocationPreview })
  preview(@Body() filter: BulkFilterDto): Promise<RevocationPreview> {
    return this.jobs.preview(filter);
  }

  @OwnRequestSlots()
  @Post()
  @HttpCode(202)
  @ApiOperation({ summary: "Have a worker revoke all of a customer's or a merchant's records" })
  @ApiAcceptedResponse({ type: RevocationJobView })
  @ApiOkResponse({ type: RevocationJobView, description: 'An earlier call started this job.' })
  @ApiErrors(new JobIdTaken())
  async start(
    @Body() order: RevocationJobDto,
    @Identity() caller: InternalCaller,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<RevocationJobView> {
    const { job, isNew } = await this.jobs.start(order, caller);
    reply.status(isNew ? 202 : 200);
    return job;
  }

  @Get()
  @ApiOperation({ summary: 'List revocation jobs, newest first' })
  @ApiPageResponse(RevocationJobView)
  async list(
    @Query() query: RevocationJobsQuery,
    @Identity() caller: InternalCaller,
  ): Promise<Page<RevocationJobView>> {
    const page = await this.jobs.list(query);
    this.logAccess(caller, page.items);
    return page;
  }

  @Get(':id')
  @ApiOperation({ summary: 'Read the progress of a revocation job' })
  @ApiOkResponse({ type: RevocationJobView })
  @ApiErrors(new JobNotFound())
  async get(
    @Param('id') id: string,
    @Identity() caller: InternalCaller,
  ): Promise<RevocationJobView> {
    const job = await this.jobs.get(id);
    this.logAccess(caller, [job]);
    return job;
  }

  @Post(':id/cancel')
  @HttpCode(200)
  @ApiOperation({ summary: 'Stop a revocation job. What it has revoked stays revoked' })
  @ApiOkResponse({ type: CanceledJobView, description: '`CANCELED`, or `DONE` if it had ended.' })
  @ApiErrors(new JobNotFound())
  async cancel(
    @Param('id') id: string,
    @Identity() caller: InternalCaller,
  ): Promise<CanceledJobView> {
    const job = await this.jobs.cancel(id, caller);
    this.logAccess(caller, [job]);
    return job;
  }

  /** Only a job that names a customer shows personal data. */
  private logAccess(caller: InternalCaller, jobs: RevocationJobView[]): void {
    const ids = jobs.filter(({ customerId }) => customerId).map(({ id }) => id);
    this.accessLog.recordJobs(caller, ids);
  }
}
