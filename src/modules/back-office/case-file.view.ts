import { ApiProperty, IntersectionType } from '@nestjs/swagger';
import { DeliveryAction, DeliveryView, type StoredEvent } from '../../platform/events';
import { type Notice, NOTICE_STATE, type NoticeState, Receipt } from '../auth-notifications';
import { type Authorization, type AuthorizationStatus, AuthorizationView } from '../authorizations';

class HistoryEntry {
  @ApiProperty() id: string;
  @ApiProperty() type: string;
  @ApiProperty() occurredAt: Date;
  @ApiProperty() source: string;
  @ApiProperty() actor: string;
  @ApiProperty({ type: String, nullable: true }) operator: string | null;
  @ApiProperty({ type: String, nullable: true }) reason: string | null;

  constructor(event: StoredEvent) {
    this.id = event.id;
    this.type = event.type;
    this.occurredAt = event.occurredAt;
    this.source = event.source;
    this.actor = event.actor;
    this.operator = event.operator;
    this.reason = event.reason;
  }
}

class RevocationSummary extends HistoryEntry {
  @ApiProperty(NOTICE_STATE)
  authNotify: NoticeState;

  @ApiProperty({
    type: [Receipt],
    description: "Alipay+'s signed reply to each notice that it accepted, oldest first.",
  })
  receipts: Receipt[];

  constructor(event: StoredEvent, { state, receipts }: Notice) {
    super(event);
    this.authNotify = state;
    this.receipts = receipts;
  }
}

class Refusal {
  @ApiProperty() refusedAt!: Date;
  @ApiProperty({ type: String, nullable: true }) reason!: string | null;
}

export class OtherLiveAuthorization {
  @ApiProperty({ format: 'uuid' }) id: string;
  @ApiProperty() merchantName: string;
  @ApiProperty({ type: [String] }) scopes: string[];

  @ApiProperty({ enum: ['ACTIVE', 'EXPIRED'], description: '`EXPIRED` here is always renewable.' })
  status: AuthorizationStatus;

  @ApiProperty({
    description: 'False for another shop with this client id, or this name with another client id.',
  })
  sameMerchant: boolean;

  constructor(other: Authorization, record: Authorization, now: Date) {
    const nameOf = ({ merchantName }: Authorization) => merchantName.trim().toLowerCase();
    this.id = other.id;
    this.merchantName = other.merchantName;
    this.scopes = other.scopes;
    this.status = other.statusAt(now);
    this.sameMerchant =
      other.authClientId === record.authClientId &&
      (other.referenceMerchantId === record.referenceMerchantId ||
        nameOf(other) === nameOf(record));
  }
}

interface CaseFacts {
  renewable: boolean;
  otherLive: OtherLiveAuthorization[];
  history: StoredEvent[];
  notice: Notice;
  deliveries: DeliveryView[];
  deliveryActions: DeliveryAction[];
}

/** Answers "can the merchant still debit, who unbound this and why, and does Alipay+ know?". */
export class CaseFile extends AuthorizationView {
  @ApiProperty({ description: 'Whether the merchant can refresh it, even once it is `EXPIRED`.' })
  renewable: boolean;

  @ApiProperty({
    type: [OtherLiveAuthorization],
    description: "The customer's other authorizations that this merchant may use or renew.",
  })
  otherLive: OtherLiveAuthorization[];

  @ApiProperty({
    type: Refusal,
    nullable: true,
    description: 'The last time that the merchant would not let the customer unbind in the wallet.',
  })
  lastRefusal: Refusal | null;

  @ApiProperty({ type: RevocationSummary, nullable: true }) revocation: RevocationSummary | null;
  @ApiProperty({ type: [HistoryEntry] }) history: HistoryEntry[];
  @ApiProperty({ type: [DeliveryView] }) deliveries: DeliveryView[];
  @ApiProperty({ type: [DeliveryAction] }) deliveryActions: DeliveryAction[];

  constructor(authorization: Authorization, now: Date, facts: CaseFacts) {
    super(authorization, now);
    const { history, deliveries } = facts;
    const { lastRefusedAt: refusedAt, lastRefuseReason: reason } = authorization;
    const revoked = history.find(({ type }) => type === 'authorization.revoked');
    this.renewable = facts.renewable;
    this.otherLive = facts.otherLive;
    this.lastRefusal = refusedAt && !authorization.erasedAt ? { refusedAt, reason } : null;
    this.revocation = revoked ? new RevocationSummary(revoked, facts.notice) : null;
    this.history = history.map((event) => new HistoryEntry(event));
    this.deliveries = deliveries.map((each) =>
      Object.assign(each, { merchantName: this.merchantName }),
    );
    this.deliveryActions = facts.deliveryActions;
  }
}

export class RevokeResult extends IntersectionType(CaseFile) {
  @ApiProperty({ description: 'False if it had been revoked before. The first reason then stays.' })
  changed!: boolean;
}
