import { Injectable } from '@nestjs/common';
import type { Counter } from 'prom-client';
import { Clock, Metrics, Settings, storableText } from '../../platform';
import { AlipayClient } from '../alipay-gateway';
import { type Authorization, AuthorizationsService } from '../authorizations';
import type { Consultation } from './consultation';
import { ConsultationCache } from './consultation-cache';
import { ConsultationUnavailable } from './wallet-unbinding.errors';

type Answer = Pick<Consultation, 'allowUnbinding' | 'refuseReason'>;

/** Asks the merchant through consultUnbinding, and caches the answer. */
@Injectable()
export class ConsultationsService {
  private readonly outcomes: Counter<'outcome'>;

  constructor(
    private readonly authorizations: AuthorizationsService,
    private readonly alipay: AlipayClient,
    private readonly cache: ConsultationCache,
    private readonly settings: Settings,
    private readonly clock: Clock,
    metrics: Metrics,
  ) {
    this.outcomes = metrics.counter({
      name: 'mpp_consultations_total',
      help: 'Consultations, by outcome: allowed, refused or unavailable.',
      labelNames: ['outcome'],
    });
    for (const outcome of ['allowed', 'refused', 'unavailable']) this.outcomes.inc({ outcome }, 0);
  }

  async consult(id: string, timeoutMs: number): Promise<Consultation> {
    // A new revision withdraws the earlier answer, so even a crash leaves no old permission.
    const asked = await this.authorizations.nextRevision(id);
    try {
      const answer = await this.ask(asked, timeoutMs).catch(async (error: unknown) => {
        await this.authorizations.nextRevision(id);
        throw error;
      });
      // A failure or a refusal raises the revision again. That withdraws the permission of any
      // consultation that ran at the same time.
      const { revision } = answer.allowUnbinding
        ? asked
        : await this.authorizations.nextRevision(id, answer);
      const expiresAt = this.clock.inSeconds(this.settings.consultations.ttlSeconds).getTime();
      const consultation = { ...answer, expiresAt, revision };

      await this.cache.set(id, consultation);
      this.outcomes.inc({ outcome: answer.allowUnbinding ? 'allowed' : 'refused' });
      return consultation;
    } catch (error) {
      this.outcomes.inc({ outcome: 'unavailable' });
      throw new ConsultationUnavailable(error);
    }
  }

  private async ask(authorization: Authorization, timeoutMs: number): Promise<Answer> {
    const { authClientId, referenceMerchantId } = authorization;
    const { accessToken } = this.authorizations.tokensOf(authorization);
    const { allowUnbinding, refuseReason } = await this.alipay.call(
      'authorizations/consultUnbinding',
      { authClientId, referenceMerchantId, accessToken },
      timeoutMs,
      { idempotent: true },
    );

    if (allowUnbinding === 'true' || allowUnbinding === true) return { allowUnbinding: true };
    if (allowUnbinding !== 'false' && allowUnbinding !== false) {
      throw new Error('Alipay+ answered S without an allowUnbinding of "true" or "false"');
    }
    const reason = typeof refuseReason === 'string' ? storableText(refuseReason, 256) : '';
    return { allowUnbinding: false, refuseReason: reason || undefined };
  }
}
