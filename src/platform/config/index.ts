export type { DatabaseAddress, DatabaseServer, DatabaseServers, DatabaseUrl } from './database-url';
export {
  type Environment,
  EnvironmentReader,
  InvalidSettings,
  loadEnvironment,
  readEnvFile,
} from './environment';
export { generateEncryptionKey, generateRsaKeys, generateSecret } from './key-generators';
export { internalApiKeys, type Role, ROLES, rsaPrivateKey, rsaPublicKeys } from './key-parsers';
export { secureUrl } from './parsers';
export { SettingsReader } from './settings-reader';
export { type SignInEndpoints, STAFF_ROLES, type StaffSettings } from './staff-settings';
export {
  type ServeMode,
  readDatabaseUrl,
  readJournalUrl,
  SAMPLE_PREFIXES,
  Settings,
  type SettingsOptions,
} from './settings';
