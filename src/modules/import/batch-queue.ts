import { Batch } from './batch';

/** Saves batches in the background while the next one is filled, and reports them in order. */
export class BatchQueue {
  current = new Batch();
  private readonly saving: { batch: Batch; saved: Promise<void> }[] = [];

  constructor(
    private readonly concurrency: number,
    private readonly save: (batch: Batch) => Promise<void>,
    private readonly report: (batch: Batch) => Promise<void>,
  ) {}

  /** Starts to save the current batch, and begins a new one. */
  async submit(): Promise<void> {
    const { current: batch, saving } = this;
    // Rows that share a token must be stored in the order of the file.
    const mustWait = () => saving.some((earlier) => earlier.batch.sharesTokenWith(batch));
    while (saving.length >= this.concurrency || mustWait()) await this.finishOldest();

    const saved = this.save(batch);
    // `finishOldest` throws any failure later. Until then, it must not count as unhandled.
    saved.catch(() => undefined);
    saving.push({ batch, saved });
    this.current = new Batch();
  }

  async drain(): Promise<void> {
    while (this.saving.length > 0) await this.finishOldest();
  }

  private async finishOldest(): Promise<void> {
    const oldest = this.saving.shift();
    await oldest?.saved.then(() => this.report(oldest.batch));
  }
}
