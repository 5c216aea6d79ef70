export { AuthCodesService } from './auth-codes/auth-codes.service';
export {
  Authorization,
  AUTHORIZATION_STATUSES,
  type AuthorizationStatus,
} from './records/authorization.entity';
export { AlreadyRevoked, AuthorizationNotFound } from './records/authorization.errors';
export { AuthorizationView } from './records/authorization.view';
export { AuthorizationsModule } from './authorizations.module';
export type { AuthorizationFilter } from './records/authorization-filter';
export { AuthorizationsService, type RecordState } from './records/authorizations.service';
export { customerKey, ignoresCase } from './records/customer-id';
export { EarlyCancellationsService } from './early-cancellations/early-cancellations.service';
export { RecordEraser, type RecordWindow } from './records/record-eraser';
export { KeyRotationService, UnusableEncryptionKey } from './tokens/key-rotation.service';
export type { DryRunStore } from './registration/dry-run.store';
export type { NewAuthorization, TokenOrigin } from './registration/record-writer';
export type { RegistrationOutcome } from './registration/registration-batch';
export { RegistrationService } from './registration/registration.service';
export { RefreshService } from './tokens/refresh.service';
export {
  ConsentDto,
  isInFuture,
  RegistrationDto,
  type TokenPairDto,
} from './registration/registration.dto';
export { type BulkFilter, BulkRevocationService } from './revocation/bulk-revocation.service';
export { AUTH_NOTIFY, HeldTokensService } from './tokens/held-tokens.service';
export { type Revocation, RevocationService } from './revocation/revocation.service';
export { TokenLookup, type TokenMatch } from './tokens/token-lookup';
export { hashToken } from './tokens/token-cipher';
