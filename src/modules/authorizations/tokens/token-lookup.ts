import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import {
  batched,
  Database,
  ON_PRIMARY,
  statement,
  type Statement,
} from '../../../platform/database';
import { type DatabaseState, JournalGate, STATE } from '../../journal';
import { hexHash, type TokenKind } from './token-cipher';

// The result is one JSON array, which is much quicker to parse than rows. It has an entry for each
// hash, in order. The inner SELECT hides the batch's size, so that PostgreSQL keeps one plan for all.
const findSql = (alsoSelect = '') =>
  statement(`
  SELECT json_agg((
    SELECT to_json(match) FROM (
      SELECT a.id, a.customer_id AS "customerId", a.auth_client_id AS "authClientId",
             a.reference_merchant_id AS "referenceMerchantId", a.scopes,
             round(date_part('epoch', a.access_token_expiry_time) * 1000) AS "expiresAt",
             a.revoked_at IS NOT NULL AS "isRevoked", t.generation,
             t.generation <> a.generation AS "isReplaced"
      FROM tokens AS t JOIN authorizations AS a ON a.id = t.authorization_id
      WHERE t.hash = decode(wanted.hash, 'hex')
    ) AS match
  ) ORDER BY position) AS matches ${alsoSelect}
  FROM unnest((SELECT string_to_array($1, ','))) WITH ORDINALITY AS wanted (hash, position)
  WHERE ${ON_PRIMARY}`);
const FIND = findSql();
const FIND_WITH_STATE = findSql(`, ${STATE} AS state`);

/** Batches are small, so that the database works on one while this process answers another. */
const BATCHING = { maxBatchSize: 16, busyAt: 2, waitMs: 25 };

/** The authorization that a token belongs to, with the fields that decide whether the token works. */
export interface TokenMatch {
  id: string;
  customerId: string;
  authClientId: string;
  referenceMerchantId: string;
  scopes: string[];
  /** When the current access token expires, in epoch milliseconds. */
  expiresAt: number;
  isRevoked: boolean;
  /** The generation of the token that was looked up. */
  generation: number;
  isReplaced: boolean;
}

interface Row {
  matches: (TokenMatch | null)[] | null;
  state: DatabaseState | null;
}

/** Finds the authorization that a token belongs to. It always asks the database, never a cache. */
@Injectable()
export class TokenLookup {
  private readonly findByHash = batched(async (hashes: readonly string[]) => {
    const read = async (find: Statement) =>
      (await this.database.checks.query<Row>(find, [hashes.join()])).rows;
    if (!this.gate.isEnabled) return matchesIn(await read(FIND));
    return matchesIn([await this.gate.read(() => read(FIND_WITH_STATE))]);
  }, BATCHING);

  constructor(
    private readonly database: Database,
    private readonly gate: JournalGate,
  ) {}

  find(kind: TokenKind, token: string): Promise<TokenMatch | undefined> {
    return this.findByHash(hexHash(kind, token));
  }

  /** Returns one result for each hash, in the same order. */
  async findAll(
    hashes: readonly Buffer[],
    transaction?: EntityManager,
  ): Promise<(TokenMatch | undefined)[]> {
    const list = hashes.map((hash) => hash.toString('hex')).join();
    return matchesIn(await this.database.run<Row>(FIND, [list], transaction));
  }
}

function matchesIn([row]: Row[]): (TokenMatch | undefined)[] {
  return row?.matches?.map((match) => match ?? undefined) ?? [];
}
