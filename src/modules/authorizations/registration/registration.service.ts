import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { Clock, InvalidInput } from '../../../platform';
import { JournalGate } from '../../journal';
import { TokenConflict } from '../records/authorization.errors';
import { DryRunStore } from './dry-run.store';
import { type NewAuthorization, RecordWriter, type TokenOrigin } from './record-writer';
import { RegistrationBatch, type RegistrationOutcome } from './registration-batch';
import { isInFuture, type RegistrationDto } from './registration.dto';
import { RegistrationStore } from './registration.store';

/** Stores authorizations whose tokens were issued elsewhere. A repeat finds the same record. */
@Injectable()
export class RegistrationService {
  constructor(
    private readonly writer: RecordWriter,
    private readonly store: RegistrationStore,
    private readonly dataSource: DataSource,
    private readonly gate: JournalGate,
    private readonly clock: Clock,
  ) {}

  /** Throws `TokenConflict` if one of the tokens is already stored with other details. */
  async register(registration: RegistrationDto, origin: TokenOrigin) {
    if (isInFuture(registration.createdAt, this.clock.now())) {
      throw InvalidInput.of('createdAt', 'must not be in the future');
    }
    // A row that is written while `pg_restore` is at work can clash with one of the backup's.
    this.gate.assertOpen();

    const outcomes = await this.registerAll([this.prepare(registration)], origin);
    const [outcome] = [...outcomes.values()] as [RegistrationOutcome];
    if (outcome.result === 'conflict') throw new TokenConflict(outcome.fields);
    if (outcome.result === 'locked') throw outcome.error;
    return { id: outcome.id, isNew: outcome.result === 'created' };
  }

  /** Gets a registration ready for `registerAll`. With `revokedAt`, it is stored as history. */
  prepare(registration: RegistrationDto, revokedAt?: Date): NewAuthorization {
    return this.writer.prepare(registration, revokedAt);
  }

  /** Returns the outcome of each. `assumeNew` saves a lookup when none is likely to be stored yet. */
  registerAll(
    all: NewAuthorization[],
    origin: TokenOrigin,
    { assumeNew = false, dryRun }: { assumeNew?: boolean; dryRun?: DryRunStore } = {},
  ): Promise<Map<NewAuthorization, RegistrationOutcome>> {
    // A dry run has no unique index to catch a registration that is wrongly assumed to be new.
    return new RegistrationBatch(dryRun ?? this.store, all, origin).save(assumeNew && !dryRun);
  }

  /** Runs `work` with a store that gives the real outcomes, and changes nothing. */
  inDryRun<T>(work: (dryRun: DryRunStore) => Promise<T>): Promise<T> {
    return DryRunStore.use(this.dataSource, this.store, work);
  }
}
