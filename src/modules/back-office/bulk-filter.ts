import { InvalidInput } from '../../platform';
import type { BulkFilter } from '../authorizations';

/** Picks the ids that say what to revoke, from a request or a stored job. Only a job has nulls. */
export function bulkFilterOf(given: Partial<Record<keyof BulkFilter, string | null>>): BulkFilter {
  const filter: BulkFilter = {};
  for (const name of ['customerId', 'authClientId', 'referenceMerchantId'] as const) {
    const value = given[name];
    if (typeof value === 'string') filter[name] = value;
  }
  if (!filter.customerId && !filter.authClientId) {
    throw InvalidInput.of('customerId', 'or authClientId is required');
  }
  return filter;
}
