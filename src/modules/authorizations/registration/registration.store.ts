import { Injectable } from '@nestjs/common';
import { type EntityManager, In } from 'typeorm';
import { Database } from '../../../platform/database';
import { EarlyCancellationsService } from '../early-cancellations/early-cancellations.service';
import { Authorization } from '../records/authorization.entity';
import { AuthorizationsService } from '../records/authorizations.service';
import { RevocationService } from '../revocation/revocation.service';
import { HeldTokensService } from '../tokens/held-tokens.service';
import { TokenCipher } from '../tokens/token-cipher';
import { type NewAuthorization, RecordWriter, type TokenOrigin } from './record-writer';
import {
  asBytes,
  consentFields,
  type ConsentFields,
  pairFields,
  type PairFields,
} from './registration-fields';

// The table may grow a thousandfold during an import, so a saved plan would soon be a bad one.
// The statement is therefore not prepared, and LATERAL forces an index lookup for each hash.
const FIND_TOKENS = {
  text: `
    SELECT encode(token.hash, 'hex') AS hash, authorization_id AS id, generation
    FROM unnest($1::bytea[]) AS wanted (hash),
    LATERAL (SELECT * FROM tokens WHERE hash = wanted.hash LIMIT 1) AS token`,
};

/** A token that is already stored, with the id and the details of its authorization. */
export interface StoredToken {
  hash: string;
  id: string;
  consent: ConsentFields;
  /** Missing if the token has been replaced, or if its record cannot be decrypted. */
  pair?: PairFields;
  isRevoked: boolean;
}

export interface TokenClash {
  incoming: NewAuthorization;
  stored: StoredToken;
}

/** The reads and writes of a registration. Each write is a transaction of its own. */
@Injectable()
export class RegistrationStore {
  constructor(
    private readonly database: Database,
    private readonly authorizations: AuthorizationsService,
    private readonly cipher: TokenCipher,
    private readonly writer: RecordWriter,
    private readonly earlyCancellations: EarlyCancellationsService,
    private readonly heldTokens: HeldTokensService,
    private readonly revocations: RevocationService,
  ) {}

  /** For each authorization, finds its access token, or else its refresh token. */
  async findStoredTokens(
    incoming: NewAuthorization[],
    transaction?: EntityManager,
  ): Promise<(StoredToken | undefined)[]> {
    const hashes = incoming.flatMap((one) => one.hashes).map(asBytes);
    const rows = await this.database.run<{ hash: string; id: string; generation: number }>(
      FIND_TOKENS,
      [hashes],
      transaction,
    );
    if (rows.length === 0) return [];

    const manager = transaction ?? this.database.shared;
    const found = await manager.findBy(Authorization, { id: In(rows.map(({ id }) => id)) });
    const records = new Map(found.map((record) => [record.id, record]));
    const tokens = new Map(rows.map((row) => [row.hash, row]));

    return incoming.map(({ pair }) => {
      const token = tokens.get(pair.accessToken) ?? tokens.get(pair.refreshToken ?? '');
      const record = token && records.get(token.id);
      if (!record) return undefined;
      const isCurrent = token.generation === record.generation;
      const current = isCurrent ? this.cipher.tryDecrypt(record) : undefined;
      return {
        hash: token.hash,
        id: record.id,
        consent: consentFields(record),
        pair: current && pairFields(current),
        isRevoked: record.isRevoked,
      };
    });
  }

  async findCanceledEarly(
    incoming: NewAuthorization[],
    transaction?: EntityManager,
  ): Promise<NewAuthorization[]> {
    const areCanceled = await this.earlyCancellations.areCanceled(
      incoming.map(({ accessToken, consent: { authClientId } }) => ({ accessToken, authClientId })),
      transaction,
    );
    return incoming.filter((_, index) => areCanceled[index]);
  }

  /** Returns the ids that an early cancellation revoked as they were stored. */
  insert(incoming: NewAuthorization[], origin: TokenOrigin): Promise<string[]> {
    return this.write(async (transaction) => {
      await this.writer.insert(incoming, origin, transaction);
      return this.earlyCancellations.apply(incoming.map(accessHashOf), transaction);
    });
  }

  /** Revokes the stored authorizations, adds the new tokens to them, and returns the revoked ids. */
  revoke(clashes: TokenClash[], { actor }: TokenOrigin): Promise<string[]> {
    const reason = "Revoked in the wallet's previous system";
    const revokedElsewhere = clashes
      .filter(({ incoming, stored }) => incoming.isRevoked || stored.isRevoked)
      .map(({ stored }) => ({ id: stored.id, source: 'BACK_OFFICE' as const, actor, reason }));
    const tokens = clashes.flatMap(({ incoming, stored }) =>
      incoming.hashes.map((hash) => ({ id: stored.id, hash })),
    );
    const accessHashes = clashes.map(({ incoming }) => accessHashOf(incoming));

    return this.write(async (transaction) => {
      const revoked = await this.revocations.revokeWithin(transaction, revokedElsewhere);
      const added = await this.writer.addInactiveTokens(tokens, transaction);
      revoked.push(...(await this.earlyCancellations.apply(accessHashes, transaction)));
      for (const { incoming, stored } of clashes) {
        if (!added.delete(incoming.pair.accessToken)) continue;
        // The issuer gave Alipay+ an access token that we had not seen.
        const { accessToken, isRevoked } = incoming;
        const record = await this.authorizations.lock(stored.id, transaction);
        await this.heldTokens.add(record, { accessToken }, transaction, {
          unlessImportedAsRevoked: isRevoked,
        });
      }
      return revoked;
    });
  }

  /** Registrations wait for each other's tokens, and for the lock that early cancellations take. */
  private write<T>(work: (transaction: EntityManager) => Promise<T>): Promise<T> {
    return this.database.transaction(this.database.shared, work, { waitsForLocks: true });
  }
}

function accessHashOf({ pair }: NewAuthorization): Buffer {
  return asBytes(pair.accessToken);
}
