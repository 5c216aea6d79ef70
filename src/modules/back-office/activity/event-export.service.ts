import { Injectable } from '@nestjs/common';
import { stringify } from 'csv-stringify/sync';
import { AccessLog, Pacer, type Viewer } from '../../../platform';
import { NoticesService } from '../../auth-notifications';
import type { EventsQuery, EventView } from './activity.dto';
import { EventSearchService } from './event-search.service';

const PAGE_SIZE = 500;
const PAGE_SIZE_UNDER_LOAD = 100;

const COLUMNS: (keyof EventView | 'authNotify' | 'authNotifyAt')[] = [
  'id',
  'type',
  'occurredAt',
  'authorizationId',
  'customerId',
  'authClientId',
  'referenceMerchantId',
  'merchantName',
  'source',
  'actor',
  'operator',
  'reason',
  'authNotify',
  'authNotifyAt',
];

// `escape_formulas` looks only at a cell's first character. Spreadsheets may also trim spaces, and
// those that expect semicolons start a new cell after a semicolon or a line break in the text.
const FORMULA_START = /(^|[;\t\r\n])(?=[\s"]*[=+\-@＝＋－＠])/g;

const CSV_OPTIONS = {
  columns: COLUMNS,
  record_delimiter: 'windows',
  quoted_match: /[;\t\r\n]/,
  escape_formulas: true,
  cast: {
    date: (time: Date) => time.toISOString(),
    string: (text: string) => text.replace(FORMULA_START, "$1'"),
  },
};

/** Writes events as CSV, one page at a time. No database connection is held between pages. */
@Injectable()
export class EventExportService {
  constructor(
    private readonly events: EventSearchService,
    private readonly notices: NoticesService,
    private readonly accessLog: AccessLog,
    private readonly pacer: Pacer,
  ) {}

  /** Yields all matching events, or only the first `limit` if the query has one. */
  async *csv(query: EventsQuery, viewer: Viewer): AsyncGenerator<string, void> {
    let { cursor } = query;
    let header = true;
    do {
      const limit = query.limit ?? (this.pacer.isUnderLoad ? PAGE_SIZE_UNDER_LOAD : PAGE_SIZE);
      yield await this.pacer.step(async () => {
        const { items, nextCursor } = await this.events.page(
          Object.assign({}, query, { cursor, limit }),
        );
        this.accessLog.record(
          viewer,
          'export',
          items.map(({ authorizationId }) => authorizationId),
        );
        cursor = nextCursor ?? undefined;
        return stringify(await this.withNotices(items), { ...CSV_OPTIONS, header });
      });
      header = false;
    } while (cursor && !query.limit);
  }

  /** Gives each revocation the state of its notice to Alipay+, and the time of that state. */
  private async withNotices(events: EventView[]): Promise<object[]> {
    const revocations = events.filter(({ type }) => type === 'authorization.revoked');
    const notices = await this.notices.statesOf(revocations.map((one) => one.authorizationId));
    const byEvent = new Map(revocations.map(({ id }, index) => [id, notices[index]]));
    return events.map((event) => {
      const notice = byEvent.get(event.id);
      return Object.assign({}, event, { authNotify: notice?.state, authNotifyAt: notice?.at });
    });
  }
}
