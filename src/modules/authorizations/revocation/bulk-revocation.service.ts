import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { type EntityManager, type FindManyOptions, LessThan } from 'typeorm';
import { Clock, Pacer, type StepOptions } from '../../../platform';
import { Database } from '../../../platform/database';
import { DurabilityService, JournalGate } from '../../journal';
import { AuthCodesService } from '../auth-codes/auth-codes.service';
import {
  type AuthorizationFilter,
  conditionsOf,
  newestFirst,
} from '../records/authorization-filter';
import { Authorization } from '../records/authorization.entity';
import { type Revocation, RevocationService } from './revocation.service';

/** Most locks last for milliseconds, so locked rows get a few more passes before they are reported. */
const MAX_PASSES = 10;
const PAUSE_BETWEEN_PASSES_MS = 100;
const MAX_LOCKED_IDS = 100;
const MAX_SHOPS = 100;

export type BulkFilter = Pick<
  AuthorizationFilter,
  'customerId' | 'authClientId' | 'referenceMerchantId'
>;

export interface BulkOutcome {
  revoked: number;
  /** Still live, because another database client has locked them. */
  lockedIds: string[];
  /** Whether no matching authorization or auth code is left. */
  complete: boolean;
}

export interface ShopCount {
  referenceMerchantId: string;
  merchantName: string;
  count: number;
}

export interface StepOutcome {
  revoked: number;
  /** The `before` of the next step. It is undefined when the pass has reached the last record. */
  next?: string;
  /** After the last step of a pass: how many matching authorizations are still unrevoked. */
  remaining?: number;
  /** Whether no matching authorization or auth code is left. */
  complete: boolean;
}

/** Revokes all that matches a filter. Each step commits by itself, so a repeat does what is left. */
@Injectable()
export class BulkRevocationService {
  constructor(
    private readonly authCodes: AuthCodesService,
    private readonly revocations: RevocationService,
    private readonly durability: DurabilityService,
    private readonly gate: JournalGate,
    private readonly database: Database,
    private readonly pacer: Pacer,
    private readonly clock: Clock,
  ) {}

  /** Takes the steps for a request or a command. A revocation job takes them itself. */
  async revokeAll(
    filter: BulkFilter,
    revocation: Revocation,
    options?: StepOptions,
  ): Promise<BulkOutcome> {
    let last: StepOutcome = { revoked: 0, complete: false };
    let passes = 0;
    const { count } = await this.pacer.steps(async () => {
      if (!last.next && passes++ > 0) await sleep(PAUSE_BETWEEN_PASSES_MS);
      last = await this.database.transaction(this.database.unbindingWork, (transaction) =>
        this.revokeStep(filter, revocation, last.next, transaction),
      );
      // "Complete" also covers rows that an earlier call revoked, so those must be durable too.
      await this.durability.waitUntilDurable();
      return {
        count: last.revoked,
        complete: last.complete || (!last.next && passes === MAX_PASSES),
      };
    }, options);

    const lockedIds = last.remaining
      ? await this.findUnrevokedIds(this.database.unbindingWork, filter, undefined, {
          take: MAX_LOCKED_IDS,
        })
      : [];
    return { revoked: count, lockedIds, complete: last.complete };
  }

  /**
   * Takes one step in the caller's transaction, so that the caller can store its progress in the
   * same commit. A pass starts with no `before`. It skips locked rows, which the next pass finds.
   */
  async revokeStep(
    filter: BulkFilter,
    revocation: Revocation,
    before: string | undefined,
    transaction: EntityManager,
  ): Promise<StepOutcome> {
    this.gate.assertOpen();
    if (!before) await this.authCodes.endAll(filter, transaction);
    const take = this.pacer.stepSize();
    const lock = { mode: 'for_no_key_update', onLocked: 'skip_locked' } as const;
    const ids = await this.findUnrevokedIds(transaction, filter, before, { take, lock });
    const requests = ids.map((id) => ({ ...revocation, id }));
    const { length: revoked } = await this.revocations.revokeWithin(transaction, requests);
    if (ids.length === take) return { revoked, next: ids.at(-1), complete: false };

    // Codes go first, so that the count includes an authorization that a code has only just made.
    const areCodesEnded = await this.authCodes.endAll(filter, transaction);
    const remaining = await this.countUnrevoked(filter, transaction);
    return { revoked, remaining, complete: areCodesEnded && remaining === 0 };
  }

  /** Says what `revokeAll` would end, in all and for each of the shops that have the most. */
  async preview(filter: BulkFilter) {
    // Codes go first, so that a code that is redeemed meanwhile is counted at least once.
    const authCodes = await this.authCodes.countUsable(filter);
    const rows = await this.database.shared
      .createQueryBuilder(Authorization, 'record')
      .select('record.referenceMerchantId', 'referenceMerchantId')
      .addSelect('record.merchantName', 'merchantName')
      .addSelect('count(*)::int', 'count')
      .addSelect('(sum(count(*)) OVER ())::int', 'matched')
      .where(this.unrevoked(filter))
      .groupBy('1, 2')
      .orderBy('count', 'DESC')
      .addOrderBy('record.merchantName')
      .limit(MAX_SHOPS)
      .getRawMany<ShopCount & { matched: number }>();
    const shops = rows.map(({ referenceMerchantId, merchantName, count }) => ({
      referenceMerchantId,
      merchantName,
      count,
    }));
    const matched = rows[0]?.matched ?? 0;
    // The operator may be told that all are revoked, which must still be true after a failover.
    if (matched === 0) await this.durability.waitUntilDurable();
    return { matched, shops, authCodes, unknownFields: await this.unknownFields(filter) };
  }

  countUnrevoked(filter: BulkFilter, manager = this.database.shared): Promise<number> {
    return manager.countBy(Authorization, this.unrevoked(filter));
  }

  /** Names the filter's ids that no record and no usable code has. Those are probably mistyped. */
  async unknownFields(filter: BulkFilter): Promise<string[]> {
    const unknown = [];
    for (const [name, value] of Object.entries(filter)) {
      const found = await this.database.unbindingWork.find(Authorization, {
        ...newestFirst(conditionsOf({ [name]: value }, this.clock.now())),
        select: { id: true },
        take: 1,
      });
      if (found.length > 0) continue;
      if ((await this.authCodes.countUsable({ [name]: value })) === 0) unknown.push(name);
    }
    return unknown;
  }

  /** Returns the ids that are below `before`, highest first. */
  private async findUnrevokedIds(
    manager: EntityManager,
    filter: BulkFilter,
    before: string | undefined,
    options: Pick<FindManyOptions, 'take' | 'lock'>,
  ): Promise<string[]> {
    const found = await manager.find(Authorization, {
      ...newestFirst({ ...this.unrevoked(filter), ...(before && { id: LessThan(before) }) }),
      ...options,
      select: { id: true },
    });
    return found.map(({ id }) => id);
  }

  private unrevoked(filter: BulkFilter) {
    return conditionsOf({ ...filter, status: 'UNREVOKED' }, this.clock.now());
  }
}
