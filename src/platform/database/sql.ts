import { hash } from 'node:crypto';
import { Injectable } from '@nestjs/common';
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
