import { Injectable } from '@nestjs/common';
import { MAX } from 'uuid';
import {
  batched,
  Database,
  ONE_AT_A_TIME,
  statement,
  type Statement,
} from '../../../platform/database';
import { Authorization } from './authorization.entity';
import { customerKey, ignoresCase } from './customer-id';

/** Asks for a customer's newest `take` records, below the id `before` if that is given. */
interface CustomerPage {
  customerId: string;
  before?: string;
  take: number;
}

/**
 * The two reads of whole records that every unbinding and every list in the wallet makes. They are
 * batched and prepared, because TypeORM takes longer to build a query than PostgreSQL to run it.
 */
@Injectable()
export class RecordReader {
  private readonly selectByIds: Statement;
  private readonly selectByCustomers: Statement;

  constructor(private readonly database: Database) {
    const { columns } = database.shared.dataSource.getMetadata(Authorization);
    const fields = columns.map((each) => `${each.databaseName} AS "${each.propertyName}"`).join();
    // LATERAL forces an index look-up for each key, and the inner SELECTs hide the batch's size.
    // PostgreSQL then keeps one plan, which is right however large the table grows.
    this.selectByIds = statement(`
      SELECT ${fields} FROM unnest((SELECT $1::uuid[])) AS asked (key),
        LATERAL (SELECT * FROM authorizations WHERE id = key LIMIT 1) AS found`);
    const newest = (isCustomer: string) => `(
      SELECT * FROM authorizations WHERE ${isCustomer} AND id < coalesce(before, '${MAX}')
      ORDER BY id DESC LIMIT take)`;
    this.selectByCustomers = statement(`
      SELECT number::int, ${fields}
      FROM unnest((SELECT $1::text[]), (SELECT $2::text[]), (SELECT $3::uuid[]), (SELECT $4::int[]))
        WITH ORDINALITY AS asked (exact, anycase, before, take, number),
        LATERAL (
          ${newest('customer_id = exact')} UNION ALL
          ${newest('length(customer_id) = 36 AND lower(customer_id) = anycase')}
        ) AS found
      ORDER BY id DESC`);
  }

  readonly byId = batched(async (ids: readonly string[]) => {
    const rows = await this.database.run<Authorization>(
      this.selectByIds,
      [ids],
      this.database.unbindingWork,
    );
    const byId = new Map(rows.map((row) => [row.id, Object.assign(new Authorization(), row)]));
    return ids.map((id) => byId.get(id));
  }, ONE_AT_A_TIME);

  readonly byCustomer = batched(
    async (pages: readonly CustomerPage[]) => {
      const rows = await this.database.run<{ number: number }>(this.selectByCustomers, [
        pages.map(({ customerId }) => (ignoresCase(customerId) ? null : customerId)),
        pages.map(({ customerId }) => (ignoresCase(customerId) ? customerKey(customerId) : null)),
        pages.map(({ before }) => before),
        pages.map(({ take }) => take),
      ]);
      const found = pages.map((): Authorization[] => []);
      for (const { number, ...row } of rows) {
        found[number - 1]?.push(Object.assign(new Authorization(), row));
      }
      return found;
    },
    { maxBatchSize: 16, busyAt: 2, waitMs: 25 },
  );
}
