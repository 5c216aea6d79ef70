import { Injectable } from '@nestjs/common';
import { SetupError } from './errors';
import { textProblem } from './validation';

/** Whose data to export or erase. */
export interface PersonalDataScope {
  /** As the caller spelt it. Retention erases old records of any customer, so it gives none. */
  customerId?: string;
  /** The list is empty for a customer who never had an authorization. */
  authorizationIds: string[];
}

/** A table, a cache or another system in which a module keeps personal data. */
export interface PersonalDataStore {
  /** The store's key under `related` in an export, and its name in an erasure's status. */
  name: string;
  /** Returns what the store holds about one customer. */
  export: (scope: Required<PersonalDataScope>) => Promise<unknown[]> | unknown[];
  /** Runs after the records have been erased. It must be safe to repeat, and is repeated if it throws. */
  erase: (scope: PersonalDataScope) => unknown;
  /**
   * @internal Applies retention to data that belongs to no record, and that no clean-up deletes. It
   * erases at most `limit` items that ended at or before `cutoff`, and returns how many it erased.
   */
  expire?: (cutoff: Date, limit: number) => Promise<number>;
}

/** Lets each module, the service's or a team's, add its data to exports, erasures and retention. */
@Injectable()
export class PersonalDataStores {
  /** @internal */
  readonly all: PersonalDataStore[] = [];

  /** Call this in a constructor or in `onModuleInit`. */
  add(store: PersonalDataStore): void {
    const { name } = store;
    if (
      textProblem(name, 64) ||
      typeof store.export !== 'function' ||
      typeof store.erase !== 'function'
    ) {
      throw new SetupError(
        'A store of personal data needs a name, an export function and an erase function.',
      );
    }
    if (this.all.some((other) => other.name === name)) {
      throw new SetupError(`Two stores of personal data are named "${name}".`);
    }
    this.all.push(store);
  }
}
