import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { ArrayContains, type EntityManager, Repository } from 'typeorm';
import { v7 } from 'uuid';
import { Clock, PersonalDataStores } from '../../../platform';
import { hasOwedDeliverySql } from '../../../platform/events';
import { customerKey } from '../../authorizations';
import { ErasureRequest, NO_CUSTOMER } from './erasure-request.entity';

// A request can go on unless every record that it has left is revoked and waits for a delivery.
const CAN_GO_ON = `(
  cardinality(request.auth_code_hashes) > 0
  OR coalesce((SELECT bool_or(a.revoked_at IS NULL OR NOT ${hasOwedDeliverySql('a.id')})
               FROM authorizations AS a
               WHERE a.id = ANY (request.authorization_ids) AND a.erased_at IS NULL), true))`;

const NOTE_ENDED_CODES = `
  UPDATE erasure_requests SET auth_code_hashes = $2,
    authorization_ids = ARRAY(SELECT unnest(authorization_ids) UNION SELECT unnest($3::uuid[]))
  WHERE id = $1`;

const NOTE_ERASED_STORE = `
  UPDATE erasure_requests SET pending_stores = array_remove(coalesce(pending_stores, $3), $2)
  WHERE id = $1`;

type NewRequest = Pick<
  ErasureRequest,
  'actor' | 'reason' | 'authorizationIds' | 'authCodeHashes'
> & {
  customerId?: string;
  operator?: string;
};

/** Keeps the erasures that have not finished, so that any worker can finish them. */
@Injectable()
export class ErasureRequestStore {
  constructor(
    @InjectRepository(ErasureRequest) private readonly requests: Repository<ErasureRequest>,
    private readonly stores: PersonalDataStores,
    private readonly clock: Clock,
  ) {}

  /** Stores a request. If an earlier one of the same customer covers all of it, that one is reused. */
  async add(given: NewRequest, manager = this.requests.manager): Promise<ErasureRequest> {
    const key = given.customerId ? customerKey(given.customerId) : NO_CUSTOMER;
    const earlier =
      given.customerId &&
      (await manager.findOneBy(ErasureRequest, {
        customerKey: key,
        authorizationIds: ArrayContains(given.authorizationIds),
        authCodeHashes: ArrayContains(given.authCodeHashes),
      }));
    if (earlier) {
      // A store that has erased once may have been given new data since.
      await manager.update(ErasureRequest, earlier.id, { pendingStores: this.storeNames() });
      return earlier;
    }

    const request = this.requests.create({
      ...given,
      id: v7(),
      customerKey: key,
      requestedAt: this.clock.now(),
      pendingStores: this.storeNames(),
      failedStores: [],
    });
    await manager.insert(ErasureRequest, request);
    return request;
  }

  /** Returns null once the request has finished. */
  find(id: string): Promise<ErasureRequest | null> {
    return this.requests.findOneBy({ id });
  }

  /** Oldest first. */
  findByCustomer(customerId: string): Promise<ErasureRequest[]> {
    const where = { customerKey: customerKey(customerId) };
    return this.requests.find({ where, order: { id: 'ASC' } });
  }

  /** The requests that are not merely waiting for deliveries, in the order of their ids. */
  findReady(afterId: string, limit: number): Promise<ErasureRequest[]> {
    return this.requests
      .createQueryBuilder('request')
      .where(`request.id > :afterId AND ${CAN_GO_ON}`, { afterId })
      .orderBy('request.id')
      .limit(limit)
      .getMany();
  }

  /** The stores that have yet to erase some record that retention has erased. */
  async storesBehindRetention(): Promise<string[]> {
    const select = { id: true, pendingStores: true };
    const requests = await this.requests.find({ select, where: { customerKey: NO_CUSTOMER } });
    return [...new Set(requests.flatMap((request) => this.pendingStoresOf(request)))];
  }

  pendingStoresOf({ pendingStores }: ErasureRequest): string[] {
    return pendingStores ?? this.storeNames();
  }

  async noteEndedCodes(
    { id }: ErasureRequest,
    { locked, authorizationIds }: { locked: Buffer[]; authorizationIds: string[] },
    transaction: EntityManager,
  ): Promise<void> {
    await transaction.query(NOTE_ENDED_CODES, [id, locked, authorizationIds]);
  }

  async noteErasedStore({ id }: ErasureRequest, store: string): Promise<void> {
    await this.requests.query(NOTE_ERASED_STORE, [id, store, this.storeNames()]);
  }

  async remove({ id }: ErasureRequest): Promise<void> {
    await this.requests.delete({ id });
  }

  private storeNames(): string[] {
    return this.stores.all.map(({ name }) => name);
  }
}
