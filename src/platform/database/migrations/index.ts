import { CreateAuthorizations1797724800000 } from './1797724800000-create-authorizations';
import { CreateEvents1797724801000 } from './1797724801000-create-events';
import { CreateConsultationQuotas1797724802000 } from './1797724802000-create-consultation-quotas';
import { CreateAuthCodes1797724803000 } from './1797724803000-create-auth-codes';
import { CreateCachedConsultations1797811100000 } from './1797811100000-create-cached-consultations';
import { CreateEarlyCancellations1797897600000 } from './1797897600000-create-early-cancellations';
import { IndexAgreementsAndUuidCustomers1797897601000 } from './1797897601000-index-agreements-and-uuid-customers';
import { IndexReferenceMerchants1797897602000 } from './1797897602000-index-reference-merchants';
import { SubscribeToSeveralTypes1797984000000 } from './1797984000000-subscribe-to-several-types';
import { CreateDamagedRecords1798070400000 } from './1798070400000-create-damaged-records';
import { TrackTokensForNotices1798070400000 } from './1798070400000-track-tokens-for-notices';
import { IndexUnrevokedByMerchant1798070401000 } from './1798070401000-index-unrevoked-by-merchant';
import { DiscardDeliveries1798100000000 } from './1798100000000-discard-deliveries';
import { TrackCrashesPausesAndRetirements1798100001000 } from './1798100001000-track-crashes-pauses-and-retirements';
import { IndexDeliveries1798100009000 } from './1798100009000-index-deliveries';
import { AddErasure1798200000000 } from './1798200000000-add-erasure';
import { CreateRevocationJobs1798300000000 } from './1798300000000-create-revocation-jobs';
import { KeepLastRefusal1798300001000 } from './1798300001000-keep-last-refusal';
import { IndexEvents1798300002000 } from './1798300002000-index-events';
import { LinkEventsToTraces1798400000000 } from './1798400000000-link-events-to-traces';
import { CreateReceipts1798500000000 } from './1798500000000-create-receipts';
import { KeepEarlierConfirmations1798500001000 } from './1798500001000-keep-earlier-confirmations';
import { IndexTokensByRecord1798500002000 } from './1798500002000-index-tokens-by-record';
import { AddJournal1798500003000 } from './1798500003000-add-journal';
import { TrackErasedStores1798500004000 } from './1798500004000-track-erased-stores';
import { IndexEventsByOperator1798500009000 } from './1798500009000-index-events-by-operator';

export const MIGRATIONS = [
  CreateAuthorizations1797724800000,
  CreateEvents1797724801000,
  CreateConsultationQuotas1797724802000,
  CreateAuthCodes1797724803000,
  CreateCachedConsultations1797811100000,
  CreateEarlyCancellations1797897600000,
  IndexAgreementsAndUuidCustomers1797897601000,
  IndexReferenceMerchants1797897602000,
  SubscribeToSeveralTypes1797984000000,
  CreateDamagedRecords1798070400000,
  TrackTokensForNotices1798070400000,
  IndexUnrevokedByMerchant1798070401000,
  AddErasure1798200000000,
  CreateRevocationJobs1798300000000,
  KeepLastRefusal1798300001000,
  DiscardDeliveries1798100000000,
  TrackCrashesPausesAndRetirements1798100001000,
  IndexDeliveries1798100009000,
  IndexEvents1798300002000,
  LinkEventsToTraces1798400000000,
  IndexEventsByOperator1798500009000,
  CreateReceipts1798500000000,
  KeepEarlierConfirmations1798500001000,
  IndexTokensByRecord1798500002000,
  AddJournal1798500003000,
  TrackErasedStores1798500004000,
];
