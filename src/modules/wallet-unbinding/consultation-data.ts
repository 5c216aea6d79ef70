import { Injectable } from '@nestjs/common';
import { PersonalDataStores } from '../../platform';
import { Database } from '../../platform/database';
import { AuthorizationsService, customerKey } from '../authorizations';
import { ConsultationCache } from './consultation-cache';
import { ConsultationQuota } from './consultation-quota.entity';

/** Adds cached consultations and the customers' quotas to exports and erasures. */
@Injectable()
export class ConsultationData {
  constructor(
    cache: ConsultationCache,
    authorizations: AuthorizationsService,
    database: Database,
    stores: PersonalDataStores,
  ) {
    stores.add({
      name: 'consultations',
      export: async ({ authorizationIds: ids }) =>
        cache.getAll(await authorizations.findStates({ ids })),
      erase: async ({ authorizationIds: ids }) =>
        cache.deleteAll(await authorizations.findStates({ ids })),
    });
    stores.add({
      name: 'consultationQuota',
      export: ({ customerId }) =>
        database.shared.findBy(ConsultationQuota, { customerId: customerKey(customerId) }),
      erase: ({ customerId }) =>
        customerId &&
        database.transaction(database.shared, (transaction) =>
          transaction.delete(ConsultationQuota, { customerId: customerKey(customerId) }),
        ),
    });
  }
}
