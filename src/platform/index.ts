export { Clock } from './clock';
export {
  type Environment,
  EnvironmentReader,
  InvalidSettings,
  loadEnvironment,
  readEnvFile,
} from './config/environment';
export { generateEncryptionKey, generateRsaKeys, generateSecret } from './config/key-generators';
export { type Role, ROLES } from './config/key-parsers';
export { secureUrl } from './config/parsers';
export { SettingsReader } from './config/settings-reader';
export { type Duty, readDatabaseUrl, Settings, type SettingsUse } from './config/settings';
export type { SignInEndpoints, StaffSettings } from './config/staff-settings';
export { withDeadline } from './deadline';
export {
  codeOf,
  DomainError,
  type DomainErrorOptions,
  type ErrorKind,
  explainTakenPort,
  type FieldProblem,
  InvalidInput,
  messageOf,
  NoSuchRoute,
  SetupError,
} from './errors';
export { HousekeepingService } from './housekeeping.service';
export { Log } from './logging/log';
export { stdout } from './logging/stdout';
export { Metrics } from './metrics';
export { metadataOf, modulesWithin, type NestModule } from './modules';
export { VERSION, WEB_ROOT } from './package';
export { type Platform, PlatformModule } from './platform.module';
export { markedEncoding } from './unicode';
export { DtoPipe, isRecord, validated } from './validation/dto.pipe';
export { Choice, Count, Flag, HttpsUrl, Text, TextList, Timestamp } from './validation/fields';
export { isHttpsUrl, storableText, textProblem } from './validation/text';
export { formatTimestamp, parseTimestamp } from './validation/timestamp';
