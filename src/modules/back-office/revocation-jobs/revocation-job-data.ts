import { Injectable } from '@nestjs/common';
import { Any, type FindOperator, LessThanOrEqual, Not, Raw } from 'typeorm';
import { PersonalDataStores } from '../../../platform';
import { Database } from '../../../platform/database';
import { ERASED } from '../../../platform/events';
import { RevocationJob } from './revocation-job.entity';

const WITHOUT_CUSTOMER = {
  customerId: ERASED,
  reason: null,
  operator: () => 'CASE WHEN lower(operator) <> lower(customer_id) THEN operator END',
};

/** Adds the revocation jobs that name a customer to exports, erasures and retention. */
@Injectable()
export class RevocationJobData {
  constructor(
    private readonly database: Database,
    stores: PersonalDataStores,
  ) {
    stores.add({
      name: 'revocationJobs',
      export: ({ customerId }) =>
        database.shared.findBy(RevocationJob, { customerId: names(customerId) }),
      erase: ({ customerId }) => customerId && this.erase(names(customerId)),
      expire: (cutoff, limit) => this.expire(cutoff, limit),
    });
  }

  /** A running job still needs its customer's id, so the erasure waits for the job to end. */
  private async erase(customerId: FindOperator<string>): Promise<void> {
    const isAnyLeft = await this.database.transaction(this.database.shared, async (transaction) => {
      const ended = { customerId, state: Not('RUNNING') };
      await transaction.update(RevocationJob, ended, WITHOUT_CUSTOMER);
      return transaction.existsBy(RevocationJob, { customerId });
    });
    if (isAnyLeft) throw new Error('A revocation job for the customer is still running.');
  }

  /** A job ages by itself, because its customer may have no record, or may go on making new ones. */
  private expire(cutoff: Date, limit: number): Promise<number> {
    return this.database.transaction(this.database.shared, async (transaction) => {
      const due = await transaction.find(RevocationJob, {
        select: { id: true },
        where: { customerId: Not(ERASED), finishedAt: LessThanOrEqual(cutoff) },
        take: limit,
        lock: { mode: 'pessimistic_write', onLocked: 'skip_locked' },
      });
      const id = Any(due.map((job) => job.id));
      await transaction.update(RevocationJob, { id }, WITHOUT_CUSTOMER);
      return due.length;
    });
  }
}

function names(customerId: string): FindOperator<string> {
  return Raw((column) => `customer_key(${column}) = customer_key(:customerId)`, {
    customerId,
  }) as FindOperator<string>;
}
