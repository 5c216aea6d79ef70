import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { LessThanOrEqual, Repository } from 'typeorm';
import { Clock, HousekeepingService, Settings } from '../../platform';
import { Database, deleteBatch, statement } from '../../platform/database';
import { ConsultationQuota } from './consultation-quota.entity';
import { TooManyConsultations } from './wallet-unbinding.errors';

const COUNT_CONSULTATION = statement(`
  INSERT INTO consultation_quotas AS quota (customer_id, used, resets_at) VALUES ($1, 1, $3)
  ON CONFLICT (customer_id) DO UPDATE
  SET used      = CASE WHEN quota.resets_at <= $2 THEN 1  ELSE quota.used + 1  END,
      resets_at = CASE WHEN quota.resets_at <= $2 THEN $3 ELSE quota.resets_at END
  RETURNING used, resets_at AS "resetsAt"`);

/** Keeps one customer from flooding Alipay+ with consultations. */
@Injectable()
export class ConsultationQuotaService {
  constructor(
    @InjectRepository(ConsultationQuota) quotas: Repository<ConsultationQuota>,
    private readonly database: Database,
    private readonly settings: Settings,
    private readonly clock: Clock,
    housekeeping: HousekeepingService,
  ) {
    housekeeping.add('consultation quotas', (limit) =>
      deleteBatch(quotas, 'customerId', { resetsAt: LessThanOrEqual(clock.now()) }, limit),
    );
  }

  /** Counts one consultation, and throws `TooManyConsultations` if the customer is over the limit. */
  async consume(customerId: string): Promise<void> {
    const now = this.clock.now();
    const values = [customerId, now, this.clock.inSeconds(60)];
    const [quota] = await this.database.transaction(this.database.unbindingWork, (transaction) =>
      this.database.run<ConsultationQuota>(COUNT_CONSULTATION, values, transaction),
    );
    if (quota && quota.used > this.settings.consultations.perMinute) {
      throw new TooManyConsultations(Math.ceil((quota.resetsAt.getTime() - now.getTime()) / 1000));
    }
  }
}
