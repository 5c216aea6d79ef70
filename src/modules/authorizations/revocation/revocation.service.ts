import { Injectable } from '@nestjs/common';
import { isUUID } from 'class-validator';
import type { EntityManager } from 'typeorm';
import { Clock, currentTraceParent, InvalidInput, Settings, textProblem } from '../../../platform';
import { batched, Database, poolSizes, RowLocked, statement } from '../../../platform/database';
import {
  Backpressure,
  EventsService,
  insertEventsSql,
  type Origin,
  type RevocationSource,
} from '../../../platform/events';
import { JournalGate, JournalWriter } from '../../journal';
import { newId } from '../new-id';
import type { Authorization } from '../records/authorization.entity';
import { AuthorizationNotFound } from '../records/authorization.errors';
import { AuthorizationsService } from '../records/authorizations.service';
import { HeldTokensService } from '../tokens/held-tokens.service';
import { hashToken } from '../tokens/token-cipher';
import type { TokenMatch } from '../tokens/token-lookup';
import { RevocationReporter } from './revocation-reporter';

// One statement commits the change, its event and its deliveries together. It skips rows that
// others have locked, so that one locked row cannot hold up the batch. Locking a row is itself a
// write, so a repeated revocation also waits for the standby before it is answered.
const REVOKE = statement(`
  WITH asked AS (
    SELECT * FROM unnest($1::uuid[], $2::uuid[], $3::text[], $4::text[], $5::text[], $6::text[],
                         $7::bytea[], $8::text[])
      WITH ORDINALITY
      AS asked (id, event_id, source, actor, operator, reason, token_hash, trace_parent, position)
  ), locked AS (
    SELECT id FROM authorizations WHERE id = ANY ($1) FOR NO KEY UPDATE SKIP LOCKED
  ), revoked AS (
    UPDATE authorizations AS a SET revoked_at = $9, canceled_token_hash = asked.token_hash
    FROM asked JOIN locked USING (id)
    WHERE a.id = asked.id AND a.revoked_at IS NULL
    RETURNING asked.*, a.customer_id, a.auth_client_id, a.revoked_at
  ), ${insertEventsSql(`
      SELECT event_id, 'authorization.revoked', id, customer_id, auth_client_id,
             source, actor, operator, reason, revoked_at, trace_parent
      FROM revoked`)}
  SELECT CASE WHEN event_id IN (SELECT event_id FROM revoked) THEN 'revoked'
              WHEN id IN (SELECT id FROM locked) THEN 'already-revoked'
              ELSE coalesce((SELECT 'locked' FROM authorizations WHERE id = asked.id), 'not-found')
         END AS outcome
  FROM asked ORDER BY position`);

/** Who is revoking, and why. The back office must give a reason, which is sent to Alipay+. */
export type Revocation = Origin<RevocationSource>;

interface RevocationRequest extends Revocation {
  id: string;
  /** The hash of the access token that cancelToken was called with. */
  tokenHash?: Buffer;
  /** The caller's trace. Each request carries its own, because a batch mixes several callers. */
  traceParent?: string;
}

type RevocationOutcome = 'revoked' | 'already-revoked' | 'locked' | 'not-found';

type LockedStep = (current: Authorization, transaction: EntityManager) => unknown;

/**
 * The one way to revoke a live record. `revoked_at` is otherwise written only for a record that has
 * ended already: by retention, by the journal, and by the import of a revoked record.
 */
@Injectable()
export class RevocationService {
  private readonly writeInBatch: (request: RevocationRequest) => Promise<RevocationOutcome>;

  /** @internal */
  constructor(
    private readonly authorizations: AuthorizationsService,
    private readonly heldTokens: HeldTokensService,
    private readonly events: EventsService,
    private readonly database: Database,
    private readonly reporter: RevocationReporter,
    private readonly journal: JournalWriter,
    private readonly gate: JournalGate,
    private readonly backpressure: Backpressure,
    private readonly clock: Clock,
    settings: Settings,
  ) {
    this.writeInBatch = batched((requests) => this.write(requests, database.revocations), {
      busyAt: poolSizes(settings.database).revocations,
      waitMs: 100,
    });
  }

  /**
   * Once this resolves, no token of the authorization works anywhere, and the event is queued for
   * every subscriber. It returns false if the authorization had been revoked before.
   *
   * `precondition` sees the record while it is locked for the write, and throws or rejects to stop
   * it. It must be quick, because the lock and a connection are held meanwhile.
   */
  revoke(
    id: string,
    revocation: Revocation,
    precondition?: (current: Authorization) => unknown,
  ): Promise<boolean> {
    const step: LockedStep | undefined =
      precondition && ((current) => current.isRevoked || precondition(current));
    return this.revokeOne({ ...revocation, id }, step);
  }

  /** @internal As `revoke`, and the notice to Alipay+ will name this access token. */
  revokeByToken(accessToken: string, match: TokenMatch, revocation: Revocation): Promise<boolean> {
    const request = { ...revocation, id: match.id, tokenHash: hashToken('access', accessToken) };
    if (!match.isReplaced) return this.revokeOne(request);
    // Only the hash of a replaced token may be left, and the notice needs the token itself.
    return this.revokeOne(request, async (current, transaction) => {
      // An erasure deletes the encrypted tokens, by which a repeat is recognised. Each repeat would
      // then send another notice.
      if (current.erasedAt) return;
      await this.heldTokens.add(current, { accessToken }, transaction, {
        unlessImportedAsRevoked: true,
      });
    });
  }

  /**
   * @internal Revokes in the caller's transaction, or commits by itself if `manager` is a pool. It
   * returns the ids that were live until now, and throws `RowLocked` if a record is locked, unless it
   * is told to skip those. Before the caller says "unbound", it must wait in `DurabilityService`.
   */
  async revokeWithin(
    manager: EntityManager,
    given: RevocationRequest[],
    { skipsLocked = false } = {},
  ): Promise<string[]> {
    const traceParent = currentTraceParent();
    const outcomes = await this.write(
      given.map((request) => ({ ...request, traceParent })),
      manager,
    );
    const idsWith = (outcome: RevocationOutcome) =>
      given.filter((_, index) => outcomes[index] === outcome).map(({ id }) => id);
    if (outcomes.includes('locked') && !skipsLocked) throw new RowLocked(idsWith('locked'));
    this.database.afterCommit(manager, () => {
      for (const [index, request] of given.entries()) this.report(request, outcomes[index]);
    });
    return idsWith('revoked');
  }

  private async revokeOne(given: RevocationRequest, whileLocked?: LockedStep): Promise<boolean> {
    if (!isUUID(given.id)) throw new AuthorizationNotFound();
    assertStorable(given);
    this.gate.assertOpen();
    // While this instance's notices are late, new revocations wait for a moment.
    await this.backpressure.waitForTurn();
    const request = { ...given, id: given.id.toLowerCase(), traceParent: currentTraceParent() };

    // Most revocations share a statement with others. The rest lock their record in a transaction.
    let outcome = whileLocked ? undefined : await this.writeInBatch(request);
    if (outcome === 'not-found') throw new AuthorizationNotFound();
    if (!outcome || outcome === 'locked') {
      [outcome] = await this.database.transaction(
        this.database.revocations,
        async (transaction) => {
          const current = await this.authorizations.lock(request.id, transaction);
          await whileLocked?.(current, transaction);
          return this.write([request], transaction);
        },
      );
    }
    this.report(request, outcome);
    await this.journal.write(request.id);
    return outcome === 'revoked';
  }

  private async write(
    requests: readonly RevocationRequest[],
    manager: EntityManager,
  ): Promise<RevocationOutcome[]> {
    if (requests.length === 0) return [];
    const column = (name: keyof RevocationRequest) => requests.map((request) => request[name]);
    const details = (
      ['source', 'actor', 'operator', 'reason', 'tokenHash', 'traceParent'] as const
    ).map(column);
    const values = [column('id'), requests.map(() => newId()), ...details, this.clock.now()];
    const rows = await this.events.publish<{ outcome: RevocationOutcome }>(REVOKE, values, manager);
    return rows.map(({ outcome }) => outcome);
  }

  /** A batch mixes several callers, so each caller reports its own, with its request's id and trace. */
  private report({ id, source }: RevocationRequest, outcome?: RevocationOutcome): void {
    if (outcome !== 'revoked' && outcome !== 'already-revoked') return;
    this.reporter.report(id, source, outcome === 'already-revoked');
  }
}

/** A team's module can call `revoke` with text that no DTO has checked. */
function assertStorable({ source, actor, operator, reason }: Revocation): void {
  const fields = [
    ['source', source, 64, true],
    ['actor', actor, 64, true],
    ['operator', operator, 64, false],
    ['reason', reason, 256, source === 'BACK_OFFICE'],
  ] as const;
  for (const [name, value, maxLength, isRequired] of fields) {
    const problem =
      isRequired || (value ?? null) !== null ? textProblem(value, maxLength) : undefined;
    if (problem) throw InvalidInput.of(name, problem);
  }
}
