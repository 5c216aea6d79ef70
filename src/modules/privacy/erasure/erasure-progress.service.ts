import { Injectable } from '@nestjs/common';
import { Any, DataSource, In } from 'typeorm';
import { Delivery } from '../../../platform/events';
import { AUTH_NOTIFY, AuthorizationsService, type RecordState } from '../../authorizations';
import { DurabilityService } from '../../journal';
import {
  type ErasureProgress,
  type ErasureWait,
  ErasureWaitCount,
  MAX_WAITS,
} from './erasure-progress.view';
import { ErasureRequest } from './erasure-request.entity';
import { ErasureRequestStore } from './erasure-request.store';

/** Works out what a customer's erasure is still waiting for. It changes nothing. */
@Injectable()
export class ErasureProgressService {
  constructor(
    private readonly requests: ErasureRequestStore,
    private readonly authorizations: AuthorizationsService,
    private readonly durability: DurabilityService,
    private readonly shared: DataSource,
  ) {}

  async of(customerId: string): Promise<ErasureProgress> {
    const requests = await this.requests.findByCustomer(customerId);
    const authorizationIds = recordIdsOf(requests);
    const records = await this.authorizations.findStates({ ids: authorizationIds });
    await this.durability.waitIfAnyRevoked(records);
    const remaining = records.filter(({ erasedAt }) => !erasedAt);

    const waits = [
      ...(requests.some(({ authCodeHashes }) => authCodeHashes.length > 0) ? [AUTH_CODE_WAIT] : []),
      ...remaining.filter(({ revokedAt }) => !revokedAt).map(revocationWait),
      ...(await this.waitsOfRevoked(remaining.filter(({ revokedAt }) => revokedAt))),
    ];
    // A store is called only once its request has nothing else left.
    const remainingIds = new Set(remaining.map(({ id }) => id));
    const stores = requests
      .filter(
        (each) =>
          each.authCodeHashes.length === 0 &&
          !each.authorizationIds.some((id) => remainingIds.has(id)),
      )
      .flatMap((request) => this.requests.pendingStoresOf(request));
    waits.push(...[...new Set(stores)].map(storeWait));

    const finished = requests.length === 0;
    if (!finished && waits.length === 0) waits.push(LAST_STEP_WAIT);
    const held = await this.authorizations.findStates({ customerId });
    return {
      finished,
      authorizationIds,
      remaining: remaining.length,
      boundAgain: held.filter(({ id, revokedAt }) => !revokedAt && !remainingIds.has(id)).length,
      waitingFor: waits.slice(0, MAX_WAITS),
      waitCounts: countsOf(waits),
    };
  }

  private async waitsOfRevoked(records: RecordState[]): Promise<ErasureWait[]> {
    const owed = await this.shared.manager.find(Delivery, {
      where: {
        event: { authorizationId: Any(records.map(({ id }) => id)) },
        status: In(['PENDING', 'FAILED']),
      },
      // Failed deliveries come first, because they are the ones that need an operator.
      order: { status: 'ASC', id: 'ASC' },
      relations: { event: true },
    });
    const owedIds = new Set(owed.map(({ event }) => event.authorizationId));
    const others = records.filter(({ id }) => !owedIds.has(id));
    return [...owed.map(deliveryWait), ...others.map(recordWait)];
  }
}

export function recordIdsOf(requests: ErasureRequest[]): string[] {
  return [...new Set(requests.flatMap(({ authorizationIds }) => authorizationIds))];
}

function countsOf(waits: ErasureWait[]): ErasureWaitCount[] {
  const counts = new Map<string, ErasureWaitCount>();
  for (const { kind, subscriber, status, store } of waits) {
    const key = JSON.stringify([kind, subscriber, status, store]);
    counts.set(key, { kind, subscriber, status, store, count: (counts.get(key)?.count ?? 0) + 1 });
  }
  return [...counts.values()];
}

const AUTH_CODE_WAIT: ErasureWait = {
  kind: 'AUTH_CODE',
  message: 'An auth code is in use, and has not been ended yet.',
};

const LAST_STEP_WAIT: ErasureWait = {
  kind: 'CLEAN_UP',
  message:
    'A worker has yet to close the request. With a journal, that needs the journal to be up.',
};

function revocationWait({ id }: RecordState): ErasureWait {
  const message = `Authorization ${id} is still live. It is locked, or its turn has not come yet.`;
  return { kind: 'REVOCATION', message, authorizationId: id };
}

function deliveryWait({ id, subscriber, status, event }: Delivery): ErasureWait {
  const recipient = subscriber === AUTH_NOTIFY ? 'Alipay+' : `"${subscriber}"`;
  const state =
    status === 'FAILED'
      ? 'has failed. An operator must replay or discard it.'
      : 'has not been confirmed yet.';
  const message = `Delivery ${id} to ${recipient} ${state}`;
  const { authorizationId } = event;
  return { kind: 'DELIVERY', message, authorizationId, deliveryId: id, subscriber, status };
}

function recordWait({ id }: RecordState): ErasureWait {
  const message = `Authorization ${id} has ended, and is erased as soon as a worker can lock it.`;
  return { kind: 'RECORD', message, authorizationId: id };
}

function storeWait(store: string): ErasureWait {
  const message = `The store "${store}" has not been cleared yet. Each worker that has it keeps trying.`;
  return { kind: 'CLEAN_UP', message, store };
}
