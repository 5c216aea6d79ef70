import { setTimeout as sleep } from 'node:timers/promises';
import { type BackgroundTask, BackgroundTasks } from '../background-tasks';
import type { Settings } from '../config';
import { withDeadline } from '../deadline';
import { messageOf } from '../errors';
import { inLinkedSpan, type Log, markSpanFailed } from '../observability';
import type { Pacer } from '../pacer';
import { Backpressure } from './backpressure';
import { CrashRecovery } from './crash-recovery';
import type { Claim, DeliveryQueue } from './delivery-queue';
import type { Isolation } from './isolation';
import { secondsOfPause } from './retry-policy';
import type { LocalSubscriber } from './subscriber-registry';
import { RetryLater } from './subscriber.decorator';

/** Polling finds retries and other processes' events. Local events wake the worker at once. */
const POLL_MS = 250;
/** The first poll for suspects waits too, so other deliveries can finish before the next crash. */
const SUSPECT_POLL_MS = 1000;
/** Under load, deliveries start a few at a time, so that their work is spread out. */
const CLAIM_SIZE_UNDER_LOAD = 12;
/** A backlog begins with this many requests, so that a receiver can ask for a pause in time. */
const FIRST_SLOTS = 4;
/** An attempt that takes this long adds a slot, so that it does not hold back the others. */
const SLOW_ATTEMPT_MS = 1000;
const PAUSE_AFTER_ERROR_MS = 1000;
/** Long enough for a call to Alipay+. A slower attempt is repeated when its lease ends. */
const STOP_GRACE_MS = 6000;
const RECORD_STOP_MS = 1000;

/** Delivers to one subscriber. Each has its own worker, so a slow one does not delay the others. */
export class SubscriberWorker {
  private readonly running = new Map<Claim, Promise<void>>();
  private readonly polling: BackgroundTask;
  private readonly recovering: BackgroundTask;
  /**
   * How many attempts may run at once. A pause lowers it to 1, and each other outcome adds 1, so it
   * doubles with each round of answers. It falls back whenever nothing is due.
   */
  private slots: number;
  /** How long the deliveries of the latest claim had been due. */
  private delayMs = 0;

  constructor(
    private readonly subscriber: LocalSubscriber,
    private readonly queue: DeliveryQueue,
    private readonly limits: Settings['deliveries'],
    private readonly isolation: Isolation,
    private readonly pacer: Pacer,
    private readonly log: Log,
    tasks: BackgroundTasks,
    private readonly backpressure?: Backpressure,
  ) {
    this.slots = Math.min(FIRST_SLOTS, limits.concurrency);
    const start = (claim: Claim) => this.start(claim);
    const recovery = new CrashRecovery(subscriber, queue, isolation, start, log);
    this.recovering = tasks.every(`recover ${subscriber.name}`, SUSPECT_POLL_MS, (signal) =>
      recovery.handleDueSuspects(signal),
    );
    this.polling = tasks.every(`deliver ${subscriber.name}`, POLL_MS, (signal) =>
      this.startDue(signal),
    );
    this.wake();
  }

  wake(): void {
    this.polling.wake();
  }

  async stop(): Promise<void> {
    const stopped = Promise.all([this.polling.stop(), this.recovering.stop()]);
    const drained = stopped.then(() => Promise.all(this.running.values()));
    await withDeadline(drained, STOP_GRACE_MS).catch(() => {
      this.log.warn({ subscriber: this.subscriber.name }, 'stopped with deliveries under way');
      return this.recordStop();
    });
  }

  private async startDue(stopping: AbortSignal): Promise<void> {
    const { perSecond } = this.limits;
    // As the share grows from 0 to 1, a claim grows from the small size to all the slots.
    const share = this.pacer.shareAfter(this.delayMs);
    const largest = Math.round(CLAIM_SIZE_UNDER_LOAD ** (1 - share) * this.slots ** share);
    const limit = Math.min(this.slots - this.running.size, Math.ceil(perSecond / 10), largest);
    if (limit <= 0) return;

    const claimAndStart = async () => {
      if (stopping.aborted) return 0;
      const claims = await this.queue.claim(this.subscriber, limit);
      this.delayMs = claims[0]?.delayMs ?? 0;
      this.backpressure?.noteClaim(claims.length, this.delayMs);
      for (const claim of claims) void this.start(claim);
      return claims.length;
    };
    try {
      const started = await this.pacer.step(() => this.isolation.runShared(claimAndStart), share);
      if (started === 0) this.slots = Math.min(this.slots, this.running.size + FIRST_SLOTS);
      if (started === limit) this.wakeIfHalfFree();
      if (started > 0) await sleep((1000 * started) / perSecond);
    } catch (error) {
      this.log.warn({ subscriber: this.subscriber.name, error }, 'cannot claim deliveries');
      await sleep(PAUSE_AFTER_ERROR_MS);
    }
  }

  /** Claims again only when half of the slots are free, so that claims are few and large. */
  private wakeIfHalfFree(): void {
    if (this.running.size <= this.slots / 2) this.wake();
  }

  private start(claim: Claim): Promise<void> {
    const slow = setTimeout(() => {
      this.addSlot();
    }, SLOW_ATTEMPT_MS).unref();
    const attempt = this.isolation
      .track(this.tracedAttempt(claim))
      .catch((error: unknown) => {
        const { deliveryId } = claim;
        this.log.warn({ deliveryId, error }, 'cannot record an attempt; it will be repeated');
      })
      .finally(() => {
        clearTimeout(slow);
        this.running.delete(claim);
        this.wakeIfHalfFree();
      });
    this.running.set(claim, attempt);
    return attempt;
  }

  private tracedAttempt(claim: Claim): Promise<void> {
    const { event, attempts, traceParent } = claim;
    const attributes = {
      'mpp.event.id': event.id,
      'mpp.event.type': event.type,
      'mpp.authorization.id': event.authorizationId,
      'mpp.delivery.attempt': attempts,
    };
    const name = `deliver ${this.subscriber.name}`;
    return inLinkedSpan(name, traceParent, attributes, () => this.attempt(claim));
  }

  private async attempt(claim: Claim): Promise<void> {
    const { deliveryId, attempts, event } = claim;
    const { name: subscriber, handle } = this.subscriber;
    const attempt = new AbortController();
    try {
      // The last third of the lease is for recording the outcome.
      const timeoutMs = Math.round((this.limits.leaseSeconds * 1000 * 2) / 3);
      const handling = handle(event, { ...claim, signal: attempt.signal });
      await withDeadline(Promise.resolve(handling), timeoutMs);
    } catch (error) {
      attempt.abort();
      markSpanFailed(error);
      const { authorizationId } = event;
      const detail = messageOf(error);
      const fields = { subscriber, deliveryId, authorizationId, attempts, detail };
      this.log.warn(fields, 'delivery failed');
      if (secondsOfPause(error) > 0) this.slots = 1;
      else this.addSlot();
      await this.queue.fail({ ...claim, error });
      return;
    }
    this.addSlot();
    await this.queue.succeed(claim);
  }

  private addSlot(): void {
    this.slots = Math.min(this.slots + 1, this.limits.concurrency);
  }

  /** Gives the attempts that are still running an outcome, so that a deploy is not taken for a crash. */
  private async recordStop(): Promise<void> {
    const message = 'The instance was stopped before the attempt had finished.';
    const error = new RetryLater(message, this.limits.leaseSeconds);
    const recorded = [...this.running.keys()].map((claim) => this.queue.fail({ ...claim, error }));
    await withDeadline(Promise.all(recorded), RECORD_STOP_MS).catch(() => undefined);
  }
}
