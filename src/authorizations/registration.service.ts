import { Injectable } from '@nestjs/common';
import { DataSource, type EntityManager, In } from 'typeorm';
import { v7 as uuid } from 'uuid';
import { EventsService, type IssueSource, type Origin, publishing } from '../events';
import { Clock, codeOf, statement } from '../platform';
import { Authorization } from './authorization.entity';
import { TokenConflict } from './authorization.errors';
import { consentFields, differingFields, pairFields } from './registration-fields';
import type { RegistrationDto } from './registration.dto';
import { type TokenHolder, TokenIndex } from './token-index';
import { hashToken, TokenVault } from './token-vault';

const INSERT = statement(`
  WITH given AS (
    SELECT * FROM json_to_recordset($1) AS given (
      id uuid, "eventId" uuid, "customerId" text, "authClientId" text, "referenceMerchantId" text,
      "merchantName" text, "merchantLogoUrl" text, "merchantAccountUrl" text, "acquirerId" text,
      "referenceAgreementId" text, scopes text[], "keyId" text, sealed text,
      "accessExpiry" timestamptz, "refreshExpiry" timestamptz, hashes text[])
  ), created AS (
    INSERT INTO authorizations (
      id, customer_id, auth_client_id, reference_merchant_id, merchant_name, merchant_logo_url,
      merchant_account_url, acquirer_id, reference_agreement_id, scopes, encryption_key_id,
      sealed_tokens, access_token_expiry_time, refresh_token_expiry_time, created_at,
      repeatable_until)
    SELECT id, "customerId", "authClientId", "referenceMerchantId", "merchantName",
           "merchantLogoUrl", "merchantAccountUrl", "acquirerId", "referenceAgreementId", scopes,
           "keyId", decode(sealed, 'base64'), "accessExpiry", "refreshExpiry", $2, $3
    FROM given
  ), indexed AS (
    INSERT INTO tokens (hash, authorization_id, generation)
    SELECT decode(hash, 'base64'), id, 1 FROM given, unnest(hashes) AS hash
  ), ${publishing(`
      SELECT "eventId", 'authorization.created', id, "customerId", "authClientId",
             $4, $5, NULL, NULL, $2
      FROM given`)}
  SELECT`);

/** Another writer took one of the tokens first: a unique violation, or a deadlock over two. */
const LOST_A_RACE = ['23505', '40P01'];
const MAX_RACES = 20;

export interface Issue extends Origin<IssueSource> {
  repeatableUntil?: Date;
}

interface Registered {
  status: 'created' | 'existing';
  id: string;
}

export type RegistrationOutcome = Registered | { status: 'conflict'; fields: string[] };

interface Entry {
  registration: RegistrationDto;
  /** Of the access token, then of the refresh token if there is one. */
  hashes: Buffer[];
  outcome?: RegistrationOutcome;
}

/** Puts tokens on record. A repeat finds the same record, and never revives a revoked one. */
@Injectable()
export class RegistrationService {
  constructor(
    private readonly dataSource: DataSource,
    private readonly index: TokenIndex,
    private readonly vault: TokenVault,
    private readonly events: EventsService,
    private readonly clock: Clock,
  ) {}

  /** Throws `TokenConflict` if a token is on record with other details. */
  async register(
    registration: RegistrationDto,
    issue: Issue,
    transaction?: EntityManager,
  ): Promise<Registered> {
    const [outcome] = await this.registerAll([registration], issue, transaction);
    if (outcome && outcome.status !== 'conflict') return outcome;
    throw new TokenConflict(outcome?.fields ?? []);
  }

  /** One outcome for each registration, as if they had come one by one. */
  async registerAll(
    registrations: RegistrationDto[],
    issue: Issue,
    transaction?: EntityManager,
  ): Promise<RegistrationOutcome[]> {
    const entries = registrations.map(entryOf);
    let races = 0;
    for (let open = entries; open.length > 0; open = undecided(open)) {
      await this.compareWithRecords(open, transaction);
      await this.insert(firstOfEachToken(undecided(open)), issue, transaction).catch(
        (error: unknown) => {
          const lost = LOST_A_RACE.includes(codeOf(error) ?? '');
          if (!lost || transaction || ++races > MAX_RACES) throw error;
        },
      );
    }
    return entries.flatMap(({ outcome }) => outcome ?? []);
  }

  /** Writes nothing. A registration whose tokens are not on record has no outcome. */
  async preview(registrations: RegistrationDto[]): Promise<(RegistrationOutcome | undefined)[]> {
    const entries = registrations.map(entryOf);
    await this.compareWithRecords(entries);
    return entries.map(({ outcome }) => outcome);
  }

  private async compareWithRecords(entries: Entry[], transaction?: EntityManager): Promise<void> {
    const holders = await this.index.findAll(
      entries.flatMap(({ hashes }) => hashes),
      transaction,
    );
    const ids = holders.flatMap((holder) => holder?.id ?? []);
    if (ids.length === 0) return;

    const manager = transaction ?? this.dataSource.manager;
    const found = await manager.findBy(Authorization, { id: In([...new Set(ids)]) });
    const records = new Map(found.map((record) => [record.id, record]));
    for (const entry of entries) {
      const [ofAccess, ofRefresh] = holders.splice(0, entry.hashes.length);
      const record = ofAccess && records.get(ofAccess.id);
      if (record) entry.outcome = this.compare(entry.registration, record, ofAccess);
      else if (ofRefresh) entry.outcome = { status: 'conflict', fields: ['accessToken'] };
    }
  }

  private compare(
    given: RegistrationDto,
    record: Authorization,
    token: TokenHolder,
  ): RegistrationOutcome {
    const fields = differingFields(consentFields(given), consentFields(record));
    // Of a pair that has since been replaced only the hashes are left, with nothing to compare.
    if (token.generation === record.generation) {
      fields.push(...differingFields(pairFields(given), pairFields(this.vault.open(record))));
    }
    return fields.length > 0
      ? { status: 'conflict', fields }
      : { status: 'existing', id: record.id };
  }

  private async insert(entries: Entry[], issue: Issue, transaction?: EntityManager): Promise<void> {
    if (entries.length === 0) return;
    const created = entries.map((entry) => ({ entry, id: uuid() }));
    const rows = created.map(({ entry: { registration, hashes }, id }) => {
      const { encryptionKeyId, sealedTokens } = this.vault.seal(id, registration);
      return Object.assign(consentFields(registration), {
        id,
        eventId: uuid(),
        keyId: encryptionKeyId,
        sealed: sealedTokens.toString('base64'),
        accessExpiry: registration.accessTokenExpiryTime,
        refreshExpiry: registration.refreshTokenExpiryTime,
        hashes: hashes.map((hash) => hash.toString('base64')),
      });
    });

    const { repeatableUntil, source, actor } = issue;
    const values = [JSON.stringify(rows), this.clock.now(), repeatableUntil, source, actor];
    await this.events.publish(INSERT, values, transaction);
    for (const { entry, id } of created) entry.outcome = { status: 'created', id };
  }
}

function entryOf(registration: RegistrationDto): Entry {
  const { accessToken, refreshToken } = registration;
  const hashes = [hashToken('access', accessToken)];
  if (refreshToken) hashes.push(hashToken('refresh', refreshToken));
  return { registration, hashes };
}

function undecided(entries: Entry[]): Entry[] {
  return entries.filter(({ outcome }) => !outcome);
}

/** An entry that shares a token with an earlier one waits a round, and is then compared with it. */
function firstOfEachToken(entries: Entry[]): Entry[] {
  const seen = new Set<string>();
  return entries.filter(({ hashes }) => {
    const keys = hashes.map((hash) => hash.toString('latin1'));
    const isFirst = !keys.some((key) => seen.has(key));
    for (const key of keys) seen.add(key);
    return isFirst;
  });
}
