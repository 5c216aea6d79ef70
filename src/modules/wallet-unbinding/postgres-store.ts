import { Injectable } from '@nestjs/common';
import { Any, LessThanOrEqual, type Repository } from 'typeorm';
import { Clock, HousekeepingService } from '../../platform';
import { Database, deleteBatch } from '../../platform/database';
import { CachedConsultation } from './cached-consultation.entity';

/** A Keyv store in PostgreSQL, so that every instance sees each consultation. */
@Injectable()
export class PostgresStore {
  constructor(
    private readonly database: Database,
    private readonly clock: Clock,
    housekeeping: HousekeepingService,
  ) {
    housekeeping.add('consultations', (limit) =>
      deleteBatch(
        database.shared.getRepository(CachedConsultation),
        'key',
        { expiresAt: LessThanOrEqual(clock.now()) },
        limit,
      ),
    );
  }

  async get(key: string): Promise<string | undefined> {
    return (await this.withRows((rows) => rows.findOneBy({ key })))?.value;
  }

  async set(key: string, value: string, ttlMs: number): Promise<void> {
    const expiresAt = this.clock.inSeconds(ttlMs / 1000);
    await this.withRows((rows) => rows.upsert({ key, value, expiresAt }, ['key']));
  }

  async delete(key: string): Promise<boolean> {
    return Boolean((await this.withRows((rows) => rows.delete({ key }))).affected);
  }

  /** Only exports and erasures handle many keys at once, so they use the shared pool. */
  async getMany(keys: string[]): Promise<(string | undefined)[]> {
    const found = await this.database.shared.findBy(CachedConsultation, { key: Any(keys) });
    const values = new Map(found.map(({ key, value }) => [key, value]));
    return keys.map((key) => values.get(key));
  }

  async deleteMany(keys: string[]): Promise<boolean> {
    const { affected } = await this.database.transaction(this.database.shared, (transaction) =>
      transaction.delete(CachedConsultation, { key: Any(keys) }),
    );
    return Boolean(affected);
  }

  async clear(): Promise<void> {
    await this.withRows((rows) => rows.deleteAll());
  }

  /** Revocations need this pool too, so a wait for a lock must not keep its connection. */
  private withRows<T>(work: (rows: Repository<CachedConsultation>) => Promise<T>): Promise<T> {
    return this.database.transaction(this.database.unbindingWork, (transaction) =>
      work(transaction.getRepository(CachedConsultation)),
    );
  }
}
