import { hash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import DataLoader from 'dataloader';
import type { PoolClient } from 'pg';
import { DataSource, type EntityManager } from 'typeorm';
import { poolOf } from './data-source';

export interface Statement {
  /** Makes each connection prepare the statement once. */
  name: string;
  text: string;
}

export function statement(text: string): Statement {
  return { name: hash('sha1', text), text };
}

/** Runs hand-written SQL as prepared statements, which TypeORM cannot, on TypeORM's pool. */
@Injectable()
export class Sql {
  constructor(private readonly dataSource: DataSource) {}

  async run<Row extends object>(
    { name, text }: Statement,
    values: unknown[],
    transaction?: EntityManager,
  ): Promise<Row[]> {
    const connection = transaction?.queryRunner
      ? ((await transaction.queryRunner.connect()) as PoolClient)
      : poolOf(this.dataSource);
    return (await connection.query<Row>({ name, text, values })).rows;
  }
}

/**
 * Serves the calls of one turn of the event loop, or of `waitMs`, with one query. Nothing is
 * remembered, and the query starts after the last of its calls, so each caller sees all that was
 * committed before it.
 */
export function gathered<Key, Value>(
  serve: (keys: readonly Key[]) => Promise<Value[]>,
  { maxBatchSize = 256, waitMs = 0 } = {},
): (key: Key) => Promise<Value> {
  const loader = new DataLoader(serve, {
    cache: false,
    maxBatchSize,
    batchScheduleFn: (dispatch) => (waitMs ? setTimeout(dispatch, waitMs) : setImmediate(dispatch)),
  });
  return (key) => loader.load(key);
}
