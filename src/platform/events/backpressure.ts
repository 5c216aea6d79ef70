import { Injectable } from '@nestjs/common';

/** Deliveries that were due this long before their claim are late. */
const LATE_AFTER_MS = 4000;
/** Nobody is held back for longer, so that a stalled receiver cannot make a caller time out. */
const MAX_WAIT_MS = 1500;

/**
 * Keeps an instance from making events faster than it can deliver them to its essential subscriber,
 * which is the one that tells Alipay+. While those deliveries are late, one waiting caller goes on
 * for every two deliveries that start.
 */
@Injectable()
export class Backpressure {
  private readonly waiting = new Set<() => void>();
  private lateUntil = -Infinity;

  async waitForTurn(): Promise<void> {
    if (performance.now() > this.lateUntil) return;
    await new Promise<void>((resolve) => {
      const goOn = () => {
        this.waiting.delete(goOn);
        clearTimeout(timer);
        resolve();
      };
      const timer = setTimeout(goOn, MAX_WAIT_MS);
      this.waiting.add(goOn);
    });
  }

  noteClaim(count: number, delayMs: number): void {
    const isLate = delayMs > LATE_AFTER_MS;
    this.lateUntil = isLate ? performance.now() + MAX_WAIT_MS : -Infinity;
    for (const goOn of [...this.waiting].slice(0, isLate ? Math.ceil(count / 2) : Infinity)) goOn();
  }
}
