import { Injectable } from '@nestjs/common';
import { type EntityManager, In } from 'typeorm';
import { Clock } from '../../../platform';
import { EventsService, PermanentFailure, StoredEvent } from '../../../platform/events';
import { Authorization } from '../records/authorization.entity';
import { TokenPairDto } from '../registration/registration.dto';
import {
  type EarlierToken,
  hashToken,
  hexHash,
  type StoredTokens,
  TokenCipher,
} from './token-cipher';

/** The name of the subscriber that sends authNotify. */
export const AUTH_NOTIFY = 'auth-notify';
/** Bounds a record's size and its notices, for an issuer that refreshes often. */
const MAX_EARLIER_TOKENS = 16;

/**
 * Decides which access tokens Alipay+ may hold, so that one notice names each of them.
 *
 * When the answer to a refresh is lost, Alipay+ keeps a token that we have replaced, even past its
 * expiry. A live record keeps such tokens, and its revocation's notice names them. A token that we
 * first see after the record has ended gets a delivery of its own, which carries it encrypted.
 */
@Injectable()
export class HeldTokensService {
  constructor(
    private readonly cipher: TokenCipher,
    private readonly events: EventsService,
    private readonly clock: Clock,
  ) {}

  /** The tokens that one delivery to `AUTH_NOTIFY` must name. */
  namedBy(record: Authorization, payload: string | null): string[] {
    if (payload) return [this.cipher.decryptToken(record.id, payload)];
    if (record.erasedAt) throw new PermanentFailure('The token has been erased. Discard this.');
    return heldAtRevocation(record, this.cipher.decrypt(record));
  }

  /** The tokens to keep when `current` is replaced. Alipay+ may have asked with `usedRefreshToken`. */
  afterRefresh(current: StoredTokens, usedRefreshToken?: string): EarlierToken[] {
    const all = withToken(current.earlierTokens, asEarlierToken(current));
    if (usedRefreshToken) {
      // By using a refresh token, Alipay+ shows that it has left the pairs that had another one.
      const usedHash = hexHash('refresh', usedRefreshToken);
      return all.filter(({ refreshTokenHash }) => refreshTokenHash === usedHash);
    }
    // Alipay+ refreshes when its token expires, so of the expired ones it can hold only the newest.
    const now = this.clock.now().getTime();
    const expired = all.filter(({ expiresAt = Infinity }) => expiresAt <= now);
    return all.filter((token) => expired.indexOf(token) <= 0);
  }

  /**
   * Notes a token that is not the current one of a record, which is locked in `transaction`. A
   * record that was imported as revoked got its notices from the wallet's previous system, so a
   * caller with an old token passes `unlessImportedAsRevoked`.
   */
  async add(
    record: Authorization,
    token: EarlierToken,
    transaction: EntityManager,
    { unlessImportedAsRevoked = false } = {},
  ): Promise<void> {
    // A record that cannot be decrypted must still be revoked. Its notice will report the fault.
    const stored = this.cipher.tryDecrypt(record);
    const store = async (earlierTokens: EarlierToken[]) => {
      const encrypted = stored && this.cipher.encrypt(record.id, { ...stored, earlierTokens });
      if (encrypted) await transaction.update(Authorization, { id: record.id }, encrypted);
    };
    const earlier = stored?.earlierTokens ?? [];
    if (token.accessToken === stored?.accessToken) return;
    if (!record.isRevoked) return store(withToken(earlier, token));

    const late = earlier.filter(({ isLate }) => isLate);
    const named = stored ? heldAtRevocation(record, stored) : [];
    if ([...named, ...late.map(({ accessToken }) => accessToken)].includes(token.accessToken)) {
      return;
    }
    // A record that retention erased after it expired has no revocation.
    const ending = await transaction.findOne(StoredEvent, {
      where: {
        authorizationId: record.id,
        type: In(['authorization.revoked', 'authorization.erased']),
      },
      order: { type: 'DESC' },
    });
    if (!ending || (unlessImportedAsRevoked && ending.source === 'IMPORT')) return;

    const payload = this.cipher.encryptToken(record.id, token.accessToken);
    await this.events.queueAgain(ending, AUTH_NOTIFY, payload, transaction);
    // The record keeps the token too, to know a repeat, and because release 0.2 reads no payload.
    await store([
      ...withToken(late, { ...token, isLate: true }),
      ...earlier.filter(({ isLate }) => !isLate),
    ]);
  }
}

export function asEarlierToken(pair: TokenPairDto): EarlierToken {
  return {
    accessToken: pair.accessToken,
    expiresAt: pair.accessTokenExpiryTime.getTime(),
    refreshTokenHash: pair.refreshToken && hexHash('refresh', pair.refreshToken),
  };
}

function heldAtRevocation(
  record: Authorization,
  { accessToken, earlierTokens }: StoredTokens,
): string[] {
  // By canceling the current token, Alipay+ has shown that it holds no earlier one.
  if (record.canceledTokenHash?.equals(hashToken('access', accessToken))) return [accessToken];
  const earlier = earlierTokens.filter(({ isLate }) => !isLate);
  return [accessToken, ...earlier.map((token) => token.accessToken)];
}

/**
 * Puts `token` first in the list. A list that is then too long keeps its oldest token, because that
 * is the one that Alipay+ holds if every refresh since has been lost.
 */
function withToken(tokens: EarlierToken[], token: EarlierToken): EarlierToken[] {
  const others = tokens.filter(({ accessToken }) => accessToken !== token.accessToken);
  if (others.length >= MAX_EARLIER_TOKENS) others.splice(-2, 1);
  return [token, ...others];
}
