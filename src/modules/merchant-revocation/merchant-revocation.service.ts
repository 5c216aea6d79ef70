import { Injectable } from '@nestjs/common';
import { AlipayRefusal } from '../alipay-gateway';
import { EarlyCancellationsService, RevocationService, TokenLookup } from '../authorizations';
import type { CancelTokenDto } from './cancel-token.dto';

export class InvalidToken extends AlipayRefusal {
  constructor() {
    super('INVALID_TOKEN', 'The access token is not valid.');
  }
}

/** Unbinding that the customer starts at the merchant, which Alipay+ sends as cancelToken. */
@Injectable()
export class MerchantRevocationService {
  constructor(
    private readonly tokens: TokenLookup,
    private readonly earlyCancellations: EarlyCancellationsService,
    private readonly revocations: RevocationService,
  ) {}

  /**
   * Revokes the authorization that the token belongs to. An expired or replaced token revokes it
   * too, because the merchant may still hold a refresh token that works.
   */
  async cancelToken({ accessToken, authClientId, acquirerId }: CancelTokenDto): Promise<void> {
    const revocation = { source: 'MERCHANT', actor: acquirerId } as const;
    const match =
      (await this.tokens.find('access', accessToken)) ??
      // Alipay+ does not retry after an F. An unknown token is therefore stored first, so that it
      // is revoked if it is registered later.
      (await this.earlyCancellations.storeAndLookAgain(accessToken, revocation, authClientId));
    if (!match) throw new InvalidToken();
    // Another merchant may not end the authorization. If it has ended anyway, S is the true answer.
    const isOtherMerchant = authClientId !== undefined && authClientId !== match.authClientId;
    if (isOtherMerchant && !match.isRevoked) throw new InvalidToken();

    // A repeated call also goes through the write, because the first revocation may not have
    // reached the standby yet.
    await this.revocations.revokeByToken(accessToken, match, revocation);
  }
}
