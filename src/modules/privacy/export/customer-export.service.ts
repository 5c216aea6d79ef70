import { Injectable } from '@nestjs/common';
import {
  AccessLog,
  Clock,
  DomainError,
  Pacer,
  type PersonalDataScope,
  type PersonalDataStore,
  PersonalDataStores,
  Settings,
  type Viewer,
  withDeadline,
} from '../../../platform';
import { DeliveriesService, EventsService } from '../../../platform/events';
import { NoticesService } from '../../auth-notifications';
import { Authorization, AuthorizationsService } from '../../authorizations';
import { ErasureRequestStore } from '../erasure/erasure-request.store';
import type { CustomerExport, ExportedAuthorization } from './customer-export.view';
import { TokenMasker } from './token-masker';

const PAGE_SIZE = 200;
/** A request must be answered in time, and should name the store that kept it waiting. */
const STORE_DEADLINE_MS = { request: 3000, command: 60_000 };

export class ExportUnavailable extends DomainError {
  constructor(store: string, cause?: unknown) {
    const message = `The store "${store}" cannot be read. Try again.`;
    super('unavailable', 'EXPORT_UNAVAILABLE', message, { cause });
  }
}

/** Collects everything that is held about one customer. */
@Injectable()
export class CustomerExportService {
  constructor(
    private readonly authorizations: AuthorizationsService,
    private readonly stores: PersonalDataStores,
    private readonly requests: ErasureRequestStore,
    private readonly masker: TokenMasker,
    private readonly settings: Settings,
    private readonly events: EventsService,
    private readonly deliveries: DeliveriesService,
    private readonly notices: NoticesService,
    private readonly pacer: Pacer,
    private readonly accessLog: AccessLog,
    private readonly clock: Clock,
  ) {}

  async export(customerId: string, caller: Viewer): Promise<CustomerExport> {
    const records: Authorization[] = [];
    const authorizations: ExportedAuthorization[] = [];
    let cursor: string | undefined;
    do {
      const query = { cursor, limit: PAGE_SIZE };
      const page = await this.authorizations.searchRecords({ customerId }, query);
      records.push(...page.items);
      const readAll = () => Promise.all(page.items.map((record) => this.withHistory(record)));
      authorizations.push(...(await this.pacer.step(readAll)));
      cursor = page.nextCursor ?? undefined;
    } while (cursor);
    const authorizationIds = records.map(({ id }) => id);
    const related = await this.readStores({ customerId, authorizationIds });
    const erasures = await this.requests.findByCustomer(customerId);
    related.erasureRequests = erasures.map(({ requestedAt, actor, operator, reason }) => {
      return { requestedAt, actor, operator, reason };
    });
    this.accessLog.record(caller, 'export', authorizationIds);

    await this.masker.mask([authorizations, related], records);
    return { customerId, exportedAt: this.clock.now(), authorizations, related };
  }

  private async withHistory(record: Authorization): Promise<ExportedAuthorization> {
    const events = await this.events.history(record.id);
    const { state: authNotify, receipts } = await this.notices.of(record.id);
    return Object.assign(this.authorizations.view(record), {
      lastRefusedAt: record.lastRefusedAt,
      lastRefuseReason: record.lastRefuseReason,
      authNotify,
      receipts,
      history: events.map(({ id, type, occurredAt, source, actor, operator, reason }) => {
        return { id, type, occurredAt, source, actor, operator, reason };
      }),
      deliveries: await this.deliveries.ofAuthorization(record.id),
      deliveryActions: await this.deliveries.actionsOn(record.id),
    });
  }

  /** Throws if a store cannot be read, because a partial export would pass for a whole one. */
  private async readStores(scope: Required<PersonalDataScope>): Promise<Record<string, object[]>> {
    const deadlineMs = STORE_DEADLINE_MS[this.settings.isCommand ? 'command' : 'request'];
    const read = async (store: PersonalDataStore) => {
      try {
        const items = await withDeadline(
          Promise.resolve(store.export(structuredClone(scope))),
          deadlineMs,
        );
        if (!Array.isArray(items)) throw new Error('Its export function did not give a list.');
        // The copy keeps the masking of tokens away from the store's own objects.
        return [store.name, JSON.parse(JSON.stringify(items)) as object[]] as const;
      } catch (cause) {
        throw new ExportUnavailable(store.name, cause);
      }
    };
    return Object.fromEntries(await Promise.all(this.stores.all.map(read)));
  }
}
