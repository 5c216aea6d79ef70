import { isDeepStrictEqual } from 'node:util';
import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { isUUID } from 'class-validator';
import { Repository } from 'typeorm';
import { v7 as uuid } from 'uuid';
import { Clock, DomainError, InvalidInput } from '../../../platform';
import { type InternalCaller, type Page, readPage } from '../../../platform/http';
import { BulkRevocationService } from '../../authorizations';
import { DurabilityService } from '../../journal';
import type { BulkFilterDto } from '../back-office.dto';
import { bulkFilterOf } from '../bulk-filter';
import {
  type CanceledJobView,
  type RevocationJobDto,
  type RevocationJobsQuery,
  RevocationJobView,
  type RevocationPreview,
} from './revocation-job.dto';
import { RevocationJob } from './revocation-job.entity';
import { RevocationJobWorker } from './revocation-job.worker';

export class JobNotFound extends DomainError {
  constructor() {
    super('not-found', 'JOB_NOT_FOUND', 'There is no such job.');
  }
}

export class JobIdTaken extends DomainError {
  constructor() {
    super('conflict', 'JOB_ID_TAKEN', 'A job for another customer or merchant has this id.');
  }
}

/** Starts, shows and cancels revocation jobs. `RevocationJobWorker` carries them out. */
@Injectable()
export class RevocationJobsService {
  constructor(
    @InjectRepository(RevocationJob) private readonly jobs: Repository<RevocationJob>,
    private readonly worker: RevocationJobWorker,
    private readonly bulk: BulkRevocationService,
    private readonly durability: DurabilityService,
    private readonly clock: Clock,
  ) {}

  preview(given: BulkFilterDto): Promise<RevocationPreview> {
    return this.bulk.preview(bulkFilterOf(given));
  }

  async start(
    order: RevocationJobDto,
    caller: InternalCaller,
  ): Promise<{ job: RevocationJobView; isNew: boolean }> {
    const { id = uuid() } = order;
    // Jobs are listed in the order of their ids, and only this version sorts by age.
    if (!isUUID(id, 7)) throw InvalidInput.of('id', 'must be a UUIDv7');
    const filter = bulkFilterOf(order);
    const matched = await this.bulk.countUnrevoked(filter);
    const inserted = await this.jobs
      .createQueryBuilder()
      .insert()
      .values({
        id,
        state: 'RUNNING',
        ...filter,
        unknownFields: await this.bulk.unknownFields(filter),
        reason: order.reason,
        actor: caller.name,
        operator: caller.person ?? order.operator,
        matched,
        revoked: 0,
        remaining: matched,
        createdAt: this.clock.now(),
        progressedAt: this.clock.now(),
      })
      .orIgnore()
      .returning('id')
      .execute();
    const isNew = (inserted.raw as unknown[]).length > 0;
    // The first call's commit can be visible here before the standby has it.
    if (!isNew) await this.durability.waitUntilDurable();
    const job = await this.get(id);
    if (!isDeepStrictEqual(bulkFilterOf(job), filter)) throw new JobIdTaken();
    this.worker.wake();
    return { job, isNew };
  }

  list(query: RevocationJobsQuery): Promise<Page<RevocationJobView>> {
    const { state } = query;
    return readPage(query, isUUID, async (window) => {
      const where = { ...window.where, ...(state && { state }) };
      return this.viewsOf(await this.jobs.find({ ...window, where }));
    });
  }

  async get(id: string): Promise<RevocationJobView> {
    const [job] = await this.viewsOf(isUUID(id) ? await this.jobs.findBy({ id }) : []);
    if (!job) throw new JobNotFound();
    return job;
  }

  /** The update waits for a step that is under way, so nothing is revoked after this resolves. */
  async cancel(id: string, caller: InternalCaller): Promise<CanceledJobView> {
    const job = await this.get(id);
    const { affected } = await this.jobs.update(
      { id, state: 'RUNNING' },
      { state: 'CANCELED', finishedAt: this.clock.now(), canceledBy: caller.person ?? caller.name },
    );
    // A job learns only at the end of a pass what others have revoked, so count what is really left.
    if (affected) {
      await this.jobs.update(id, { remaining: await this.bulk.countUnrevoked(bulkFilterOf(job)) });
    }
    return Object.assign(await this.get(id), { changed: Boolean(affected) });
  }

  private async viewsOf(jobs: RevocationJob[]): Promise<RevocationJobView[]> {
    // A finished job reports revocations, so it is shown only once those would survive a failover.
    await this.durability.waitIfAnyRevoked(jobs.map((job) => ({ revokedAt: job.finishedAt })));
    return jobs.map((job) => new RevocationJobView(job, this.clock.now()));
  }
}
