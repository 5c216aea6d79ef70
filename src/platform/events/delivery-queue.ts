import { setTimeout as sleep } from 'node:timers/promises';
import { Injectable } from '@nestjs/common';
import { Settings } from '../config';
import { batched, Database, SHARE_A_COMMIT } from '../database';
import { messageOf } from '../errors';
import { storableText } from '../validation';
import type { DomainEvent } from './domain-event';
import {
  crashLimitsFor,
  RETRY_WINDOW_HOURS,
  secondsAskedFor,
  secondsOfPause,
  secondsUntilRetry,
} from './retry-policy';
import type { DeliveryAttempt } from './subscriber-registry';
import { PermanentFailure, RetryLater } from './subscriber.decorator';
import type { SubscriberDeclaration } from './subscriptions.service';

// These statements are not prepared. The queue can be empty or huge, and a cached plan would suit
// only one of those cases.

/**
 * Builds a subquery for the end of a subscriber's pause. It gives null if there is no pause.
 * Parked deliveries count, because the attempt that met the pause may have been a delivery's last.
 */
export function pausedUntilSql(subscriber: string): string {
  return `(
    SELECT max(pause_until) FROM deliveries
    WHERE status IN ('PENDING', 'FAILED') AND subscriber = ${subscriber} AND pause_until > now()
  )`;
}

const IS_DUE = `
  status = 'PENDING' AND subscriber = $1 AND next_attempt_at <= now()
  AND ${pausedUntilSql('$1')} IS NULL`;

const claimSql = (condition: string) => `
  WITH due AS MATERIALIZED (
    SELECT id, next_attempt_at FROM deliveries WHERE ${IS_DUE} AND ${condition}
    ORDER BY next_attempt_at LIMIT $2
    FOR UPDATE SKIP LOCKED
  ), claimed AS (
    UPDATE deliveries
    SET attempts = attempts + 1,
        unfinished_attempts = unfinished_attempts + 1,
        next_attempt_at = now() + make_interval(secs => $3),
        last_error = coalesce($4, last_error)
    WHERE id = ANY (ARRAY(SELECT id FROM due))
    RETURNING id, attempts, event_id, payload, created_at, queued_at
  )
  SELECT claimed.id AS "deliveryId", attempts, payload, queued_at AS "queuedAt",
         queued_at > created_at AS "isReplay", events.id, type,
         authorization_id AS "authorizationId", customer_id AS "customerId",
         auth_client_id AS "authClientId", source, actor, operator, reason,
         occurred_at AS "occurredAt", trace_parent AS "traceParent",
         (SELECT date_part('epoch', now() - min(next_attempt_at)) * 1000 FROM due) AS "delayMs"
  FROM claimed JOIN events ON events.id = claimed.event_id`;

const CLAIM = claimSql('unfinished_attempts < $5');
const CLAIM_SUSPECT = claimSql('id = $5 AND attempts = $6');

const NEXT_SUSPECT = `
  SELECT id AS "deliveryId", attempts, unfinished_attempts AS "unfinishedAttempts"
  FROM deliveries WHERE ${IS_DUE} AND unfinished_attempts >= $2
  ORDER BY next_attempt_at LIMIT 1
  FOR UPDATE SKIP LOCKED`;

// A row that another client has locked is skipped, so that it cannot hold up the other outcomes.
const UNLOCKED = `unlocked AS (SELECT id FROM deliveries WHERE id = ANY ($1) FOR NO KEY UPDATE SKIP LOCKED)`;

const SUCCEED = `
  WITH ${UNLOCKED}, updated AS (
    UPDATE deliveries
    SET status = 'DELIVERED', finished_at = now(), unfinished_attempts = 0, payload = NULL
    WHERE id = ANY (ARRAY(SELECT id FROM unlocked))
  )
  SELECT id FROM unlocked`;

// The attempt must match, so that a worker whose lease ran out cannot overwrite its successor.
const FAIL = `
  WITH ${UNLOCKED}, updated AS (
    UPDATE deliveries
    SET last_error = error,
        unfinished_attempts = 0,
        pause_until = now() + make_interval(secs => nullif(pause, 0)),
        next_attempt_at = now() + make_interval(secs => wait),
        (status, finished_at) = (
          SELECT CASE WHEN parked THEN 'FAILED' ELSE 'PENDING' END, CASE WHEN parked THEN now() END
          FROM (SELECT final OR now() >= queued_at + make_interval(hours => $7) AS parked) AS result
        )
    FROM unnest($1::bigint[], $2::int[], $3::text[], $4::float[], $5::float[], $6::boolean[])
      AS failed (delivery_id, attempt, error, wait, pause, final)
    WHERE id = ANY (ARRAY(SELECT id FROM unlocked))
      AND id = delivery_id AND attempts = attempt AND status = 'PENDING'
  )
  SELECT id FROM unlocked`;

const TRIES_WHILE_LOCKED = 10;
const PAUSE_WHILE_LOCKED_MS = 100;

interface Attempt {
  deliveryId: string;
  attempts: number;
}

export type Claim = Attempt &
  Omit<DeliveryAttempt, 'signal'> & {
    event: DomainEvent;
    traceParent: string | null;
    /** How long the oldest delivery of this claim's batch had been due. */
    delayMs: number;
  };
/** A delivery that may be crashing the process. `CrashRecovery` explains what happens to it. */
export type Suspect = Attempt & { unfinishedAttempts: number };
type Failure = Attempt & { error: unknown };

/** Lets workers claim deliveries, and record how each attempt ended. */
@Injectable()
export class DeliveryQueue {
  private readonly succeedInBatch = batched(
    (claims: readonly Claim[]) => this.record(SUCCEED, claims),
    SHARE_A_COMMIT,
  );

  private readonly failInBatch = batched(
    (failures: readonly Failure[]) =>
      this.record(FAIL, failures, [
        failures.map(({ attempts }) => attempts),
        failures.map(({ error }) => storableText(messageOf(error), 500)),
        failures.map(waitAfter),
        failures.map(({ error }) => secondsOfPause(error)),
        failures.map(({ error }) => error instanceof PermanentFailure),
        RETRY_WINDOW_HOURS,
      ]),
    SHARE_A_COMMIT,
  );

  constructor(
    private readonly database: Database,
    private readonly settings: Settings,
  ) {}

  /** Claims the deliveries that are due, except for suspects. */
  claim(subscriber: SubscriberDeclaration, limit: number): Promise<Claim[]> {
    const { leaseSeconds } = this.settings.deliveries;
    const { suspectAfter } = crashLimitsFor(subscriber);
    return this.runClaim(CLAIM, [subscriber.name, limit, leaseSeconds, null, suspectAfter]);
  }

  async nextSuspect(subscriber: SubscriberDeclaration): Promise<Suspect | undefined> {
    const values = [subscriber.name, crashLimitsFor(subscriber).suspectAfter];
    return (await this.database.unbindingWork.query<Suspect[]>(NEXT_SUSPECT, values))[0];
  }

  /** Returns nothing if another worker was faster. The lease grows, so crashes become rarer. */
  async claimSuspect(
    subscriber: SubscriberDeclaration,
    suspect: Suspect,
  ): Promise<Claim | undefined> {
    const { deliveryId, attempts, unfinishedAttempts } = suspect;
    const backoff = secondsUntilRetry(unfinishedAttempts - crashLimitsFor(subscriber).suspectAfter);
    const lease = Math.max(this.settings.deliveries.leaseSeconds, backoff);
    const lastError = 'The worker crashed, was killed or lost the database during an attempt.';
    const values = [subscriber.name, 1, lease, lastError, deliveryId, attempts];
    return (await this.runClaim(CLAIM_SUSPECT, values))[0];
  }

  succeed(claim: Claim): Promise<void> {
    return untilRecorded(() => this.succeedInBatch(claim));
  }

  fail(failure: Failure): Promise<void> {
    return untilRecorded(() => this.failInBatch(failure));
  }

  private async runClaim(sql: string, values: unknown[]): Promise<Claim[]> {
    const rows = await this.database.unbindingWork.query<(Omit<Claim, 'event'> & DomainEvent)[]>(
      sql,
      values,
    );
    return rows.map(
      ({ deliveryId, attempts, payload, queuedAt, isReplay, traceParent, delayMs, ...event }) => {
        return { deliveryId, attempts, payload, queuedAt, isReplay, traceParent, delayMs, event };
      },
    );
  }

  /** Returns, for each claim, whether its row could be locked. */
  private async record(sql: string, claims: readonly Attempt[], values: unknown[] = []) {
    const ids = claims.map(({ deliveryId }) => deliveryId);
    const rows = await this.database.unbindingWork.query<{ id: string }[]>(sql, [ids, ...values]);
    const recorded = new Set(rows.map(({ id }) => id));
    return ids.map((id) => recorded.has(id));
  }
}

async function untilRecorded(record: () => Promise<boolean>): Promise<void> {
  for (let tries = 1; !(await record()); tries++) {
    if (tries === TRIES_WHILE_LOCKED) throw new Error('The delivery is locked or deleted.');
    await sleep(PAUSE_WHILE_LOCKED_MS);
  }
}

function waitAfter({ attempts, error }: Failure): number {
  const asked = error instanceof RetryLater ? secondsAskedFor(error.after) : 0;
  return Math.max(asked, secondsUntilRetry(attempts));
}
