import { randomUUID } from 'node:crypto';
import { Injectable } from '@nestjs/common';
import { In } from 'typeorm';
import {
  batched,
  batchedWork,
  Database,
  ONE_AT_A_TIME,
  SHARE_A_COMMIT,
  statement,
} from '../../platform/database';
import { Delivery } from '../../platform/events';
import { AUTH_NOTIFY } from '../authorizations';
import { NoticeReceipt } from './notice-receipt.entity';
import type { Notice } from './notice.view';

const ADD_RECEIPTS = statement(`
  INSERT INTO notice_receipts
    (confirmed_at, authorization_id, id, token_hash, response_time, signature, body)
  SELECT now(), *
  FROM unnest($1::uuid[], $2::uuid[], $3::bytea[], $4::text[], $5::text[], $6::text[])`);

type NewReceipt = Omit<NoticeReceipt, 'id' | 'confirmedAt'>;

/** Keeps Alipay+'s confirmations, and says from them what state each notice is in. */
@Injectable()
export class NoticesService {
  constructor(private readonly database: Database) {}

  readonly addReceipt = batchedWork((receipts: readonly NewReceipt[]) => {
    const column = (name: keyof NewReceipt) => receipts.map((receipt) => receipt[name]);
    const details = (['tokenHash', 'responseTime', 'signature', 'body'] as const).map(column);
    const values = [column('authorizationId'), receipts.map(() => randomUUID()), ...details];
    return this.database.run(ADD_RECEIPTS, values, this.database.unbindingWork);
  }, SHARE_A_COMMIT);

  /** Oldest first. */
  readonly receiptsOf = batched(async (ids: readonly string[]) => {
    const found = await this.database.unbindingWork.find(NoticeReceipt, {
      where: { authorizationId: In(ids) },
      order: { confirmedAt: { direction: 'ASC', nulls: 'FIRST' } },
    });
    return ids.map((id) => found.filter(({ authorizationId }) => authorizationId === id));
  }, ONE_AT_A_TIME);

  private readonly deliveriesOf = batched(async (ids: readonly string[]) => {
    const found = await this.database.unbindingWork.find(Delivery, {
      where: { subscriber: AUTH_NOTIFY, event: { authorizationId: In(ids) } },
      order: { id: 'ASC' },
      relations: { event: true },
    });
    return ids.map((id) => found.filter(({ event }) => event.authorizationId === id));
  }, ONE_AT_A_TIME);

  async of(authorizationId: string): Promise<Notice> {
    // The queue is read first, because a receipt is stored before its delivery is closed.
    const deliveries = await this.deliveriesOf(authorizationId);
    const confirmations = await this.receiptsOf(authorizationId);
    const receipts = confirmations.flatMap(({ confirmedAt, responseTime, signature, body }) =>
      confirmedAt && responseTime && signature && body
        ? { confirmedAt, responseTime, signature, body }
        : [],
    );

    // The first delivery may name several tokens, and counts only once each has had its answer.
    if (deliveries.some(isFirstAndPending)) return { state: 'PENDING', at: null, receipts };
    if (confirmations[0]) return { state: 'DELIVERED', at: confirmations[0].confirmedAt, receipts };
    const latest = deliveries.at(-1);
    return { state: latest?.status ?? 'NOT_SENT', at: latest?.finishedAt ?? null, receipts };
  }

  /** Returns one notice for each id, in the same order. */
  statesOf(authorizationIds: string[]): Promise<Notice[]> {
    return Promise.all(authorizationIds.map((id) => this.of(id)));
  }
}

function isFirstAndPending({ status, payload, createdAt, queuedAt }: Delivery): boolean {
  return status === 'PENDING' && payload === null && queuedAt <= createdAt;
}
