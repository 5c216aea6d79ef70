import { codeOf } from '../../../platform';
import { RowLocked } from '../../../platform/database';
import { resolveConflict } from './conflict-rules';
import type { NewAuthorization, TokenOrigin } from './record-writer';
import type { RegistrationStore, TokenClash } from './registration.store';

/** PostgreSQL's codes for a unique violation and a deadlock. */
const TOKEN_RACE_CODES = ['23505', '40P01'];
const MAX_RETRIES = 20;

export type BatchStore = Pick<
  RegistrationStore,
  'findStoredTokens' | 'findCanceledEarly' | 'insert' | 'revoke'
>;

export type RegistrationOutcome =
  | { result: 'created' | 'existing'; id: string; isRevokedNow: boolean }
  /** One of its tokens is already stored, with other values in these fields. */
  | { result: 'conflict'; fields: string[] }
  /** It revokes a record that another database client keeps locked. */
  | { result: 'locked'; error: RowLocked };

/** Registrations that are stored together, with the same result as if they came one by one. */
export class RegistrationBatch {
  private readonly outcomes = new Map<NewAuthorization, RegistrationOutcome>();

  constructor(
    private readonly store: BatchStore,
    private readonly all: NewAuthorization[],
    private readonly origin: TokenOrigin,
  ) {}

  /** `assumeNew` skips the first lookup. If it is wrong, the insert fails and the retry looks. */
  async save(assumeNew: boolean): Promise<Map<NewAuthorization, RegistrationOutcome>> {
    let round = 0;
    while (this.outcomes.size < this.all.length) {
      await retryOnTokenRace(async () => {
        if (round++ > 0 || !assumeNew) await this.resolveStored();
        await this.insertNew();
      });
    }
    return this.outcomes;
  }

  private pending(): NewAuthorization[] {
    return this.all.filter((incoming) => !this.outcomes.has(incoming));
  }

  private async resolveStored(): Promise<void> {
    const pending = this.pending();
    const tokens = await this.store.findStoredTokens(pending);
    const clashes = pending.flatMap((incoming, index) =>
      tokens[index] ? [{ incoming, stored: tokens[index] }] : [],
    );
    const canceled = new Set(
      await this.store.findCanceledEarly(clashes.map(({ incoming }) => incoming)),
    );

    const toRevoke: TokenClash[] = [];
    for (const { incoming, stored } of clashes) {
      const resolution = resolveConflict(incoming, stored, canceled.has(incoming));
      if (resolution.action === 'refuse') {
        this.outcomes.set(incoming, { result: 'conflict', fields: resolution.fields });
      } else if (resolution.action === 'keep') {
        this.outcomes.set(incoming, { result: 'existing', id: stored.id, isRevokedNow: false });
      } else toRevoke.push({ incoming, stored });
    }
    await this.revoke(toRevoke);
  }

  /** A record that stays locked by another database client is left out, and the rest go on. */
  private async revoke(clashes: TokenClash[]): Promise<void> {
    if (clashes.length === 0) return;
    try {
      const revoked = new Set(await this.store.revoke(clashes, this.origin));
      for (const { incoming, stored } of clashes) {
        // Two registrations may revoke the same record. `delete` counts only the first of them.
        const isRevokedNow = revoked.delete(stored.id);
        this.outcomes.set(incoming, { result: 'existing', id: stored.id, isRevokedNow });
      }
    } catch (error) {
      if (!(error instanceof RowLocked)) throw error;
      const locked = clashes.filter(({ stored }) => error.ids.includes(stored.id));
      if (locked.length === 0) throw error;
      for (const { incoming } of locked) this.outcomes.set(incoming, { result: 'locked', error });
      await this.revoke(clashes.filter((clash) => !locked.includes(clash)));
    }
  }

  /** A registration that shares a token with an earlier one waits, to be compared with that one. */
  private async insertNew(): Promise<void> {
    const seen = new Set<string>();
    const firsts = this.pending().filter(({ hashes }) => {
      const isFirst = !hashes.some((hash) => seen.has(hash));
      for (const hash of hashes) seen.add(hash);
      return isFirst;
    });
    if (firsts.length === 0) return;
    const revoked = new Set(await this.store.insert(firsts, this.origin));
    for (const incoming of firsts) {
      const { id } = incoming;
      this.outcomes.set(incoming, { result: 'created', id, isRevokedNow: revoked.has(id) });
    }
  }
}

/** Runs `work` again if another writer stored one of its tokens first. */
async function retryOnTokenRace<T>(work: () => Promise<T>): Promise<T> {
  for (let retries = 0; ; retries++) {
    try {
      return await work();
    } catch (error) {
      if (retries === MAX_RETRIES || !TOKEN_RACE_CODES.includes(codeOf(error) ?? '')) throw error;
    }
  }
}
