import { Body, Controller, HttpCode, Post, Req } from '@nestjs/common';
import { ApiOkResponse, ApiOperation } from '@nestjs/swagger';
import { InternalRoute } from '../../platform/auth';
import { CoreController, type HttpRequest, PriorityRoute } from '../../platform/http';
import { TokenCheckDto, TokenCheckResult } from './token-check.dto';
import { TokenCheckService } from './token-check.service';

/** Describes the route, and answers the calls that `TokenCheckFastPath` does not take. */
@CoreController()
@InternalRoute('check')
@Controller('internal/v1/tokens')
export class TokenCheckController {
  constructor(private readonly tokens: TokenCheckService) {}

  @PriorityRoute()
  @Post('check')
  @HttpCode(200)
  @ApiOperation({ summary: 'Check an access token, before each debit' })
  @ApiOkResponse({ type: TokenCheckResult })
  check(@Body() body: TokenCheckDto, @Req() request: HttpRequest): Promise<TokenCheckResult> {
    return this.tokens.checkAndDescribe(body, (request.logFields = {}));
  }
}
