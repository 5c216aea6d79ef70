import { Controller, Get, HttpCode, Param, Post, Query } from '@nestjs/common';
import { ApiHeader, ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import {
  AlreadyRevoked,
  AuthorizationNotFound,
  AuthorizationsService,
  AuthorizationView,
} from '../authorizations';
import { Caller, WalletRoute } from '../../platform/auth';
import {
  ApiErrors,
  ApiPageResponse,
  CoreController,
  type Page,
  PriorityRoute,
} from '../../platform/http';
import {
  ConsultationRequired,
  ConsultationUnavailable,
  TokenExpired,
  TooManyConsultations,
  UnbindingRefused,
  WalletRuleRefused,
  WalletRuleUnavailable,
} from './wallet-unbinding.errors';
import { ConsultationView } from './consultation';
import { Language } from './language.decorator';
import { WalletListQuery } from './wallet-list.dto';
import { WalletAuthorizationView, WalletListService } from './wallet-list.service';
import { WalletUnbindingService } from './wallet-unbinding.service';

const RULE_ERRORS = [
  new WalletRuleRefused('open-loan', 'Repay your loan first.'),
  new WalletRuleUnavailable(),
];

const LANGUAGE_HEADER = {
  name: 'Accept-Language',
  required: false,
  description: "The wallet's rules are told the first language, and can give their reasons in it.",
};

@CoreController()
@WalletRoute()
@Controller('wallet/v1/authorizations')
export class WalletUnbindingController {
  constructor(
    private readonly authorizations: AuthorizationsService,
    private readonly listing: WalletListService,
    private readonly unbinding: WalletUnbindingService,
  ) {}

  @Get()
  @ApiOperation({ summary: "List the customer's authorizations, newest first" })
  @ApiPageResponse(WalletAuthorizationView)
  list(
    @Caller() customerId: string,
    @Query() query: WalletListQuery,
  ): Promise<Page<WalletAuthorizationView>> {
    return this.listing.list(customerId, query);
  }

  @Get(':id')
  @ApiOperation({ summary: 'Read one authorization' })
  @ApiOkResponse({ type: WalletAuthorizationView })
  @ApiErrors(new AuthorizationNotFound())
  get(@Caller() customerId: string, @Param('id') id: string): Promise<WalletAuthorizationView> {
    return this.listing.get(customerId, id);
  }

  @PriorityRoute()
  @Post(':id/consultation')
  @HttpCode(200)
  @ApiOperation({ summary: 'Ask whether the merchant allows unbinding in the wallet' })
  @ApiHeader(LANGUAGE_HEADER)
  @ApiOkResponse({ type: ConsultationView })
  @ApiErrors(
    new AuthorizationNotFound(),
    new AlreadyRevoked(),
    new TooManyConsultations(60),
    new ConsultationUnavailable(),
    ...RULE_ERRORS,
  )
  async consult(
    @Caller() customerId: string,
    @Param('id') id: string,
    @Language() language?: string,
  ): Promise<ConsultationView> {
    return new ConsultationView(await this.unbinding.consult(customerId, id, language));
  }

  @PriorityRoute()
  @Post(':id/unbind')
  @HttpCode(200)
  @ApiOperation({ summary: 'Unbind, after a consultation that allowed it' })
  @ApiHeader(LANGUAGE_HEADER)
  @ApiOkResponse({
    type: AuthorizationView,
    description: 'The authorization was unbound, by this call or an earlier one.',
  })
  @ApiErrors(
    new AuthorizationNotFound(),
    new ConsultationRequired(),
    new TokenExpired(),
    new UnbindingRefused('An order is still unpaid.'),
    ...RULE_ERRORS,
  )
  async unbind(
    @Caller() customerId: string,
    @Param('id') id: string,
    @Language() language?: string,
  ): Promise<AuthorizationView> {
    return this.authorizations.view(await this.unbinding.unbind(customerId, id, language));
  }
}
