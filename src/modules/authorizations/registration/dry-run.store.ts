import type { DataSource, EntityManager } from 'typeorm';
import type { NewAuthorization } from './record-writer';
import type { BatchStore } from './registration-batch';
import type { RegistrationStore, StoredToken, TokenClash } from './registration.store';

const CREATE_TABLES = `
  CREATE TEMPORARY TABLE dry_run_tokens (hash text COLLATE "C" PRIMARY KEY, token json) ON COMMIT DROP;
  CREATE TEMPORARY TABLE dry_run_revoked (id uuid PRIMARY KEY) ON COMMIT DROP`;
const FIND_TOKENS = `
  SELECT token FROM unnest($1::text[]) AS wanted (hash),
  LATERAL (SELECT token FROM dry_run_tokens WHERE hash = wanted.hash LIMIT 1) AS found`;
const ADD_TOKENS = `
  INSERT INTO dry_run_tokens SELECT token ->> 'hash', token FROM json_array_elements($1) AS token
  ON CONFLICT DO NOTHING`;
const MARK_REVOKED = `
  INSERT INTO dry_run_revoked SELECT unnest($1::uuid[]) ON CONFLICT DO NOTHING RETURNING id`;

/**
 * Stands in for `RegistrationStore` during a dry run. It reads the real records, and writes only
 * to temporary tables, so that it remembers the earlier batches without keeping them in memory.
 * The tables last for one transaction, because a connection pooler keeps a session no longer.
 */
export class DryRunStore implements BatchStore {
  private constructor(
    private readonly transaction: EntityManager,
    private readonly real: RegistrationStore,
  ) {}

  static use<T>(db: DataSource, real: RegistrationStore, work: (store: DryRunStore) => Promise<T>) {
    return db.transaction(async (transaction) => {
      // A dry run locks no record, so it may wait as long as it likes for a slow file or pipe.
      await transaction.query('SET LOCAL idle_in_transaction_session_timeout = 0');
      await transaction.query(CREATE_TABLES);
      return work(new DryRunStore(transaction, real));
    });
  }

  async findStoredTokens(incoming: NewAuthorization[]): Promise<(StoredToken | undefined)[]> {
    const real = await this.real.findStoredTokens(incoming, this.transaction);
    const hashes = incoming.flatMap(({ hashes }) => hashes);
    const rows = await this.transaction.query<{ token: StoredToken }[]>(FIND_TOKENS, [hashes]);
    const added = new Map(rows.map(({ token }) => [token.hash, token]));

    return incoming.map((one, index) =>
      one.hashes
        .map((hash) => (real[index]?.hash === hash ? real[index] : added.get(hash)))
        .find(Boolean),
    );
  }

  findCanceledEarly(incoming: NewAuthorization[]): Promise<NewAuthorization[]> {
    return this.real.findCanceledEarly(incoming, this.transaction);
  }

  async insert(incoming: NewAuthorization[]): Promise<string[]> {
    await this.addTokens(incoming.map((one) => [one, one]));
    return this.markRevoked(await this.findCanceledEarly(incoming));
  }

  async revoke(clashes: TokenClash[]): Promise<string[]> {
    await this.addTokens(
      clashes.map(({ incoming, stored }) => [incoming, { ...stored, pair: undefined }]),
    );
    return this.markRevoked(clashes.map(({ stored }) => stored));
  }

  /** Returns the ids that were live until now, both in the database and in this dry run. */
  async markRevoked(records: { id: string; isRevoked: boolean }[]): Promise<string[]> {
    const live = records.filter(({ isRevoked }) => !isRevoked).map(({ id }) => id);
    const marked = await this.transaction.query<{ id: string }[]>(MARK_REVOKED, [live]);
    return marked.map(({ id }) => id);
  }

  private async addTokens(entries: [NewAuthorization, Omit<StoredToken, 'hash'>][]): Promise<void> {
    const tokens = entries.flatMap(([incoming, { id, consent, pair, isRevoked }]) =>
      incoming.hashes.map((hash) => ({ hash, id, consent, pair, isRevoked })),
    );
    await this.transaction.query(ADD_TOKENS, [JSON.stringify(tokens)]);
  }
}
