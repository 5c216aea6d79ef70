import { Injectable } from '@nestjs/common';
import { isUUID } from 'class-validator';
import { RowLocked } from '../../platform/database';
import {
  AuthorizationNotFound,
  AuthorizationsService,
  type DryRunStore,
  EarlyCancellationsService,
  RegistrationService,
  type Revocation,
  RevocationService,
  TokenLookup,
} from '../authorizations';
import { readRevocationList } from './formats/revocation-list';
import { type BadRow, lockedRow } from './formats/rows';
import { TextFile } from './sources/text-file';

/** An `unknown` value is kept as an early cancellation, in case it is a token that arrives later. */
type Result = 'revoked' | 'alreadyRevoked' | 'unknown' | 'refused';
export type ListTally = Record<Result, number>;

interface ListObserver {
  unknown(line: number): void;
  refused(row: BadRow): void;
  progressed(tally: ListTally, fraction?: number): Promise<void>;
}

/** Revokes the authorizations that a file names, by their ids or access tokens. */
@Injectable()
export class RevocationListService {
  constructor(
    private readonly authorizations: AuthorizationsService,
    private readonly tokens: TokenLookup,
    private readonly revocations: RevocationService,
    private readonly earlyCancellations: EarlyCancellationsService,
    private readonly registrations: RegistrationService,
  ) {}

  async revokeAll(
    path: string,
    revocation: Revocation,
    dryRun: boolean,
    observer: ListObserver,
    signal?: AbortSignal,
  ): Promise<ListTally> {
    // Ids and tokens are ASCII, so the encoding need not be detected. A byte-order mark still wins.
    const file = await TextFile.open(path, 'utf-8', signal);
    if (!dryRun) {
      return processList(file, observer, (values) =>
        Promise.all(values.map((value) => this.revoke(value, revocation))),
      );
    }
    return this.registrations.inDryRun((store) =>
      processList(file, observer, (values) => this.predict(values, store)),
    );
  }

  private async revoke(value: string, revocation: Revocation): Promise<Result> {
    const found =
      (await this.find(value)) ??
      (await this.earlyCancellations.storeAndLookAgain(value, revocation));
    if (!found) return 'unknown';
    try {
      return (await this.revocations.revoke(found.id, revocation)) ? 'revoked' : 'alreadyRevoked';
    } catch (error) {
      if (error instanceof RowLocked) return 'refused';
      throw error;
    }
  }

  private async predict(values: string[], store: DryRunStore): Promise<Result[]> {
    const records = await Promise.all(values.map((value) => this.find(value)));
    const revoked = new Set(
      await store.markRevoked(records.filter((found) => found !== undefined)),
    );
    return records.map((found) => {
      if (!found) return 'unknown';
      return revoked.delete(found.id) ? 'revoked' : 'alreadyRevoked';
    });
  }

  /** Some issuers' tokens are UUIDs, so a value is tried as a token first, and then as an id. */
  private async find(value: string): Promise<{ id: string; isRevoked: boolean } | undefined> {
    const match = await this.tokens.find('access', value);
    if (match || !isUUID(value)) return match;
    return this.authorizations.getWithoutReplicationWait(value).catch((error: unknown) => {
      if (error instanceof AuthorizationNotFound) return undefined;
      throw error;
    });
  }
}

async function processList(
  file: TextFile,
  observer: ListObserver,
  handle: (values: string[]) => Promise<Result[]>,
): Promise<ListTally> {
  const tally = { revoked: 0, alreadyRevoked: 0, unknown: 0, refused: 0 };
  for await (const rows of readRevocationList(file)) {
    const results = await handle(rows.flatMap((row) => ('problems' in row ? [] : row.text)));
    for (const row of rows) {
      const result = 'problems' in row ? undefined : results.shift();
      tally[result ?? 'refused']++;
      if ('problems' in row) observer.refused(row);
      else if (result === 'unknown') observer.unknown(row.line);
      else if (result === 'refused') observer.refused(lockedRow(row.line));
    }
    await observer.progressed(tally, file.bytes.fractionRead);
  }
  return tally;
}
