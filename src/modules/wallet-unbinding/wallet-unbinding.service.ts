import { Injectable } from '@nestjs/common';
import {
  AlreadyRevoked,
  type Authorization,
  AuthorizationsService,
  customerKey,
  RevocationService,
} from '../authorizations';
import { Clock } from '../../platform';
import type { Consultation } from './consultation';
import { ConsultationCache } from './consultation-cache';
import { ConsultationQuotaService } from './consultation-quota.service';
import { ConsultationsService } from './consultations.service';
import { UnbindingRules } from './unbinding-rules';
import { ConsultationRequired, TokenExpired, UnbindingRefused } from './wallet-unbinding.errors';

/**
 * The wallet's rules and the call to Alipay+ share this time. Alipay+ may take 5 s, but a consultation
 * must end before the request's own deadline of 4.5 s.
 */
const CONSULTATION_BUDGET_MS = 4000;

/** Unbinding that the customer starts in the wallet. */
@Injectable()
export class WalletUnbindingService {
  constructor(
    private readonly authorizations: AuthorizationsService,
    private readonly consultations: ConsultationsService,
    private readonly cache: ConsultationCache,
    private readonly quota: ConsultationQuotaService,
    private readonly rules: UnbindingRules,
    private readonly revocations: RevocationService,
    private readonly clock: Clock,
  ) {}

  /** Step 1: the customer opens the detail page. */
  async consult(customerId: string, id: string, language?: string): Promise<Consultation> {
    const authorization = await this.authorizations.getOwned(customerId, id);
    if (authorization.isRevoked) throw new AlreadyRevoked();

    const now = this.clock.now();
    if (authorization.hasExpired(now)) {
      // An expired token cannot be unbound in the wallet, so the merchant is not asked.
      return { allowUnbinding: false, expiresAt: now.getTime(), revision: authorization.revision };
    }
    await this.quota.consume(customerKey(customerId));
    try {
      return await this.askRulesAndMerchant(authorization, language);
    } finally {
      // Asking takes seconds. If the record was revoked meanwhile, that replaces any other answer.
      await this.assertNotRevoked(id);
    }
  }

  /** Step 2: the customer confirms. */
  async unbind(customerId: string, id: string, language?: string): Promise<Authorization> {
    const authorization = await this.authorizations.getOwned(customerId, id);
    if (authorization.isRevoked) return authorization;

    // The rules may be slow, so they run before the record is locked.
    await this.rules.enforce(authorization, language);
    const consultation = await this.cache.get(authorization);
    // These checks run while the record is locked, so it cannot change before it is revoked.
    await this.revocations.revoke(id, { source: 'WALLET', actor: customerId }, (current) => {
      const now = this.clock.now();
      if (current.hasExpired(now)) throw new TokenExpired();
      if (consultation?.revision !== current.revision) throw new ConsultationRequired();
      if (consultation.expiresAt <= now.getTime()) throw new ConsultationRequired();
      if (!consultation.allowUnbinding) throw new UnbindingRefused(consultation.refuseReason);
    });
    return this.authorizations.getWithoutReplicationWait(id);
  }

  private async askRulesAndMerchant(
    authorization: Authorization,
    language?: string,
  ): Promise<Consultation> {
    const endsAt = performance.now() + CONSULTATION_BUDGET_MS;
    await this.rules.enforce(authorization, language).catch(async (error: unknown) => {
      // A new revision withdraws any permission from an earlier consultation.
      await this.authorizations.nextRevision(authorization.id);
      throw error;
    });
    return this.consultations.consult(authorization.id, Math.round(endsAt - performance.now()));
  }

  private async assertNotRevoked(id: string): Promise<void> {
    if ((await this.authorizations.get(id)).isRevoked) throw new AlreadyRevoked();
  }
}
