import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { Repository } from 'typeorm';
import { Clock } from '../../../platform';
import { Database } from '../../../platform/database';
import { AuthCodesService } from '../auth-codes/auth-codes.service';
import { conditionsOf, newestFirst } from '../records/authorization-filter';
import { Authorization } from '../records/authorization.entity';
import type { BulkFilter } from './bulk-revocation.service';

const MAX_SHOPS = 100;

export interface ShopCount {
  referenceMerchantId: string;
  merchantName: string;
  count: number;
}

/** Says what a bulk revocation would affect. It changes nothing. */
@Injectable()
export class RevocationPreviewService {
  constructor(
    @InjectRepository(Authorization) private readonly authorizations: Repository<Authorization>,
    private readonly authCodes: AuthCodesService,
    private readonly database: Database,
    private readonly clock: Clock,
  ) {}

  /** Counts the unrevoked matches, in all and for each of the shops that have the most. */
  async countByShop(filter: BulkFilter): Promise<{ matched: number; shops: ShopCount[] }> {
    const rows = await this.authorizations
      .createQueryBuilder('record')
      .select('record.referenceMerchantId', 'referenceMerchantId')
      .addSelect('record.merchantName', 'merchantName')
      .addSelect('count(*)::int', 'count')
      .addSelect('(sum(count(*)) OVER ())::int', 'matched')
      .where(conditionsOf({ ...filter, status: 'UNREVOKED' }, this.clock.now()))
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
    return { matched: rows[0]?.matched ?? 0, shops };
  }

  /** Counts the matching auth codes that could still become authorizations. */
  countUsableCodes(filter: BulkFilter): Promise<number> {
    return this.authCodes.countUsable(filter);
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
      if ((await this.countUsableCodes({ [name]: value })) === 0) unknown.push(name);
    }
    return unknown;
  }
}
