import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { Clock, currentTraceParent } from '../../../platform';
import { Database, statement } from '../../../platform/database';
import {
  EventsService,
  insertEventsSql,
  type IssueSource,
  type Origin,
} from '../../../platform/events';
import { newId } from '../new-id';
import { TokenCipher } from '../tokens/token-cipher';
import {
  asBytes,
  consentFields,
  type ConsentFields,
  hashesOf,
  pairFields,
  type PairFields,
} from './registration-fields';
import type { RegistrationDto } from './registration.dto';

// A row that is already revoked gets its history, but no subscriber is told about it. Sequential
// scans are turned off for the foreign key check on `tokens`. A connection keeps that check's plan,
// and a plan made for a small table would scan all that an import adds, once for each token.
const INSERT = statement(`
  WITH given AS (
    SELECT * FROM json_to_recordset($1) AS given (
      id uuid, "customerId" text, "authClientId" text, "referenceMerchantId" text,
      "merchantName" text, "merchantLogoUrl" text, "merchantAccountUrl" text, "acquirerId" text,
      "referenceAgreementId" text, scopes text[], "keyId" text, encrypted text, access text,
      refresh text, "accessExpiry" timestamptz, "refreshExpiry" timestamptz,
      "createdAt" timestamptz, "revokedAt" timestamptz, "createdEvent" uuid, "revokedEvent" uuid)
  ), created AS (
    INSERT INTO authorizations (
      id, customer_id, auth_client_id, reference_merchant_id, merchant_name, merchant_logo_url,
      merchant_account_url, acquirer_id, reference_agreement_id, scopes, encryption_key_id,
      sealed_tokens, access_token_expiry_time, refresh_token_expiry_time, created_at, revoked_at,
      repeatable_until)
    SELECT id, "customerId", "authClientId", "referenceMerchantId", "merchantName",
           "merchantLogoUrl", "merchantAccountUrl", "acquirerId", "referenceAgreementId", scopes,
           "keyId", decode(encrypted, 'base64'), "accessExpiry", "refreshExpiry", "createdAt",
           "revokedAt", $3
    FROM given
  ), indexed AS (
    INSERT INTO tokens (hash, authorization_id, generation)
    SELECT decode(hash, 'hex'), id, 1
    FROM given, LATERAL (VALUES (access), (refresh)) AS pair (hash) WHERE hash IS NOT NULL
  ), history AS (
    INSERT INTO events (id, type, authorization_id, customer_id, auth_client_id,
                        source, actor, occurred_at)
    SELECT event.id, type, given.id, "customerId", "authClientId", $4, $5, occurred_at
    FROM given, LATERAL (
      VALUES ("createdEvent", 'authorization.created', "createdAt"),
             ("revokedEvent", 'authorization.revoked', "revokedAt")
    ) AS event (id, type, occurred_at)
    WHERE "revokedAt" IS NOT NULL
  ), ${insertEventsSql(`
      SELECT "createdEvent", 'authorization.created', id, "customerId", "authClientId",
             $4, $5, NULL, NULL, least("createdAt", $2), $6
      FROM given WHERE "revokedAt" IS NULL`)}
  SELECT set_config('enable_seqscan', 'off', true)`);

// Real token pairs start at generation 1, so these tokens never work.
const ADD_INACTIVE_TOKENS = statement(`
  INSERT INTO tokens (hash, authorization_id, generation)
  SELECT *, 0 FROM unnest($1::bytea[], $2::uuid[]) ON CONFLICT DO NOTHING
  RETURNING encode(hash, 'hex') AS hash`);

/** A registration that is ready to be stored. */
export interface NewAuthorization {
  /** The id that the record gets if it turns out to be new. */
  id: string;
  consent: ConsentFields;
  pair: PairFields;
  /** The hashes of the access token and, if there is one, of the refresh token. */
  hashes: string[];
  accessToken: string;
  /** True if the wallet's previous system has already revoked the authorization. */
  isRevoked: boolean;
  /** The JSON that the INSERT reads, with the tokens encrypted. */
  row: string;
}

export interface TokenOrigin extends Origin<IssueSource> {
  repeatableUntil?: Date;
}

/** Writes new records, each with its tokens and its history. */
@Injectable()
export class RecordWriter {
  constructor(
    private readonly database: Database,
    private readonly cipher: TokenCipher,
    private readonly events: EventsService,
    private readonly clock: Clock,
  ) {}

  /** Normalises, hashes and encrypts a registration. It does not use the database. */
  prepare(registration: RegistrationDto, revokedAt?: Date): NewAuthorization {
    const createdAt = registration.createdAt ?? revokedAt ?? this.clock.now();
    // Lists are sorted by id, so an id that starts with `createdAt` sorts them by age.
    const id = newId(createdAt.getTime());
    const consent = consentFields(registration);
    const pair = pairFields(registration);
    const { encryptionKeyId, encryptedTokens } = this.cipher.encrypt(id, registration);
    const stored = {
      id,
      keyId: encryptionKeyId,
      encrypted: encryptedTokens.toString('base64'),
      access: pair.accessToken,
      refresh: pair.refreshToken,
      accessExpiry: registration.accessTokenExpiryTime.toISOString(),
      refreshExpiry: registration.refreshTokenExpiryTime?.toISOString(),
      createdAt: createdAt.toISOString(),
      revokedAt: revokedAt?.toISOString(),
      createdEvent: newId(),
      revokedEvent: revokedAt && newId(),
    };
    const row = JSON.stringify(Object.assign(stored, consent));
    const { accessToken } = registration;
    const hashes = hashesOf(pair);
    return { id, consent, pair, hashes, accessToken, isRevoked: revokedAt !== undefined, row };
  }

  /** Fails with a unique violation if one of the tokens is already stored. */
  async insert(
    incoming: NewAuthorization[],
    origin: TokenOrigin,
    transaction: EntityManager,
  ): Promise<void> {
    const rows = `[${incoming.map(({ row }) => row).join()}]`;
    const { repeatableUntil, source, actor } = origin;
    const values = [rows, this.clock.now(), repeatableUntil, source, actor, currentTraceParent()];
    await this.events.publish(INSERT, values, transaction);
  }

  /**
   * Adds tokens that never work, so that cancelToken finds them and nobody can register them.
   * Returns the hashes that are new.
   */
  async addInactiveTokens(
    tokens: { id: string; hash: string }[],
    transaction: EntityManager,
  ): Promise<Set<string>> {
    const values = [tokens.map(({ hash }) => asBytes(hash)), tokens.map(({ id }) => id)];
    const added = await this.database.run<{ hash: string }>(
      ADD_INACTIVE_TOKENS,
      values,
      transaction,
    );
    return new Set(added.map(({ hash }) => hash));
  }
}
