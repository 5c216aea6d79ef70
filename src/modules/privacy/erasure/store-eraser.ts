import { Injectable } from '@nestjs/common';
import { LRUCache } from 'lru-cache';
import { Log, type PersonalDataStore, PersonalDataStores, withDeadline } from '../../../platform';
import { ConnectionQuota } from '../../../platform/database';
import { ErasureRequest, NO_CUSTOMER } from './erasure-request.entity';
import { ErasureRequestStore } from './erasure-request.store';

/** How long an erasure waits for the stores. A slower store goes on, and counts when it has finished. */
const PATIENCE_MS = 1000;
/** A store that has not answered after this long is called again. */
const CALL_AGAIN_AFTER_MS = 10_000;

/** Calls the stores of personal data side by side, so that one which fails or hangs delays no other. */
@Injectable()
export class StoreEraser {
  private readonly underWay = new LRUCache<string, true>({ max: 1000, ttl: CALL_AGAIN_AFTER_MS });
  /** The stores whose latest call failed or has not ended. They get little patience, and no new log line. */
  private readonly troubled = new Set<string>();

  constructor(
    private readonly stores: PersonalDataStores,
    private readonly requests: ErasureRequestStore,
    private readonly quota: ConnectionQuota,
    private readonly log: Log,
  ) {}

  /** Notes each store that succeeds in the request. */
  async erase(request: ErasureRequest): Promise<void> {
    const pending = this.requests.pendingStoresOf(request);
    const waits = this.stores.all
      .filter(({ name }) => pending.includes(name) && !this.underWay.has(`${request.id} ${name}`))
      .map(async (store) => {
        const { name } = store;
        const isTroubled = this.troubled.has(name);
        await withDeadline(
          this.call(store, request),
          isTroubled ? PATIENCE_MS / 10 : PATIENCE_MS,
        ).catch((error: unknown) => {
          if (!isTroubled) this.log.warn({ store: name, error }, 'an erasure waits for a store');
          this.troubled.add(name);
        });
      });
    await Promise.all(waits);
  }

  private async call(store: PersonalDataStore, request: ErasureRequest): Promise<void> {
    const { id, customerId, customerKey, authorizationIds } = request;
    const customer = customerKey === NO_CUSTOMER ? {} : { customerId: customerId ?? customerKey };
    const signal = AbortSignal.timeout(CALL_AGAIN_AFTER_MS);
    this.underWay.set(`${id} ${store.name}`, true);
    try {
      await this.quota.run(store.name, signal, () =>
        store.erase({ ...customer, authorizationIds: [...authorizationIds] }),
      );
      await this.requests.noteErasedStore(request, store.name);
      this.troubled.delete(store.name);
    } finally {
      this.underWay.delete(`${id} ${store.name}`);
    }
  }
}
