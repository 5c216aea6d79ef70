import { Injectable } from '@nestjs/common';
import { Clock, Metrics } from '../../platform';
import { TokenLookup, type TokenMatch } from '../authorizations';
import { REASONS, type TokenCheckDto, type TokenCheckResult } from './token-check.dto';

/** What the request's log line says about a check. */
export interface CheckLogFields {
  paymentRequestId?: string;
  authorizationId?: string;
  /** `ACTIVE`, or the reason. */
  check?: string;
}

/** Says whether an access token may be used now. The answer must never be cached. */
@Injectable()
export class TokenCheckService {
  private readonly checks;

  /** @internal */
  constructor(
    private readonly lookup: TokenLookup,
    private readonly clock: Clock,
    metrics: Metrics,
  ) {
    this.checks = metrics.counter({
      name: 'mpp_token_checks_total',
      help: 'Token checks that were answered, by result: ACTIVE, or the reason.',
      labelNames: ['result'],
    });
    for (const result of ['ACTIVE', ...REASONS]) this.checks.inc({ result }, 0);
  }

  check(request: TokenCheckDto): Promise<TokenCheckResult> {
    return this.checkAndDescribe(request, {});
  }

  /** @internal Also fills in `logFields`, which name the record even if the answer does not. */
  async checkAndDescribe(
    request: TokenCheckDto,
    logFields: CheckLogFields,
  ): Promise<TokenCheckResult> {
    logFields.paymentRequestId = request.paymentRequestId;
    const token = await this.lookup.find('access', request.accessToken);
    const result = this.judge(request, token);
    logFields.authorizationId = token?.id;
    logFields.check = result.reason ?? 'ACTIVE';
    this.checks.inc({ result: logFields.check });
    return result;
  }

  private judge(
    { authClientId, referenceMerchantId, scope }: TokenCheckDto,
    token?: TokenMatch,
  ): TokenCheckResult {
    if (!token) return inactive('UNKNOWN');
    if (token.isRevoked) return inactive('REVOKED');
    if (token.isReplaced) return inactive('REPLACED');
    if (token.expiresAt <= this.clock.now().getTime()) return inactive('EXPIRED');
    if (
      differs(authClientId, token.authClientId) ||
      differs(referenceMerchantId, token.referenceMerchantId)
    ) {
      return inactive('WRONG_CLIENT');
    }
    if (scope !== undefined && !token.scopes.includes(scope)) return inactive('MISSING_SCOPE');

    return {
      active: true,
      authorizationId: token.id,
      customerId: token.customerId,
      authClientId: token.authClientId,
      referenceMerchantId: token.referenceMerchantId,
      scopes: token.scopes,
      accessTokenExpiryTime: new Date(token.expiresAt),
    };
  }
}

function differs(given: string | undefined, stored: string): boolean {
  return (given ?? stored) !== stored;
}

function inactive(reason: TokenCheckResult['reason']): TokenCheckResult {
  return { active: false, reason };
}
