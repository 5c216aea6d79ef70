import { Injectable } from '@nestjs/common';
import { Log, Settings } from '../../platform';
import {
  DeliveriesService,
  type DeliveryAttempt,
  type DomainEvent,
  PermanentFailure,
  RetryLater,
  Subscribers,
} from '../../platform/events';
import { parseJson } from '../../platform/http';
import { AlipayCallFailed, AlipayClient, isSetupRefusal } from '../alipay-gateway';
import {
  AUTH_NOTIFY,
  type Authorization,
  AuthorizationsService,
  hashToken,
  HeldTokensService,
} from '../authorizations';
import { NoticesService } from './notices.service';

/** Tells Alipay+ of each revocation, with one notice for each token that Alipay+ may hold. */
@Injectable()
export class AuthNotifySubscriber {
  constructor(
    private readonly authorizations: AuthorizationsService,
    private readonly heldTokens: HeldTokensService,
    private readonly notices: NoticesService,
    private readonly deliveries: DeliveriesService,
    private readonly alipay: AlipayClient,
    private readonly settings: Settings,
    private readonly log: Log,
    subscribers: Subscribers,
  ) {
    subscribers.addEssential(AUTH_NOTIFY, 'authorization.revoked', (event, attempt) =>
      this.notify(event, attempt),
    );
  }

  private async notify(event: DomainEvent, attempt: DeliveryAttempt): Promise<void> {
    // Claiming the delivery was a later commit, so the standby already has the revocation.
    const record = await this.authorizations.getWithoutReplicationWait(event.authorizationId);
    const tokens = this.heldTokens.namedBy(record, attempt.payload);
    const unconfirmed = await this.withoutAccepted(record, tokens, attempt);
    const results = await Promise.all(unconfirmed.map((token) => this.send(record, token, event)));
    const failures = results.filter((failure) => failure !== undefined);

    const retriable = failures.filter((failure) => !isFinal(failure));
    const temporary = retriable.find(({ retryAfter }) => retryAfter) ?? retriable[0];
    if (temporary) {
      throw RetryLater.forHttpStatus(temporary.message, temporary.httpStatus, temporary.retryAfter);
    }

    // Alipay+ may never have seen some of a record's tokens, so one accepted notice is enough.
    if (failures.length < tokens.length) {
      if (attempt.payload) await this.deliveries.retryParked(event.id, AUTH_NOTIFY);
    } else if (attempt.isReplay || (await this.notices.receiptsOf(record.id)).length === 0) {
      throw new PermanentFailure(failures[0]?.message);
    }
  }

  /** A retry leaves out what Alipay+ has accepted in this round, because a repeat may get F. */
  private async withoutAccepted(
    { id }: Authorization,
    tokens: string[],
    { attempts, queuedAt }: DeliveryAttempt,
  ): Promise<string[]> {
    if (attempts === 1) return tokens;
    const receipts = await this.notices.receiptsOf(id);
    const accepted = receipts.filter(({ confirmedAt }) => confirmedAt && confirmedAt >= queuedAt);
    return tokens.filter(
      (token) => !accepted.some(({ tokenHash }) => tokenHash?.equals(hashToken('access', token))),
    );
  }

  /** Returns the failure, or nothing if Alipay+ accepted the notice. */
  private async send(record: Authorization, accessToken: string, { reason }: DomainEvent) {
    const { sendReferenceMerchantId } = this.settings.alipay;
    try {
      const reply = await this.alipay.callForSignedReply('authorizations/authNotify', {
        authorizationNotifyType: 'TOKEN_CANCELED',
        authClientId: record.authClientId,
        referenceMerchantId: sendReferenceMerchantId ? record.referenceMerchantId : undefined,
        accessToken,
        reason: reason ?? undefined,
      });
      await this.notices.addReceipt({
        authorizationId: record.id,
        tokenHash: hashToken('access', accessToken),
        responseTime: reply.responseTime,
        signature: reply.signature,
        // A receipt outlives an erasure, so a body that quotes the token or the customer is not kept.
        body: quotesAny(reply.body, accessToken, [reason, record.customerId]) ? null : reply.body,
      });
      return undefined;
    } catch (error) {
      if (!(error instanceof AlipayCallFailed)) throw error;
      // The delivery may still succeed by another token, and then keeps no trace of this refusal.
      if (isFinal(error)) {
        const fields = { authorizationId: record.id, resultCode: error.finalCode };
        this.log.warn(fields, 'Alipay+ refused a notice');
      }
      return error;
    }
  }
}

function quotesAny(body: string, token: string, values: (string | null)[]): boolean {
  // Writing the JSON again undoes any escapes that would hide a match.
  const json = JSON.stringify(parseJson(Buffer.from(body)));
  const quoted = values.flatMap((value) => (value ? JSON.stringify(value) : []));
  return [JSON.stringify(token).slice(1, -1), ...quoted].some((text) => json.includes(text));
}

/** An F that blames our keys or settings is not final. The notice must go once they are corrected. */
function isFinal({ finalCode }: AlipayCallFailed): boolean {
  return finalCode !== undefined && !isSetupRefusal(finalCode);
}
