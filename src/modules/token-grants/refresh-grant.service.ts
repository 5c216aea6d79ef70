import { Injectable } from '@nestjs/common';
import { Clock } from '../../platform';
import { Database } from '../../platform/database';
import { AlipayRefusal, type AlipayRequestDto } from '../alipay-gateway';
import { AuthorizationsService, RefreshService, TokenLookup } from '../authorizations';
import { type Grant, TokenGenerator } from './token-generator';

export class InvalidRefreshToken extends AlipayRefusal {
  constructor() {
    super(
      'INVALID_REFRESH_TOKEN',
      'The refresh token is unknown, or has been replaced or revoked.',
    );
  }
}

export class ExpiredRefreshToken extends AlipayRefusal {
  constructor() {
    super('EXPIRED_REFRESH_TOKEN', 'The refresh token has expired.');
  }
}

/** Exchanges a refresh token for a new token pair. */
@Injectable()
export class RefreshGrantService {
  constructor(
    private readonly authorizations: AuthorizationsService,
    private readonly refreshes: RefreshService,
    private readonly tokens: TokenLookup,
    private readonly generator: TokenGenerator,
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  async refresh(
    refreshToken: string,
    { acquirerId, authClientId }: AlipayRequestDto,
  ): Promise<Grant> {
    const match = await this.tokens.find('refresh', refreshToken);
    if (!match) throw new InvalidRefreshToken();
    if (authClientId && authClientId !== match.authClientId) throw new InvalidRefreshToken();

    // A revocation locks the same row, so a refresh and a revocation cannot overlap.
    return this.database.transaction(this.database.shared, async (transaction) => {
      const authorization = await this.authorizations.lock(match.id, transaction);
      if (authorization.isRevoked) throw new InvalidRefreshToken();
      const { customerId, refreshTokenExpiryTime: expiry } = authorization;

      const current = this.authorizations.tokensOf(authorization);
      if (refreshToken !== current.refreshToken) {
        // The token has been replaced. A prompt retry by Alipay+ gets the same new pair again.
        if (!this.generator.canRepeat(authorization, match.generation + 1)) {
          throw new InvalidRefreshToken();
        }
        return { customerId, pair: current };
      }
      if (expiry && expiry <= this.clock.now()) throw new ExpiredRefreshToken();

      const pair = this.generator.pair();
      await this.refreshes.replace(
        authorization,
        Object.assign({ issuedAt: this.clock.now() }, pair),
        this.generator.originFor(acquirerId),
        transaction,
        refreshToken,
      );
      return { customerId, pair };
    });
  }
}
