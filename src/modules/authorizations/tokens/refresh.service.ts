import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Clock, codeOf, currentTraceParent, InvalidInput } from '../../../platform';
import { Database, statement } from '../../../platform/database';
import { EventsService, insertEventsSql } from '../../../platform/events';
import { EarlyCancellationsService } from '../early-cancellations/early-cancellations.service';
import { newId } from '../new-id';
import type { Authorization } from '../records/authorization.entity';
import { AlreadyRevoked, TokenConflict } from '../records/authorization.errors';
import { AuthorizationsService } from '../records/authorizations.service';
import { RecordWriter, type TokenOrigin } from '../registration/record-writer';
import {
  asBytes,
  differingFields,
  hashesOf,
  pairFields,
} from '../registration/registration-fields';
import { isInFuture, type TokenPairDto } from '../registration/registration.dto';
import { asEarlierToken, HeldTokensService } from './held-tokens.service';
import type { RefreshDto } from './refresh.dto';
import { hashToken, TokenCipher } from './token-cipher';
import { TokenLookup } from './token-lookup';

// Some issuers keep one refresh token for life. If the record has had the pair's refresh token
// before, that token moves to the new generation. Any other known token is a unique violation.
const REPLACE = statement(`
  WITH refreshed AS (
    UPDATE authorizations
    SET generation = generation + 1, revision = revision + 1,
        encryption_key_id = $2, sealed_tokens = $3, access_token_expiry_time = $4,
        refresh_token_expiry_time = $5, repeatable_until = $6,
        tokens_issued_at = coalesce($13, tokens_issued_at)
    WHERE id = $1 AND revoked_at IS NULL
    RETURNING id, customer_id, auth_client_id, generation
  ), reused AS (
    UPDATE tokens SET generation = refreshed.generation FROM refreshed
    WHERE hash = $8 AND authorization_id = refreshed.id
    RETURNING hash
  ), indexed AS (
    INSERT INTO tokens (hash, authorization_id, generation)
    SELECT hash, id, generation FROM refreshed, (VALUES ($7::bytea), ($8)) AS pair (hash)
    WHERE hash IS NOT NULL AND hash NOT IN (SELECT hash FROM reused)
  ), ${insertEventsSql(`
      SELECT $9, 'authorization.refreshed', id, customer_id, auth_client_id,
             $10, $11, NULL, NULL, $12, $14
      FROM refreshed`)}
  SELECT`);

const UNIQUE_VIOLATION = '23505';

/** Gives an authorization a new pair of tokens, which ends the old pair. */
@Injectable()
export class RefreshService {
  constructor(
    private readonly authorizations: AuthorizationsService,
    private readonly database: Database,
    private readonly earlyCancellations: EarlyCancellationsService,
    private readonly heldTokens: HeldTokensService,
    private readonly tokens: TokenLookup,
    private readonly writer: RecordWriter,
    private readonly cipher: TokenCipher,
    private readonly events: EventsService,
    private readonly clock: Clock,
  ) {}

  /**
   * Records a refresh that the wallet's own issuer made. A repeat changes nothing. If the new
   * token has been canceled early, the authorization is revoked in the same commit.
   */
  async record(id: string, pair: RefreshDto, origin: TokenOrigin): Promise<Authorization> {
    if (isInFuture(pair.issuedAt, this.clock.now())) {
      throw InvalidInput.of('issuedAt', 'must not be in the future');
    }
    const write = async (transaction: EntityManager) => {
      const record = await this.authorizations.lock(id, transaction);
      if (record.isRevoked) await this.recordReplacedPair(record, pair, transaction);
      else await this.recordOnLiveRecord(record, pair, origin, transaction);
      await this.earlyCancellations.apply([hashToken('access', pair.accessToken)], transaction);
      return record.isRevoked;
    };
    const wasRevoked = await this.database.transaction(this.database.shared, write, {
      waitsForLocks: true,
    });
    // This read also waits until the revocation is durable, before the caller is told of it.
    const record = await this.authorizations.get(id);
    if (wasRevoked) throw new AlreadyRevoked();
    return record;
  }

  /**
   * Makes `pair` the current one of a record that is locked in `transaction`. `usedRefreshToken` is
   * the token that Alipay+ asked with, if it asked us.
   */
  async replace(
    record: Authorization,
    pair: RefreshDto,
    { source, actor, repeatableUntil }: TokenOrigin,
    transaction: EntityManager,
    usedRefreshToken?: string,
  ): Promise<void> {
    const now = this.clock.now();
    const earlierTokens = this.heldTokens.afterRefresh(
      this.cipher.decrypt(record),
      usedRefreshToken,
    );
    const { encryptionKeyId, encryptedTokens } = this.cipher.encrypt(
      record.id,
      Object.assign({ earlierTokens }, pair),
    );

    const values = [
      ...[record.id, encryptionKeyId, encryptedTokens],
      ...[pair.accessTokenExpiryTime, pair.refreshTokenExpiryTime, repeatableUntil],
      hashToken('access', pair.accessToken),
      pair.refreshToken && hashToken('refresh', pair.refreshToken),
      ...[newId(), source, actor, now, pair.issuedAt, currentTraceParent()],
    ];
    await this.events.publish(REPLACE, values, transaction).catch((error: unknown) => {
      throw codeOf(error) === UNIQUE_VIOLATION ? tokenIsTaken() : error;
    });
  }

  private async recordOnLiveRecord(
    record: Authorization,
    pair: RefreshDto,
    origin: TokenOrigin,
    transaction: EntityManager,
  ): Promise<void> {
    const given = pairFields(pair);
    const differences = differingFields(given, pairFields(this.cipher.decrypt(record)));
    if (!differences.includes('accessToken')) {
      if (differences.length > 0) throw new TokenConflict(differences);
      return;
    }

    const known = await this.tokens.findAll(hashesOf(given).map(asBytes), transaction);
    if (known.some((match) => match && match.id !== record.id)) throw tokenIsTaken();
    // A call that is not the newest by its `issuedAt` may be a repeat, or may have been overtaken.
    const ageMs = (record.tokensIssuedAt?.getTime() ?? NaN) - (pair.issuedAt?.getTime() ?? NaN);
    if (ageMs > 0 || (ageMs === 0 && known[0])) {
      await this.recordReplacedPair(record, pair, transaction);
    } else await this.replace(record, pair, origin, transaction);
  }

  /** The pair never works, but cancelToken must be able to find it, and Alipay+ may hold it. */
  private async recordReplacedPair(
    record: Authorization,
    pair: TokenPairDto,
    transaction: EntityManager,
  ): Promise<void> {
    const given = pairFields(pair);
    const tokens = hashesOf(given).map((hash) => ({ id: record.id, hash }));
    const added = await this.writer.addInactiveTokens(tokens, transaction);
    if (added.has(given.accessToken)) {
      await this.heldTokens.add(record, asEarlierToken(pair), transaction);
    }
  }
}

function tokenIsTaken(): TokenConflict {
  return new TokenConflict(['authorization or pair']);
}
