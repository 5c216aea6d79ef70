import type { Log } from '../observability';
import type { Claim, DeliveryQueue, Suspect } from './delivery-queue';
import type { Isolation } from './isolation';
import { crashLimitsFor } from './retry-policy';
import { PermanentFailure } from './subscriber.decorator';
import type { SubscriberDeclaration } from './subscriptions.service';

/**
 * Finds out which of a subscriber's events crashes the process, and parks only that event.
 *
 * A crash leaves every attempt in the process unfinished, and so does an ordinary kill. A delivery
 * becomes a suspect only when that happens to it several times in a row. Suspects are retried one
 * at a time, which clears the innocent ones. Before a suspect is parked, it is retried with no
 * other attempt under way, so that it cannot be blamed for another subscriber's crash.
 */
export class CrashRecovery {
  constructor(
    private readonly subscriber: SubscriberDeclaration,
    private readonly queue: DeliveryQueue,
    private readonly isolation: Isolation,
    private readonly attempt: (claim: Claim) => Promise<void>,
    private readonly log: Log,
  ) {}

  async handleDueSuspects(stopping: AbortSignal): Promise<void> {
    const { aloneAfter, parkAfter } = crashLimitsFor(this.subscriber);
    while (!stopping.aborted) {
      const suspect = await this.queue.nextSuspect(this.subscriber);
      if (!suspect) return;

      const retry = async () => {
        if (stopping.aborted) return;
        const claim = await this.queue.claimSuspect(this.subscriber, suspect);
        if (claim) await this.attempt(claim);
      };
      if (suspect.unfinishedAttempts >= parkAfter) await this.park(suspect);
      else if (suspect.unfinishedAttempts >= aloneAfter) await this.isolation.runAlone(retry);
      else await this.isolation.runShared(retry);
    }
  }

  private async park(suspect: Suspect): Promise<void> {
    const error = new PermanentFailure(
      `The worker crashed or was killed during ${suspect.unfinishedAttempts} attempts in a row. ` +
        'This event probably crashes its subscriber. Correct that before you replay it.',
    );
    await this.queue.fail({ ...suspect, error });
    this.log.error(
      { subscriber: this.subscriber.name, ...suspect },
      'parked a delivery after crashes',
    );
  }
}
