import { Injectable } from '@nestjs/common';
import { Clock, type StepOptions } from '../../platform';
import { DeliveriesService, EventsService } from '../../platform/events';
import { NoticesService } from '../auth-notifications';
import {
  type Authorization,
  AuthorizationsService,
  type BulkFilter,
  BulkRevocationService,
  RevocationService,
} from '../authorizations';
import type { BulkRevocationDto, BulkRevocationResult, RevokeDto } from './back-office.dto';
import { bulkFilterOf } from './bulk-filter';
import { CaseFile, OtherLiveAuthorization } from './case-file.view';

@Injectable()
export class BackOfficeService {
  constructor(
    private readonly authorizations: AuthorizationsService,
    private readonly revocations: RevocationService,
    private readonly bulk: BulkRevocationService,
    private readonly events: EventsService,
    private readonly deliveries: DeliveriesService,
    private readonly notices: NoticesService,
    private readonly clock: Clock,
  ) {}

  async caseFile(given: string): Promise<CaseFile> {
    const { id } = await this.authorizations.getWithoutReplicationWait(given);
    // The history is read first, so that the record and the deliveries include each of its events.
    const history = await this.events.history(id);
    const authorization = await this.authorizations.get(id);
    const notice = await this.notices.of(id);
    return new CaseFile(authorization, this.clock.now(), {
      renewable: this.authorizations.isRenewable(authorization),
      otherLive: await this.otherLive(authorization),
      history,
      notice,
      deliveries: await this.deliveries.ofAuthorization(id),
      deliveryActions: await this.deliveries.actionsOn(id),
    });
  }

  /** Revokes without consulting the merchant, even if the token has expired. */
  revoke(id: string, { reason, operator }: RevokeDto, actor: string): Promise<boolean> {
    return this.revocations.revoke(id, { source: 'BACK_OFFICE', actor, operator, reason });
  }

  /** Revokes all that matches, until `options.signal` aborts. A repeat takes up what is left. */
  async revokeAll(
    order: BulkRevocationDto,
    actor: string,
    options?: StepOptions,
  ): Promise<BulkRevocationResult> {
    const filter = bulkFilterOf(order);
    // This comes first, because the only trace of an id may be an auth code that is about to end.
    const unknownFields = await this.bulk.unknownFields(filter);
    const result: BulkRevocationResult = order.dryRun
      ? {
          dryRun: true,
          matched: await this.bulk.countUnrevoked(filter),
          revoked: 0,
          complete: true,
        }
      : await this.revokeMatches(filter, order, actor, options);
    if (unknownFields.length > 0) result.unknownFields = unknownFields;
    return result;
  }

  private async revokeMatches(
    filter: BulkFilter,
    { reason, operator }: RevokeDto,
    actor: string,
    options?: StepOptions,
  ): Promise<BulkRevocationResult> {
    const { revoked, lockedIds, complete } = await this.bulk.revokeAll(
      filter,
      { source: 'BACK_OFFICE', actor, operator, reason },
      options,
    );
    const matched = revoked + lockedIds.length;
    const result = { dryRun: false, matched, revoked, complete };
    if (complete) return result;
    const remaining = await this.bulk.countUnrevoked(filter);
    return { ...result, remaining, lockedIds };
  }

  private async otherLive(authorization: Authorization): Promise<OtherLiveAuthorization[]> {
    const now = this.clock.now();
    const others = await this.authorizations.findOthersWithMerchant(authorization);
    return others
      .filter((other) => this.authorizations.isLive(other))
      .map((other) => new OtherLiveAuthorization(other, authorization, now));
  }
}
