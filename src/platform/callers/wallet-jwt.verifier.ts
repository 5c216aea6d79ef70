import { Injectable } from '@nestjs/common';
import { createRemoteJWKSet, errors, jwtVerify, type JWTVerifyGetKey } from 'jose';
import { Clock } from '../clock';
import { Settings } from '../config/settings';
import { codeOf, DomainError } from '../errors';
import { textProblem } from '../validation/fields';
import { Unauthenticated } from './caller';

const ASYMMETRIC_ALGORITHMS = [
  ...['RS256', 'RS384', 'RS512'],
  ...['PS256', 'PS384', 'PS512'],
  ...['ES256', 'ES384', 'ES512'],
  'EdDSA',
];
const JWKS_TIMEOUT_MS = 2000;
const REJECTED = 'The sign-in token is not valid.';

/** Finds the customer in one of the wallet's sign-in tokens. */
@Injectable()
export class WalletJwtVerifier {
  private readonly getKey: JWTVerifyGetKey;

  constructor(
    private readonly settings: Settings,
    private readonly clock: Clock,
  ) {
    const { jwksUrl, publicKey } = settings.walletJwt ?? {};
    this.getKey = jwksUrl
      ? remoteKeys(jwksUrl)
      : () => publicKey ?? Promise.reject(new errors.JWKSNoMatchingKey());
  }

  async customerOf(jwt: string): Promise<string> {
    const { payload } = await jwtVerify(jwt, this.getKey, {
      issuer: this.settings.walletJwt?.issuer,
      audience: this.settings.walletJwt?.audience,
      algorithms: ASYMMETRIC_ALGORITHMS,
      requiredClaims: ['exp'],
      currentDate: this.clock.now(),
    }).catch((error: unknown) => {
      if (error instanceof DomainError) throw error;
      const { claim } = error as Partial<errors.JWTClaimValidationFailed>;
      throw new Unauthenticated(REJECTED, claim ? `the ${claim} claim` : codeOf(error));
    });

    if (!payload.sub || textProblem(payload.sub, 64)) {
      throw new Unauthenticated(REJECTED, 'the sub claim');
    }
    return payload.sub;
  }
}

/** An unreachable key server is our trouble: it must not sign the customer out. */
function remoteKeys(url: URL): JWTVerifyGetKey {
  const keys = createRemoteJWKSet(url, { timeoutDuration: JWKS_TIMEOUT_MS });
  return (header, token) =>
    keys(header, token).catch((cause: unknown) => {
      if (cause instanceof errors.JWKSNoMatchingKey) throw cause;
      if (cause instanceof errors.JWKSMultipleMatchingKeys) throw cause;
      const message = 'Sign-in tokens cannot be checked now. Try again.';
      throw new DomainError('unavailable', 'SIGN_IN_UNAVAILABLE', message, { cause });
    });
}
