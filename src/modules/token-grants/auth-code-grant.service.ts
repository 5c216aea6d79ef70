import { Injectable } from '@nestjs/common';
import { Clock } from '../../platform';
import { Database } from '../../platform/database';
import { AlipayRefusal, type AlipayRequestDto } from '../alipay-gateway';
import { AuthCodesService, AuthorizationsService, type ConsentDto } from '../authorizations';
import { type Grant, TokenGenerator } from './token-generator';
import type { IssuedAuthCode } from './token-grants.dto';

const AUTH_CODE_LIFETIME_SECONDS = 10 * 60;

export class InvalidAuthCode extends AlipayRefusal {
  constructor() {
    super('INVALID_AUTHCODE', 'The auth code is unknown, has expired or has already been used.');
  }
}

/** Issues auth codes, and exchanges each code for a new authorization's first token pair. */
@Injectable()
export class AuthCodeGrantService {
  constructor(
    private readonly codes: AuthCodesService,
    private readonly authorizations: AuthorizationsService,
    private readonly database: Database,
    private readonly generator: TokenGenerator,
    private readonly clock: Clock,
  ) {}

  async issue(consent: ConsentDto): Promise<IssuedAuthCode> {
    const authCode = this.generator.authCode();
    const expiresAt = this.clock.inSeconds(AUTH_CODE_LIFETIME_SECONDS);
    await this.codes.add(authCode, consent, expiresAt);
    return { authCode, expiresAt };
  }

  async redeem(authCode: string, { acquirerId, authClientId }: AlipayRequestDto): Promise<Grant> {
    return this.database.transaction(this.database.shared, async (transaction) => {
      const code = await this.codes.lock(authCode, transaction);
      if (!code) throw new InvalidAuthCode();
      const { consent, authorizationId } = code;
      if (authClientId && authClientId !== consent.authClientId) throw new InvalidAuthCode();

      if (authorizationId) {
        // The code has been used. A prompt retry by Alipay+ gets the same pair again.
        const existing = await this.authorizations.lock(authorizationId, transaction);
        if (!this.generator.canRepeat(existing, 1)) throw new InvalidAuthCode();
        return { customerId: existing.customerId, pair: this.authorizations.tokensOf(existing) };
      }
      if (code.expiresAt <= this.clock.now()) throw new InvalidAuthCode();

      const pair = this.generator.pair();
      const registration = Object.assign({ acquirerId }, consent, pair);
      await this.codes.spend(code, registration, this.generator.originFor(acquirerId), transaction);
      return { customerId: consent.customerId, pair };
    });
  }
}
