import { Body, Controller, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { ApiBody, ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { AccessLog } from '../../platform';
import { Identity, InternalRoute } from '../../platform/auth';
import {
  AuthorizationIsErased,
  BacklogService,
  DeliveriesQuery,
  DeliveriesService,
  DeliveryChanged,
  DeliveryNotFailed,
  DeliveryNotFound,
  DeliverySummary,
  DeliveryView,
  DiscardDto,
  DiscardResult,
  ReplayDto,
  ReplayOneDto,
  ReplayResult,
} from '../../platform/events';
import {
  ApiErrors,
  ApiPageResponse,
  BATCH_BUDGET_MS,
  CoreController,
  type InternalCaller,
  type Page,
} from '../../platform/http';
import { AuthorizationsService } from '../authorizations';
import { withOperator } from './with-operator';

@CoreController()
@InternalRoute('operate')
@Controller('internal/v1/deliveries')
export class DeliveriesController {
  constructor(
    private readonly deliveries: DeliveriesService,
    private readonly backlog: BacklogService,
    private readonly authorizations: AuthorizationsService,
    private readonly accessLog: AccessLog,
  ) {}

  @Get()
  @ApiOperation({ summary: 'List deliveries, newest first' })
  @ApiPageResponse(DeliveryView)
  async list(
    @Query() query: DeliveriesQuery,
    @Identity() caller: InternalCaller,
  ): Promise<Page<DeliveryView>> {
    const page = await this.deliveries.list(query);
    const ids = page.items.map(({ authorizationId }) => authorizationId);
    this.accessLog.record(caller, 'search', ids);
    const names = await this.authorizations.merchantNamesOf(ids);
    for (const item of page.items) item.merchantName = names.get(item.authorizationId);
    return page;
  }

  @Get('summary')
  @ApiOperation({ summary: 'Count the pending and failed deliveries of each subscriber' })
  @ApiOkResponse({ type: DeliverySummary })
  async summary(): Promise<DeliverySummary> {
    return { items: await this.backlog.read() };
  }

  @Post('replay')
  @HttpCode(200)
  @ApiOperation({ summary: 'Replay the failed deliveries since a time' })
  @ApiOkResponse({ type: ReplayResult })
  replaySince(@Body() order: ReplayDto, @Identity() caller: InternalCaller): Promise<ReplayResult> {
    const signal = AbortSignal.timeout(BATCH_BUDGET_MS);
    return this.deliveries.replaySince(withOperator(order, caller), caller.name, { signal });
  }

  @Post(':id/replay')
  @HttpCode(200)
  @ApiOperation({ summary: 'Replay one delivery' })
  @ApiOkResponse({ type: ReplayResult })
  @ApiBody({ type: ReplayOneDto, required: false })
  @ApiErrors(new DeliveryNotFound(), new AuthorizationIsErased(), new DeliveryChanged('DISCARDED'))
  replay(
    @Param('id') id: string,
    @Body() order: ReplayOneDto,
    @Identity() caller: InternalCaller,
  ): Promise<ReplayResult> {
    return this.deliveries.replay(id, withOperator(order, caller), caller.name);
  }

  @Post(':id/discard')
  @HttpCode(200)
  @ApiOperation({ summary: 'Close a failed delivery that can never succeed' })
  @ApiOkResponse({ type: DiscardResult, description: 'Discarded, now or earlier.' })
  @ApiErrors(new DeliveryNotFound(), new DeliveryNotFailed('PENDING'))
  discard(
    @Param('id') id: string,
    @Body() order: DiscardDto,
    @Identity() caller: InternalCaller,
  ): Promise<DiscardResult> {
    return this.deliveries.discard(id, withOperator(order, caller), caller.name);
  }
}
