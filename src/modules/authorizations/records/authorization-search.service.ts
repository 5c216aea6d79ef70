import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { isUUID } from 'class-validator';
import { LessThan, Repository } from 'typeorm';
import { type Page, type PageQuery, readPage } from '../../../platform/http';
import { DurabilityService } from '../../journal';
import { type Conditions, newestFirst } from './authorization-filter';
import { Authorization } from './authorization.entity';

/** Reads pages of the records that meet any one of several conditions. */
@Injectable()
export class AuthorizationSearchService {
  constructor(
    @InjectRepository(Authorization) private readonly authorizations: Repository<Authorization>,
    private readonly durability: DurabilityService,
  ) {}

  /** Newest first. */
  page(alternatives: Conditions[], query: PageQuery): Promise<Page<Authorization>> {
    return readPage(query, isUUID, ({ take }) => this.find(alternatives, query.cursor, take));
  }

  /** One group after another, and newest first within each. A cursor is `<group>.<id>`. */
  async pageInGroups(
    alternatives: Conditions[],
    groups: Conditions[],
    query: PageQuery,
  ): Promise<Page<Authorization>> {
    const isCursor = (text: string) => /^\d\./.test(text) && isUUID(text.slice(2));
    const [firstGroup = 0, cursorId] = query.cursor?.split('.') ?? [];

    const page = await readPage(query, isCursor, async ({ take }) => {
      const rows: { id: string; record: Authorization }[] = [];
      for (const [index, group] of groups.entries()) {
        if (index < Number(firstGroup) || rows.length === take) continue;
        const found = await this.find(
          alternatives.map((conditions) => ({ ...conditions, ...group })),
          index === Number(firstGroup) ? cursorId : undefined,
          take - rows.length,
        );
        rows.push(...found.map((record) => ({ id: `${index}.${record.id}`, record })));
      }
      return rows;
    });
    return { ...page, items: page.items.map(({ record }) => record) };
  }

  /** Runs one query for each alternative, so that each can read from its own index. */
  private async find(alternatives: Conditions[], before: string | undefined, take: number) {
    const found = new Map<string, Authorization>();
    for (const conditions of alternatives) {
      const query = this.authorizations
        .createQueryBuilder()
        .setFindOptions({ ...newestFirst(conditions), take });
      if (before) query.andWhere({ id: LessThan(before) });
      for (const match of await query.getMany()) found.set(match.id, match);
    }
    const newest = [...found.values()].sort((one, other) => (one.id < other.id ? 1 : -1));
    await this.durability.waitIfAnyRevoked(newest);
    return newest.slice(0, take);
  }
}
