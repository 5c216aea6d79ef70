import { Controller, Get, Query, Res } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { AccessLog, Log } from '../../../platform';
import { Identity, InternalRoute } from '../../../platform/auth';
import {
  ApiErrors,
  ApiPageResponse,
  CoreController,
  type InternalCaller,
  type Page,
} from '../../../platform/http';
import {
  EventsQuery,
  EventView,
  PeriodQuery,
  UnbindingsByDay,
  UnbindingsByMerchant,
} from './activity.dto';
import { EventExportService } from './event-export.service';
import { EventSearchService } from './event-search.service';
import { OverviewService } from './overview.service';
import { prefersCsv } from './prefers-csv';
import { DownloadCutShort, sendDownload } from './send-download';

@CoreController()
@InternalRoute('operate')
@Controller('internal/v1')
export class ActivityController {
  constructor(
    private readonly events: EventSearchService,
    private readonly exports: EventExportService,
    private readonly overview: OverviewService,
    private readonly accessLog: AccessLog,
    private readonly log: Log,
  ) {}

  @Get('events')
  @ApiOperation({
    summary: 'List what has happened, latest first',
    description: 'With `Accept: text/csv`, the answer is a CSV file of all the matching events.',
  })
  @ApiPageResponse(EventView)
  @ApiErrors(new DownloadCutShort())
  async listEvents(
    @Query() query: EventsQuery,
    @Identity() caller: InternalCaller,
    @Res({ passthrough: true }) reply: FastifyReply,
  ): Promise<Page<EventView> | undefined> {
    if (prefersCsv(reply.request.headers.accept)) {
      const pieces = this.exports.csv(query, caller);
      const file = { name: 'events.csv', type: 'text/csv; charset=utf-8', pieces };
      await sendDownload(reply, file, (error) => {
        this.log.error({ error }, 'an export of events failed partway');
      });
      return undefined;
    }
    const page = await this.events.page(query);
    this.accessLog.record(
      caller,
      'search',
      page.items.map(({ authorizationId }) => authorizationId),
    );
    return page;
  }

  @Get('unbindings/by-day')
  @ApiOperation({ summary: "Count each day's unbindings, by who began them" })
  @ApiOkResponse({ type: UnbindingsByDay })
  async unbindingsByDay(@Query() period: PeriodQuery): Promise<UnbindingsByDay> {
    return { items: await this.overview.unbindingsByDay(period) };
  }

  @Get('unbindings/by-merchant')
  @ApiOperation({ summary: 'List the merchants with the most unbindings' })
  @ApiOkResponse({ type: UnbindingsByMerchant })
  async unbindingsByMerchant(@Query() period: PeriodQuery): Promise<UnbindingsByMerchant> {
    return { items: await this.overview.unbindingsByMerchant(period) };
  }
}
