import { Injectable } from '@nestjs/common';
import { NIL } from 'uuid';
import { AccessLog, BackgroundTasks, Log, Pacer, type Viewer } from '../../../platform';
import { Database } from '../../../platform/database';
import {
  AuthCodesService,
  AuthorizationsService,
  EarlyCancellationsService,
  RecordEraser,
  type RecordState,
  RevocationService,
} from '../../authorizations';
import { DurabilityService } from '../../journal';
import { EraseCustomerDto } from '../privacy.dto';
import { ErasureProgressService, recordIdsOf } from './erasure-progress.service';
import { ErasureProgress } from './erasure-progress.view';
import { ErasureRequest } from './erasure-request.entity';
import { ErasureRequestStore } from './erasure-request.store';
import { StoreEraser } from './store-eraser';

const POLL_MS = 1000;

/** Erases a customer. Every step is safe to repeat on any instance, so a worker can finish the rest. */
@Injectable()
export class ErasureService {
  constructor(
    private readonly requests: ErasureRequestStore,
    private readonly authCodes: AuthCodesService,
    private readonly authorizations: AuthorizationsService,
    private readonly revocations: RevocationService,
    private readonly recordEraser: RecordEraser,
    private readonly storeEraser: StoreEraser,
    private readonly earlyCancellations: EarlyCancellationsService,
    private readonly durability: DurabilityService,
    private readonly progress: ErasureProgressService,
    private readonly database: Database,
    private readonly pacer: Pacer,
    private readonly accessLog: AccessLog,
    private readonly log: Log,
    tasks: BackgroundTasks,
  ) {
    tasks.every('erasures', POLL_MS, (signal) => this.advanceAll(signal));
  }

  /** Stores the request first, so that a worker finishes it whatever happens to this call. */
  async erase(
    order: EraseCustomerDto,
    caller: Viewer,
    signal: AbortSignal,
  ): Promise<ErasureProgress> {
    const { customerId, reason } = order;
    // Codes are read first, so a code that is being redeemed is seen as a code or as its record.
    const authCodeHashes = (await this.authCodes.findOf(customerId)).map(({ hash }) => hash);
    const authorizationIds = (await this.authorizations.findStates({ customerId })).map(
      ({ id }) => id,
    );
    const origin = { actor: caller.name, operator: caller.person ?? order.operator, reason };
    await this.requests.add({ ...origin, customerId, authorizationIds, authCodeHashes });
    this.accessLog.record(caller, 'erase', authorizationIds);

    const requests = await this.requests.findByCustomer(customerId);
    for (const request of requests) await this.advance(request, signal);
    const progress = await this.progress.of(customerId);
    // The answer also covers what a worker has just written, so that must be durable too.
    await this.durability.waitUntilDurable();
    const found = new Set([...authorizationIds, ...recordIdsOf(requests)]);
    return Object.assign(progress, { authorizationIds: [...found] });
  }

  /** Does all that can be done for a request now. */
  async advance(stored: ErasureRequest, signal?: AbortSignal): Promise<void> {
    // 1. End the auth codes, so that none becomes a new authorization.
    const request = await this.endAuthCodes(stored);
    if (!request) return;
    const { actor, operator, reason } = request;
    const origin = { source: 'BACK_OFFICE', actor, operator, reason } as const;
    const readUnerased = async () => {
      const records = await this.authorizations.findStates({ ids: request.authorizationIds });
      return records.filter(({ erasedAt }) => !erasedAt);
    };

    // 2. Revoke the records that are live, which queues their notices.
    const live = (await readUnerased()).filter(({ revokedAt }) => !revokedAt);
    const revokeSome = (records: RecordState[]) =>
      this.revocations.revokeWithin(
        this.database.unbindingWork,
        records.map(({ id }) => ({ ...origin, id })),
        { skipsLocked: true },
      );
    await this.pacer.stepsOver(live, revokeSome, { signal });

    // 3. Erase each record whose notices and other deliveries are done, because those need its data.
    const revoked = (await readUnerased()).filter(({ revokedAt }) => revokedAt);
    const eraseSome = (records: RecordState[]) =>
      this.database.transaction(this.database.shared, (transaction) =>
        this.recordEraser.erase(records, origin, transaction),
      );
    await this.pacer.stepsOver(revoked, eraseSome, { signal });
    if (request.authCodeHashes.length > 0 || (await readUnerased()).length > 0) return;

    // 4. Erase the other stores. They come last, because a subscriber may have just written to one.
    await this.storeEraser.erase(request);

    // 5. Delete the request, which is the last place that names the customer.
    const current = await this.requests.find(request.id);
    if (current && this.requests.pendingStoresOf(current).length === 0) await this.finish(request);
  }

  /** Returns the request as it is afterwards, or null if another instance has finished it. */
  private async endAuthCodes(request: ErasureRequest): Promise<ErasureRequest | null> {
    if (request.authCodeHashes.length === 0) return request;
    await this.database.transaction(this.database.shared, async (transaction) => {
      // A code that was redeemed after the request adds its record to the request.
      const ended = await this.authCodes.delete(request.authCodeHashes, transaction);
      await this.requests.noteEndedCodes(request, ended, transaction);
    });
    return this.requests.find(request.id);
  }

  private async finish(request: ErasureRequest): Promise<void> {
    // An early cancellation that missed its token's arrival may still hold a reason.
    await this.earlyCancellations.applyMissed();
    // This also writes the journal's queue, which replaces the customer's entries with erased ones.
    await this.durability.waitUntilDurable();
    await this.requests.remove(request);
    this.log.info({ erasureId: request.id, actor: request.actor }, 'erasure finished');
  }

  /** Goes on with the erasures that had to wait, or whose instance crashed. */
  private async advanceAll(signal: AbortSignal): Promise<void> {
    let afterId: string = NIL;
    const step = async (size: number) => {
      const page = await this.requests.findReady(afterId, size);
      for (const request of page) {
        if (signal.aborted) break;
        await this.advance(request, signal).catch((error: unknown) => {
          this.log.warn({ erasureId: request.id, error }, 'an erasure failed, and is retried');
        });
        afterId = request.id;
      }
      return { count: page.length, complete: page.length < size };
    };
    await this.pacer.steps(step, { signal, size: 50 });
  }
}
