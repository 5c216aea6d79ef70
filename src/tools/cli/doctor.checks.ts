import { createPublicKey } from 'node:crypto';
import type { INestApplicationContext } from '@nestjs/common';
import { fingerprintOf } from '../../modules/alipay-gateway';
import { KeyRotationService } from '../../modules/authorizations';
import { openRedis } from '../../modules/wallet-unbinding';
import {
  type DatabaseUrl,
  isRecord,
  Log,
  messageOf,
  type NestModule,
  type Settings,
  type StaffSettings,
  stdout,
  withDeadline,
} from '../../platform';
import { discoverEndpoints, discoverKeysUrl, fetchJson } from '../../platform/auth';
import {
  assertMigrated,
  inspectSequences,
  isBehindPooler,
  withDatabase,
} from '../../platform/database';

// Each check returns what it found, or throws an error that says how to mend the fault.

/** A check returns a warning for something that deserves attention but does not stop the service. */
export type Finding = string | { warning: string };

const TIMEOUT_MS = 3000;
const OLDEST_POSTGRES = 15;

export function checkSigningKeys({ alipay }: Settings): string {
  const ownKey = alipay.privateKey
    ? fingerprintOf(createPublicKey(alipay.privateKey))
    : 'kept by the custom signer';
  const alipayKeys = alipay.publicKeys.map(fingerprintOf);
  if (alipayKeys.includes(ownKey)) {
    throw new Error(
      'ALIPAY_PUBLIC_KEYS holds our own public key. Give that key to Alipay+, ' +
        "and put Alipay+'s public key from onboarding in its place.",
    );
  }
  return `our key is ${ownKey} (version ${alipay.keyVersion}), and Alipay+'s keys are ${alipayKeys.join(', ')}`;
}

export async function checkWalletKeys({ walletJwt, serve }: Settings): Promise<string> {
  if (!serve.has('public')) return 'not needed, as SERVE lacks public';
  if (!walletJwt) return 'not needed, as there is a customerResolver';
  if (!walletJwt.jwksUrl) return 'one fixed public key';
  return `${await countKeys(walletJwt.jwksUrl, 'WALLET_JWKS_URL')} at WALLET_JWKS_URL`;
}

export async function checkStaffSignIn(staff: StaffSettings, { serve }: Settings): Promise<string> {
  if (!serve.has('internal')) return 'not needed, as SERVE lacks internal';
  const { issuer } = staff;
  const keysUrl = await discoverEndpoints(issuer)
    .then(() => discoverKeysUrl(issuer))
    .catch((cause: unknown) => {
      const message = `The provider cannot be used: ${messageOf(cause)}. Check STAFF_OIDC_ISSUER.`;
      throw new Error(message, { cause });
    });
  const count = await countKeys(keysUrl, "The provider's jwks_uri");
  return `${issuer} lists ${count} ${count === 1 ? 'key' : 'keys'}`;
}

export function checkDatabase(url: DatabaseUrl): Promise<string> {
  return withDatabase(url, [], async (dataSource) => {
    const show = async (name: string) => {
      const query = dataSource.query<[{ value: string }]>('SELECT current_setting($1) AS value', [
        name,
      ]);
      return (await withDeadline(query, TIMEOUT_MS))[0].value;
    };
    const major = parseInt(await show('server_version'), 10);
    if (major < OLDEST_POSTGRES) {
      throw new Error(`Upgrade PostgreSQL to ${OLDEST_POSTGRES} or later.`);
    }
    if ((await show('server_encoding')) !== 'UTF8') {
      throw new Error('Use a database with UTF8 encoding.');
    }
    if ((await show('transaction_read_only')) === 'on') {
      throw new Error('The database is read-only. Point DATABASE_URL at the primary.');
    }
    for (const name of ['fsync', 'synchronous_commit']) {
      if ((await show(name)) === 'off') {
        throw new Error(`Turn ${name} on: without it, a crash can undo a revocation.`);
      }
    }
    const hasStandbys = (await show('synchronous_standby_names')) !== '';
    if (hasStandbys && (await show('synchronous_commit')) === 'local') {
      throw new Error(
        'Turn synchronous_commit on: at "local" no commit waits for the standby, so a failover can undo a revocation.',
      );
    }
    const route = (await isBehindPooler(dataSource)) ? ' behind a pooler' : '';
    const replication = hasStandbys ? 'synchronous replication' : 'no synchronous replication';
    return `PostgreSQL ${major}${route}, with durable commits and ${replication}`;
  });
}

export function checkDatabaseTls(url: DatabaseUrl, setting = 'DATABASE_URL'): Finding {
  const overNetwork = url()
    .flat()
    .filter(({ host }) => !host.startsWith('/'));
  if (overNetwork.length === 0) return 'not needed on a Unix socket';
  if (overNetwork.every(({ ssl }) => ssl && ssl.rejectUnauthorized && !ssl.checkServerIdentity)) {
    return "the server's certificate and name are verified";
  }
  return {
    warning:
      "The server's identity is not fully verified, so another machine could pose as the database.\n" +
      `Put sslmode=verify-full in ${setting}. For a private CA, also put sslrootcert=/path/to/ca.crt.`,
  };
}

export async function checkMigrations(url: DatabaseUrl, modules: NestModule[]): Promise<string> {
  await withDatabase(url, modules, assertMigrated);
  return 'none pending';
}

export async function checkSequences(url: DatabaseUrl): Promise<Finding> {
  const { lagging, unreadable } = await withDatabase(url, [], inspectSequences);
  const advice = lagging.map(
    ({ name, repair }) =>
      `The sequence ${name} is behind its rows, so inserts fail. Run:\n${repair}`,
  );
  if (unreadable.length > 0) {
    advice.push(
      `Not checked: ${unreadable.join(', ')}. Run doctor as a role that may SELECT from each sequence and its tables.`,
    );
  }
  if (lagging.length > 0) throw new Error(advice.join('\n'));
  return advice.length > 0 ? { warning: advice.join('\n') } : 'none is behind its rows';
}

export async function checkStoredTokens(app: INestApplicationContext): Promise<Finding> {
  const damaged = await app.get(KeyRotationService).checkKeys();
  if (damaged.length === 0) return 'every key in use opens its tokens';
  const heading = 'The tokens of these authorizations are damaged. Restore them from a backup:';
  return { warning: [heading, ...damaged].join('\n') };
}

export async function checkCache({ redisUrl }: Settings): Promise<string> {
  if (!redisUrl) return 'in PostgreSQL';
  const store = await openRedis(redisUrl, Log.to(stdout, 'silent'));
  try {
    await store.probe();
    return 'Redis takes writes';
  } catch (error) {
    throw new Error(
      `Redis took no write (${messageOf(error)}). Check REDIS_URL, and that it is running.`,
      { cause: error },
    );
  } finally {
    await store.disconnect();
  }
}

async function countKeys(url: URL, name: string): Promise<number> {
  try {
    const body = await fetchJson(url);
    if (isRecord(body) && Array.isArray(body.keys) && body.keys.length > 0) return body.keys.length;
    throw new Error('it lists no keys');
  } catch (cause) {
    throw new Error(`${name} must answer with a JSON Web Key Set: ${messageOf(cause)}`, { cause });
  }
}
