import { Body, Controller, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { AccessLog, InvalidInput } from '../../platform';
import { Identity, InternalRoute } from '../../platform/auth';
import {
  ApiErrors,
  ApiPageResponse,
  BATCH_BUDGET_MS,
  CoreController,
  type InternalCaller,
  OwnRequestSlots,
  type Page,
  PriorityRoute,
} from '../../platform/http';
import { AuthorizationNotFound, AuthorizationsService, AuthorizationView } from '../authorizations';
import {
  BulkRevocationDto,
  BulkRevocationResult,
  RevokeDto,
  SearchQuery,
  SecretSearchDto,
} from './back-office.dto';
import { BackOfficeService } from './back-office.service';
import { CaseFile, RevokeResult } from './case-file.view';
import { withOperator } from './with-operator';

@CoreController()
@Controller('internal/v1')
export class BackOfficeController {
  constructor(
    private readonly authorizations: AuthorizationsService,
    private readonly backOffice: BackOfficeService,
    private readonly accessLog: AccessLog,
  ) {}

  @InternalRoute('support')
  @Get('authorizations')
  @ApiOperation({ summary: 'Search by at least one of customer, merchant, agreement and status' })
  @ApiPageResponse(AuthorizationView)
  async search(
    @Query() query: SearchQuery,
    @Identity() caller: InternalCaller,
  ): Promise<Page<AuthorizationView>> {
    return this.logSearch(caller, await this.authorizations.search(query, query));
  }

  @InternalRoute('support')
  @Post('authorizations/search')
  @HttpCode(200)
  @ApiOperation({ summary: 'Search by access token or by any id, which a POST keeps out of URLs' })
  @ApiPageResponse(AuthorizationView)
  async searchInSecret(
    @Body() body: SecretSearchDto,
    @Identity() caller: InternalCaller,
  ): Promise<Page<AuthorizationView>> {
    const { accessToken, term } = body;
    if (term && !accessToken) {
      return this.logSearch(caller, await this.authorizations.searchByTerm(term, body));
    }
    if (term || !accessToken) {
      throw InvalidInput.of('accessToken', 'or term is required, but not both');
    }

    const found = await this.authorizations.findByAccessToken(accessToken);
    const items = found ? [this.authorizations.view(found)] : [];
    return this.logSearch(caller, { items, nextCursor: null });
  }

  @InternalRoute('support')
  @Get('authorizations/:id')
  @ApiOperation({ summary: 'Read one authorization, with its history and deliveries' })
  @ApiOkResponse({ type: CaseFile })
  @ApiErrors(new AuthorizationNotFound())
  get(@Param('id') id: string, @Identity() caller: InternalCaller): Promise<CaseFile> {
    return this.readCaseFile(id, caller);
  }

  @InternalRoute('support')
  @PriorityRoute()
  @Post('authorizations/:id/revoke')
  @HttpCode(200)
  @ApiOperation({ summary: 'Revoke without consulting the merchant' })
  @ApiOkResponse({ type: RevokeResult, description: 'Revoked, now or earlier.' })
  @ApiErrors(new AuthorizationNotFound())
  async revoke(
    @Param('id') id: string,
    @Body() body: RevokeDto,
    @Identity() caller: InternalCaller,
  ): Promise<RevokeResult> {
    const changed = await this.backOffice.revoke(id, withOperator(body, caller), caller.name);
    return Object.assign(await this.readCaseFile(id, caller), { changed });
  }

  @InternalRoute('operate')
  @OwnRequestSlots()
  @Post('revocations')
  @HttpCode(200)
  @ApiOperation({ summary: "Revoke all of a customer's or a merchant's authorizations" })
  @ApiOkResponse({ type: BulkRevocationResult })
  revokeAll(
    @Body() order: BulkRevocationDto,
    @Identity() caller: InternalCaller,
  ): Promise<BulkRevocationResult> {
    const signal = AbortSignal.timeout(BATCH_BUDGET_MS);
    return this.backOffice.revokeAll(withOperator(order, caller), caller.name, { signal });
  }

  private logSearch(caller: InternalCaller, page: Page<AuthorizationView>) {
    this.accessLog.record(
      caller,
      'search',
      page.items.map(({ id }) => id),
    );
    return page;
  }

  private async readCaseFile(id: string, caller: InternalCaller): Promise<CaseFile> {
    const file = await this.backOffice.caseFile(id);
    this.accessLog.record(
      caller,
      'read',
      [file, ...file.otherLive].map((record) => record.id),
    );
    return file;
  }
}
