import { type DatabaseUrl, parseDatabaseUrl } from './database-url';
import { type Environment, EnvironmentReader } from './environment';
import {
  encryptionKeys,
  internalApiKeys,
  jwtPublicKey,
  rsaPrivateKey,
  rsaPublicKeys,
} from './key-parsers';
import {
  flag,
  httpUrl,
  identifier,
  integer,
  listOf,
  matching,
  oneOf,
  proxyUrl,
  secureUrl,
  text,
  url,
} from './parsers';
import { readStaffSettings, type StaffSettings } from './staff-settings';

const SERVE_MODES = ['public', 'internal', 'worker'] as const;
export type ServeMode = (typeof SERVE_MODES)[number];

const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;
const DAY = 86_400;

/** These come from Alipay+'s samples, and appear to hold another wallet's routing number. */
export const SAMPLE_PREFIXES = { token: '28101003', authCode: '28101013' };

const pathPrefix = matching(/^(\/[\w.~-]+)+\/?$/, 'a path such as /alipay');
const tokenPrefix = matching(/^\d{8}$/, '8 digits');
const lifetime = integer(1, 100 * 365 * DAY);

/** These options decide which settings are required. */
export interface SettingsOptions {
  /** Overrides `SERVE`, for a command that serves nothing. */
  serve?: ServeMode[];
  hasCustomerResolver?: boolean;
  hasSigner?: boolean;
  /** Reads a module's own settings, so that their problems appear in the same list. */
  alsoCheck?: (env: EnvironmentReader) => unknown;
}

/** Holds every setting, validated at startup. `docs/settings.md` explains each one. */
export class Settings {
  readonly serve: ReadonlySet<ServeMode>;
  readonly logLevel;
  readonly http;
  readonly database;
  readonly redisUrl;
  readonly alipay;
  readonly encryptionKeys;
  readonly staff;
  readonly walletJwt;
  readonly walletAssetsDir;
  readonly internalApiKeys;
  readonly consultations;
  readonly grants;
  readonly deliveries;
  readonly retentionDays;

  constructor(
    readonly environment: Environment,
    { serve, hasCustomerResolver, hasSigner, alsoCheck }: SettingsOptions = {},
  ) {
    const env = new EnvironmentReader(environment);
    this.serve = new Set(serve ?? env.optional('SERVE', listOf(oneOf(SERVE_MODES))) ?? SERVE_MODES);
    this.logLevel = env.optional('LOG_LEVEL', oneOf(LOG_LEVELS)) ?? 'info';
    this.http = {
      host: env.optional('HOST', text) ?? '0.0.0.0',
      port: env.optional('PORT', integer(0, 65_535)) ?? 3000,
      metricsPort: env.optional('METRICS_PORT', integer(1, 65_535)),
      keepAliveSeconds: env.optional('KEEP_ALIVE_SECONDS', integer(1, DAY)) ?? 72,
      shutdownDelaySeconds: env.optional('SHUTDOWN_DELAY_SECONDS', integer(0, 3600)) ?? 0,
      maxConcurrentRequests: env.optional('MAX_CONCURRENT_REQUESTS', integer(1, 100_000)) ?? 512,
    };
    this.database = {
      url: env.reloadable('DATABASE_URL', parseDatabaseUrl),
      journalUrl: readJournalUrlFrom(env),
      poolSize: env.optional('DATABASE_POOL_SIZE', integer(2, 1000)) ?? 10,
      timeoutMs: env.optional('DATABASE_TIMEOUT_MS', integer(0, 600_000)) ?? 3000,
    };
    this.redisUrl = env.optional('REDIS_URL', url('redis', 'rediss'));
    const allowsHttp = env.optional('ALIPAY_ALLOW_HTTP', flag);
    this.alipay = {
      baseUrl: env.required('ALIPAY_BASE_URL', allowsHttp ? httpUrl : secureUrl),
      proxyUrl: env.optional('ALIPAY_PROXY_URL', proxyUrl),
      clientId: env.required('ALIPAY_CLIENT_ID', identifier),
      pspId: env.required('ALIPAY_PSP_ID', identifier),
      publicKeys: env.required('ALIPAY_PUBLIC_KEYS', rsaPublicKeys),
      privateKey: hasSigner ? undefined : env.required('MPP_PRIVATE_KEY', rsaPrivateKey),
      keyVersion: env.optional('MPP_KEY_VERSION', integer(0, 1_000_000)) ?? 1,
      timeoutMs: env.optional('ALIPAY_TIMEOUT_MS', integer(50, 5000)) ?? 5000,
      clockSkewSeconds: env.optional('ALIPAY_CLOCK_SKEW_SECONDS', integer(0, DAY)) ?? 900,
      pathPrefix: env.optional('ALIPAY_PATH_PREFIX', pathPrefix)?.replace(/\/$/, '') ?? '',
      sendReferenceMerchantId: env.optional('ALIPAY_SEND_REFERENCE_MERCHANT_ID', flag) ?? false,
    };
    this.encryptionKeys = env.required('TOKEN_ENCRYPTION_KEYS', encryptionKeys);
    this.staff = readStaffSettings(env);
    this.walletJwt =
      this.serve.has('public') && !hasCustomerResolver ? readWalletJwt(env, this.staff) : undefined;
    this.walletAssetsDir = env.optional('WALLET_ASSETS_DIR', text);
    this.internalApiKeys = this.serve.has('internal')
      ? env.required('INTERNAL_API_KEYS', internalApiKeys)
      : [];
    this.consultations = {
      ttlSeconds: env.optional('CONSULTATION_TTL_SECONDS', integer(1, DAY)) ?? 1800,
      perMinute: env.optional('CONSULTATIONS_PER_MINUTE', integer(1, 1_000_000)) ?? 60,
    };
    this.grants = {
      accessTokenTtlSeconds: env.optional('ACCESS_TOKEN_TTL_SECONDS', lifetime) ?? 800 * DAY,
      refreshTokenTtlSeconds: env.optional('REFRESH_TOKEN_TTL_SECONDS', lifetime) ?? 1000 * DAY,
      tokenPrefix: env.optional('TOKEN_PREFIX', tokenPrefix) ?? SAMPLE_PREFIXES.token,
      authCodePrefix: env.optional('AUTH_CODE_PREFIX', tokenPrefix) ?? SAMPLE_PREFIXES.authCode,
    };
    this.deliveries = {
      concurrency: env.optional('DELIVERY_CONCURRENCY', integer(1, 1000)) ?? 128,
      perSecond: env.optional('DELIVERIES_PER_SECOND', integer(1, 100_000)) ?? 5000,
      leaseSeconds: env.optional('DELIVERY_LEASE_SECONDS', integer(1, 3600)) ?? 30,
      retentionDays: env.optional('DELIVERY_RETENTION_DAYS', integer(1, 36_500)) ?? 30,
    };
    this.retentionDays = env.optional('RETENTION_DAYS', integer(1, 36_500));
    alsoCheck?.(env);
    env.finish();
  }

  /** A one-off command serves nothing, and runs no background work. */
  get isCommand(): boolean {
    return this.serve.size === 0;
  }
}

/** Reads only `DATABASE_URL`. Migrations need no other setting but the journal's. */
export function readDatabaseUrl(environment: Environment): DatabaseUrl {
  const env = new EnvironmentReader(environment);
  const databaseUrl = env.reloadable('DATABASE_URL', parseDatabaseUrl);
  env.finish();
  return databaseUrl;
}

export function readJournalUrl(environment: Environment): DatabaseUrl | undefined {
  const env = new EnvironmentReader(environment);
  const journalUrl = readJournalUrlFrom(env);
  env.finish();
  return journalUrl;
}

function readJournalUrlFrom(env: EnvironmentReader): DatabaseUrl | undefined {
  const name = 'JOURNAL_DATABASE_URL';
  return env.has(name) ? env.reloadable(name, parseDatabaseUrl) : undefined;
}

function readWalletJwt(env: EnvironmentReader, staff?: StaffSettings) {
  if (env.has('WALLET_JWKS_URL') === env.has('WALLET_JWT_PUBLIC_KEY')) {
    env.complain('WALLET_JWKS_URL or WALLET_JWT_PUBLIC_KEY is required, but not both');
  }
  const issuer = env.required('WALLET_JWT_ISSUER', text);
  return {
    issuer,
    audiences: env.required('WALLET_JWT_AUDIENCE', listOf(text)),
    foreignAudiences: staff && staff.issuer === issuer ? [staff.audience, staff.clientId] : [],
    customerClaim: env.optional('WALLET_JWT_CUSTOMER_CLAIM', text) ?? 'sub',
    leewaySeconds: env.optional('WALLET_JWT_LEEWAY_SECONDS', integer(0, 3600)) ?? 30,
    jwksUrl: env.optional('WALLET_JWKS_URL', secureUrl),
    publicKey: env.optional('WALLET_JWT_PUBLIC_KEY', jwtPublicKey),
  };
}
