import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { isUUID } from 'class-validator';
import { Any, type EntityManager, In, Repository } from 'typeorm';
import { Clock } from '../../../platform';
import { Database } from '../../../platform/database';
import { type Page, type PageQuery, readPage } from '../../../platform/http';
import { DurabilityService, JournalGate } from '../../journal';
import { type StoredTokens, TokenCipher } from '../tokens/token-cipher';
import { TokenLookup } from '../tokens/token-lookup';
import { type AuthorizationFilter, conditionsOf } from './authorization-filter';
import { AuthorizationSearchService } from './authorization-search.service';
import { Authorization } from './authorization.entity';
import { AlreadyRevoked, AuthorizationNotFound } from './authorization.errors';
import { AuthorizationView } from './authorization.view';
import { customerKey, isCustomer } from './customer-id';
import { RecordReader } from './record-reader';
import { liveFirstGroups, meaningsOf, othersWithMerchant, readingsOf } from './search-conditions';

/** Far more than a customer has with one merchant. */
const MAX_OTHERS = 200;

/** As much of an authorization as an erasure needs to know. */
export type RecordState = Pick<
  Authorization,
  'id' | 'generation' | 'revision' | 'revokedAt' | 'erasedAt'
>;

/** Reads authorizations. A record that is returned as revoked stays revoked, even after a failover. */
@Injectable()
export class AuthorizationsService {
  constructor(
    @InjectRepository(Authorization) private readonly authorizations: Repository<Authorization>,
    private readonly reader: RecordReader,
    private readonly searches: AuthorizationSearchService,
    private readonly cipher: TokenCipher,
    private readonly tokens: TokenLookup,
    private readonly database: Database,
    private readonly durability: DurabilityService,
    private readonly gate: JournalGate,
    private readonly clock: Clock,
  ) {}

  /** Throws `AuthorizationNotFound`, whatever is wrong with the id. */
  async get(id: string): Promise<Authorization> {
    const authorization = await this.getWithoutReplicationWait(id);
    await this.durability.waitIfAnyRevoked([authorization]);
    return authorization;
  }

  /** @internal As `get`, for a caller that has made a durable commit since the revocation. */
  async getWithoutReplicationWait(id: string): Promise<Authorization> {
    const authorization = isUUID(id) ? await this.reader.byId(id.toLowerCase()) : undefined;
    if (!authorization) throw new AuthorizationNotFound();
    return authorization;
  }

  /** Throws `AuthorizationNotFound` for another customer's record, as if it did not exist. */
  async getOwned(customerId: string, id: string): Promise<Authorization> {
    const authorization = await this.getWithoutReplicationWait(id);
    if (customerKey(authorization.customerId) !== customerKey(customerId)) {
      throw new AuthorizationNotFound();
    }
    await this.durability.waitIfAnyRevoked([authorization]);
    return authorization;
  }

  /** The authorization that has this access token, or had it before a refresh. */
  async findByAccessToken(accessToken: string): Promise<Authorization | undefined> {
    const holder = await this.tokens.find('access', accessToken);
    return holder && this.get(holder.id);
  }

  /** One page of matches, newest first. */
  async search(
    filter: AuthorizationFilter,
    page: PageQuery = {},
  ): Promise<Page<AuthorizationView>> {
    return this.viewsOf(await this.searchRecords(filter, page));
  }

  /** @internal As `search`, but it returns the records themselves. */
  async searchRecords(filter: AuthorizationFilter, page: PageQuery): Promise<Page<Authorization>> {
    const conditions = conditionsOf(filter, this.clock.now());
    const { customerId } = filter;
    if (!customerId || Object.keys(conditions).length > 1) {
      return this.searches.page([conditions], page);
    }
    return readPage(page, isUUID, async ({ take }) => {
      const records = await this.reader.byCustomer({ customerId, before: page.cursor, take });
      await this.durability.waitIfAnyRevoked(records);
      return records;
    });
  }

  /**
   * As `search`, for a term that may be any of an authorization's ids, one of its tokens, or a
   * customer's id together with the short reference that the wallet shows. The term may be wrapped
   * as people paste it, such as in quotes or after "Bearer".
   */
  async searchByTerm(
    term: string,
    page: PageQuery & { liveFirst?: boolean } = {},
  ): Promise<Page<AuthorizationView>> {
    const readings = readingsOf(term);
    const holders = await Promise.all(
      readings.flatMap((text) => [
        this.tokens.find('access', text),
        this.tokens.find('refresh', text),
      ]),
    );
    const holder = holders.find(Boolean);
    // A token is sent to the database only as its hash, because a slow query's values may be logged.
    const alternatives = holder ? [{ id: holder.id }] : readings.flatMap(meaningsOf);
    const found = page.liveFirst
      ? this.searches.pageInGroups(alternatives, liveFirstGroups(this.clock.now()), page)
      : this.searches.page(alternatives, page);
    return this.viewsOf(await found);
  }

  /** @internal The customer's other unrevoked records that may be with the same merchant. */
  async findOthersWithMerchant(record: Authorization): Promise<Authorization[]> {
    // All erased records have the same empty customer id, so the query would read every one.
    if (record.erasedAt) return [];
    return this.database.unbindingWork.find(Authorization, {
      where: othersWithMerchant(record),
      order: { accessTokenExpiryTime: 'DESC', id: 'DESC' },
      take: MAX_OTHERS,
    });
  }

  /** @internal The records with these ids, or all of one customer's. */
  async findStates(which: { ids: string[] } | { customerId: string }): Promise<RecordState[]> {
    // A database that has gone back in time may lack some of the records.
    this.gate.assertOpen();
    return this.authorizations.find({
      select: { id: true, generation: true, revision: true, revokedAt: true, erasedAt: true },
      where: 'ids' in which ? { id: Any(which.ids) } : { customerId: isCustomer(which.customerId) },
    });
  }

  /** @internal */
  async merchantNamesOf(ids: string[]): Promise<Map<string, string>> {
    const select = { id: true, merchantName: true };
    const found = await this.authorizations.find({ select, where: { id: In(ids) } });
    return new Map(found.map(({ id, merchantName }) => [id, merchantName]));
  }

  async count(filter: AuthorizationFilter): Promise<number> {
    return this.authorizations.countBy(conditionsOf(filter, this.clock.now()));
  }

  /** @internal Whether the record is unrevoked, and has an access or refresh token that works. */
  isLive(record: Authorization): boolean {
    return !record.isRevoked && (!record.hasExpired(this.clock.now()) || this.isRenewable(record));
  }

  /** @internal Whether the merchant has a refresh token that still works. */
  isRenewable(record: Authorization): boolean {
    const { isRevoked, refreshTokenExpiryTime: expiry } = record;
    if (isRevoked || (expiry && expiry <= this.clock.now())) return false;
    try {
      return this.cipher.decrypt(record).refreshToken !== undefined;
    } catch {
      // A record that cannot be decrypted must not be shown as if it had ended.
      return true;
    }
  }

  /** @internal Decrypts the record's tokens. It throws if they are erased or damaged. */
  tokensOf(record: Authorization): StoredTokens {
    return this.cipher.decrypt(record);
  }

  /** Converts a record to the form that responses use, which has no tokens. */
  view(authorization: Authorization): AuthorizationView {
    return new AuthorizationView(authorization, this.clock.now());
  }

  /** @internal Nothing else can change the record until `transaction` is over. */
  async lock(id: string, transaction: EntityManager): Promise<Authorization> {
    const lock = { mode: 'for_no_key_update' } as const;
    const authorization =
      isUUID(id) && (await transaction.findOne(Authorization, { where: { id }, lock }));
    if (!authorization) throw new AuthorizationNotFound();
    return authorization;
  }

  /**
   * @internal Moves the record to a new revision, which voids every cached consultation. A
   * `refusal` is kept for support to see, unless the record has been revoked in the meantime.
   */
  nextRevision(id: string, refusal?: { refuseReason?: string }): Promise<Authorization> {
    return this.database.transaction(this.database.unbindingWork, async (transaction) => {
      const authorization = await this.lock(id, transaction);
      // The merchant's answer must not reach the cache after an erasure has cleared it.
      if (authorization.erasedAt) throw new AlreadyRevoked();
      const changes: Partial<Authorization> = { revision: authorization.revision + 1 };
      if (refusal && !authorization.isRevoked) {
        changes.lastRefusedAt = this.clock.now();
        changes.lastRefuseReason = refusal.refuseReason ?? null;
      }
      await transaction.update(Authorization, { id }, changes);
      return Object.assign(authorization, changes);
    });
  }

  private viewsOf(page: Page<Authorization>): Page<AuthorizationView> {
    return { ...page, items: page.items.map((authorization) => this.view(authorization)) };
  }
}
