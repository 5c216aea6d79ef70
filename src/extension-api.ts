// The part of the public API that a team's module uses. Our webhooks module is built on it too.

export {
  AlipayCallFailed,
  AlipayClient,
  AlipayRefusal,
  type AlipayReply,
  AlipayRoute,
  type Signer,
} from './modules/alipay-gateway';
export {
  type Authorization,
  type AuthorizationFilter,
  AuthorizationNotFound,
  AuthorizationsService,
  type AuthorizationStatus,
  type AuthorizationView,
  type Revocation,
  RevocationService,
} from './modules/authorizations';
export { type TokenCheckResult, TokenCheckService } from './modules/token-check';
export {
  type UnbindingRefusal,
  type UnbindingRule,
  UnbindingRules,
} from './modules/wallet-unbinding';
export {
  Caller,
  type CustomerResolver,
  InternalRoute,
  PublicRoute,
  WalletRoute,
} from './platform/auth';
export { createIndexConcurrently, Migrations } from './platform/database';
export {
  type AuthorizationCreated,
  type AuthorizationErased,
  type AuthorizationRefreshed,
  type AuthorizationRevoked,
  type DomainEvent,
  EVENT_TYPES,
  type EventType,
  PermanentFailure,
  RetryLater,
  Subscriber,
  type SubscriberOptions,
  Subscribers,
} from './platform/events';
export { type Page, Readiness } from './platform/http';
export {
  Clock,
  DomainError,
  type EnvironmentReader,
  Metrics,
  type PersonalDataScope,
  type PersonalDataStore,
  PersonalDataStores,
  type Role,
  SettingsReader,
} from './platform';
