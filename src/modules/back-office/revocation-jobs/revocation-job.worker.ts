import { Injectable } from '@nestjs/common';
import type { EntityManager } from 'typeorm';
import { type BackgroundTask, BackgroundTasks, Clock, Log, Pacer } from '../../../platform';
import { Database } from '../../../platform/database';
import { BulkRevocationService } from '../../authorizations';
import { bulkFilterOf } from '../bulk-filter';
import { RevocationJob } from './revocation-job.entity';

const POLL_MS = 1000;

/**
 * Carries out revocation jobs. Each step is one transaction, which locks the job's row, revokes a
 * few authorizations, and stores the progress. So the counts are exact after a crash, and any
 * worker can take the next step.
 */
@Injectable()
export class RevocationJobWorker {
  private readonly task: BackgroundTask;

  constructor(
    private readonly bulk: BulkRevocationService,
    private readonly database: Database,
    private readonly pacer: Pacer,
    private readonly clock: Clock,
    private readonly log: Log,
    tasks: BackgroundTasks,
  ) {
    this.task = tasks.every('revocation jobs', POLL_MS, (signal) => this.takeTurns(signal));
  }

  wake(): void {
    this.task.wake();
  }

  /** Jobs take turns, so that a large merchant's job does not hold up one for a stolen phone. */
  private async takeTurns(signal: AbortSignal): Promise<void> {
    const jobs = await this.database.unbindingWork.find(RevocationJob, {
      select: { id: true },
      where: { state: 'RUNNING' },
    });
    for (const { id } of jobs) if (!signal.aborted && (await this.tryStep(id))) this.wake();
  }

  private async tryStep(id: string): Promise<boolean> {
    try {
      return await this.pacer.step(() =>
        this.database.transaction(this.database.unbindingWork, (transaction) =>
          this.step(id, transaction),
        ),
      );
    } catch (error) {
      this.log.warn(
        { jobId: id, error },
        'a step of a revocation job failed, and will be repeated',
      );
      return false;
    }
  }

  /** Returns true if the next step can follow at once. A job that must wait gets the next poll. */
  private async step(id: string, transaction: EntityManager): Promise<boolean> {
    const job = await transaction.findOne(RevocationJob, {
      where: { id, state: 'RUNNING' },
      lock: { mode: 'pessimistic_write', onLocked: 'skip_locked' },
    });
    if (!job) return false;

    const { actor, operator, reason } = job;
    const { revoked, next, remaining, complete } = await this.bulk.revokeStep(
      bulkFilterOf(job),
      { source: 'BACK_OFFICE', actor, operator, reason },
      job.resumeBefore ?? undefined,
      transaction,
    );
    const now = this.clock.now();
    await transaction.update(RevocationJob, id, {
      revoked: job.revoked + revoked,
      remaining: remaining ?? Math.max(0, job.remaining - revoked),
      resumeBefore: next ?? null,
      ...(revoked > 0 && { progressedAt: now }),
      ...(complete && { state: 'DONE', finishedAt: now }),
    });
    return next !== undefined;
  }
}
