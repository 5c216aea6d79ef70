import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';

/** An instance is under load for this long after a token check or an unbinding has arrived. */
const UNDER_LOAD_MS = 500;
/** Under load, bulk work waits until the event loop has been no busier than this since its last step. */
const MAX_UTILIZATION = 0.6;
const PAUSE_MS = 5;
/** Even on an instance that is never idle, bulk work must finish in the end. */
const MAX_WAIT_MS = 100;

/** Work that has waited this long gets its full share. */
const FULL_SHARE_AFTER_MS = 2000;
/** While token checks are coming, no delay earns more than this share. */
const MAX_SHARE_BESIDE_CHECKS = 0.25;
const STEP_SIZE = 250;

export interface StepOptions {
  /** Stops the work after the step that is under way, so every call makes some progress. */
  signal?: AbortSignal;
  /** Gets the number of items that have been done so far, after each step. */
  onProgress?: (count: number) => void;
  /** How many items a step may take. Under load, it gets a tenth of that. */
  size?: number;
}

/** How many items one step or a whole run has done, and whether none is left. */
export interface Progress {
  count: number;
  complete: boolean;
}

/**
 * Makes bulk work give way to token checks and unbindings. An instance that gets none of those,
 * such as a dedicated worker, does its bulk work at full speed.
 */
@Injectable()
export class Pacer {
  private lastPriorityRequestAt = -Infinity;
  private lastCheckAt = -Infinity;

  /** Bulk work should take smaller steps while this is true. */
  get isUnderLoad(): boolean {
    return performance.now() - this.lastPriorityRequestAt < UNDER_LOAD_MS;
  }

  notePriorityRequest(at: number): void {
    this.lastPriorityRequestAt = at;
  }

  noteTokenCheck(at: number): void {
    this.lastPriorityRequestAt = this.lastCheckAt = at;
  }

  /** How much of the instance work may take after waiting this long: from 0 (it gives way) to 1. */
  shareAfter(delayMs: number): number {
    if (!this.isUnderLoad) return 1;
    const isBesideChecks = performance.now() - this.lastCheckAt < UNDER_LOAD_MS;
    return Math.min(delayMs / FULL_SHARE_AFTER_MS, isBesideChecks ? MAX_SHARE_BESIDE_CHECKS : 1);
  }

  /** The one way to do bulk work. It calls `step` until that is complete, or `signal` aborts. */
  async steps(
    step: (size: number) => Promise<Progress>,
    { signal, onProgress, size = STEP_SIZE }: StepOptions = {},
  ): Promise<Progress> {
    for (let total = 0; ;) {
      const { count, complete } = await this.step(() => step(this.stepSize(size)));
      total += count;
      onProgress?.(total);
      if (complete || signal?.aborted) return { count: total, complete };
    }
  }

  /** The same as `steps`, for a list that is known in advance. */
  stepsOver<Item>(
    items: Item[],
    work: (some: Item[]) => Promise<unknown>,
    options?: StepOptions,
  ): Promise<Progress> {
    const left = [...items];
    return this.steps(async (size) => {
      const some = left.splice(0, size);
      if (some.length > 0) await work(some);
      return { count: some.length, complete: left.length === 0 };
    }, options);
  }

  stepSize(whenIdle = STEP_SIZE): number {
    return this.isUnderLoad ? Math.ceil(whenIdle / 10) : whenIdle;
  }

  /** Runs one step of bulk work. Under load, it then rests, and the less so the larger its `share`. */
  async step<T>(work: () => Promise<T>, share = 0): Promise<T> {
    const before = performance.eventLoopUtilization();
    const result = await work();
    await nextTurn();
    const resumeAt = performance.now() + MAX_WAIT_MS * (1 - share);
    const allowed = MAX_UTILIZATION + (1 - MAX_UTILIZATION) * share;
    while (this.isUnderLoad && performance.now() < resumeAt) {
      await sleep(PAUSE_MS);
      if (performance.eventLoopUtilization(before).utilization < allowed) break;
    }
    return result;
  }
}
