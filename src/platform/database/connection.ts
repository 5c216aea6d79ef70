import { isIP, Socket } from 'node:net';
import {
  Client,
  type ClientConfig,
  DatabaseError,
  type QueryConfig,
  type QueryResult,
  type Submittable,
  types,
} from 'pg';
import type { DatabaseAddress } from '../config';
import { isolatedLookup } from '../dns-lookup';
import { type BackendKey, cancelBackend } from './cancel-request';
import { requireChannelBinding } from './channel-binding';
import { ConnectionFailed } from './outage';
import { checkForPgpool } from './pgpool';
import {
  DESCRIBE_SESSION,
  directSetUp,
  pooledSetUp,
  type SessionFacts,
  type SessionIdentity,
  type SessionSettings,
  type SessionTimeouts,
  settingsFor,
} from './session';

export interface ConnectionConfig extends ClientConfig {
  /** Each connection calls this once, to learn where to connect and with which password. */
  nextAddress: () => DatabaseAddress;
  timeouts?: SessionTimeouts;
  /**
   * All of a process's pools share this object, and the first connection fills it in. Behind a
   * pooler, a later connection may get a session that a team's code has already changed.
   */
  first?: FirstFindings;
}

interface FirstFindings {
  identity?: SessionIdentity;
  isPgpool?: boolean;
}

type Callback = (error: unknown, result?: unknown) => void;

const STANDBY = 'the server is a standby, and only the primary knows of every revocation';
const BEGIN = /^\s*(?:BEGIN|START TRANSACTION)\b\s*(?<more>.)?/i;
const READ_ONLY_TRANSACTION = '25006';
/** A notice that is not a warning, or the warning that a COMMIT had no transaction to end. */
const HARMLESS_NOTICE = /^(00|25P01)/;

const parseTime = types.getTypeParser(types.builtins.TIMESTAMPTZ) as (text: string) => Date | null;

/**
 * The PostgreSQL client that every pool uses. It refuses a standby, sets up its own session, and
 * fails a commit that the server did not plainly confirm.
 *
 * A direct connection sets up its session once. Behind a pooler, each transaction may get another
 * session on another server. There, every statement runs in a transaction that repeats the set-up,
 * and no statement is prepared by name.
 */
export class Connection extends Client implements BackendKey {
  declare processID: number;
  declare secretKey: number;
  /** The text of the latest statement, for the log line about a leaked transaction. */
  lastStatement = '';

  private readonly timeouts?: SessionTimeouts;
  private readonly first: FirstFindings;
  private settings: SessionSettings = {};
  /** Behind a pooler, these commands begin every transaction. */
  private pooledSetUp?: string[];
  private isBroken = false;
  private commitWarning?: string;
  private abandoned?: Promise<ConnectionFailed>;

  constructor(config: ConnectionConfig) {
    const address = config.nextAddress();
    const { application_name = address.application_name } = config;
    super({ ...config, ...address, application_name, stream: () => new DatabaseSocket() });
    if (address.requiresChannelBinding) requireChannelBinding(this);
    this.timeouts = config.timeouts;
    this.first = config.first ?? {};
    this.on('error', () => (this.isBroken = true));
    this.watchForCommitWarnings();
    // `pg` reads a time in an unknown format as null, and a revoked record would then look live.
    this.setTypeParser(types.builtins.TIMESTAMPTZ, (text: string) => {
      const time = parseTime(text);
      if (time === null) throw new Error(`The time "${text}" cannot be read.`);
      return time;
    });
  }

  get isBehindPooler(): boolean {
    return this.pooledSetUp !== undefined;
  }

  /** Whether PostgreSQL last reported an open or failed transaction. */
  get isInTransaction(): boolean {
    return !this.isBroken && this.getTransactionStatus() !== 'I';
  }

  override connect(callback?: unknown): never {
    return promiseOrCallback(this.open(), callback as Callback | undefined) as never;
  }

  override query(query: unknown, values?: unknown, callback?: unknown): never {
    // A stream, such as COPY's, is passed straight on. Its caller must open a transaction for it.
    if (isSubmittable(query)) return super.query(query) as never;
    if (typeof values === 'function') return this.query(query, undefined, values);

    const config = (typeof query === 'string' ? { text: query } : query) as QueryConfig;
    this.lastStatement = config.text;
    const result = this.run({
      ...config,
      values: (values as unknown[] | undefined) ?? config.values,
    });
    return promiseOrCallback(result, callback as Callback | undefined) as never;
  }

  /** A pool fails its query with this event's error, so a socket's error is marked as an outage. */
  override emit(event: string | symbol, ...args: unknown[]): boolean {
    if (event !== 'error') return super.emit(event, ...args);
    return super.emit(event, ConnectionFailed.from(args[0]));
  }

  /** Runs a statement such as CREATE INDEX CONCURRENTLY, which may wait as long as it needs to. */
  async queryOutsideTransaction(text: string): Promise<void> {
    // Behind a pooler, a setting made outside a transaction would reach the pooler's other clients.
    if (!this.isBehindPooler) await this.send({ text: 'SET lock_timeout = 0' });
    try {
      await this.send({ text });
    } finally {
      if (!this.isBehindPooler && !this.isBroken) await this.setUp(directSetUp(this.settings));
    }
  }

  /** Stops the server's work and closes the connection, which its pool then replaces. */
  abandon(reason: string): Promise<ConnectionFailed> {
    return (this.abandoned ??= cancelBackend(this).then(() => this.close(reason)));
  }

  close(reason: string): ConnectionFailed {
    const failure = new ConnectionFailed(reason);
    void this.end();
    this.connection.stream.destroy();
    this.emit('error', failure);
    return failure;
  }

  /**
   * When a commit's wait for the standby is canceled, PostgreSQL reports success and adds a warning.
   * A warning belongs to a commit if it comes during COMMIT, or after a statement has completed,
   * which is when a statement with parameters commits by itself.
   */
  private watchForCommitWarnings(): void {
    this.on('notice', ({ code = '', message = code }) => {
      if (!HARMLESS_NOTICE.test(code)) this.commitWarning = message;
    });
    this.connection.on('commandComplete', ({ text }: { text: string }) => {
      if (text !== 'COMMIT') this.commitWarning = undefined;
    });
  }

  private async open(): Promise<this> {
    try {
      await super.connect();
      const { rows } = await super.query(DESCRIBE_SESSION);
      const session = rows[0] as SessionFacts;
      await this.refuseStaleReads(session);
      this.settings = settingsFor(session, this.timeouts);
      // A pooler makes up the process id that it gives its clients.
      if (session.pid === this.processID) await this.setUp(directSetUp(this.settings));
      else this.pooledSetUp = pooledSetUp((this.first.identity ??= session), this.settings);
      return this;
    } catch (error) {
      this.connection.stream.destroy();
      throw ConnectionFailed.from(error);
    }
  }

  /** The check leaves an error in PostgreSQL's log, so it runs only where Pgpool-II may be. */
  private async refuseStaleReads({ clientPort }: SessionFacts): Promise<void> {
    const isDirect = clientPort === (this.connection.stream as Socket).localPort;
    if (isDirect || this.first.isPgpool === false) return;
    this.first.isPgpool = await checkForPgpool((text) => super.query(text));
  }

  private async setUp(commands: string[]): Promise<void> {
    const results = (await super.query(
      [...commands, 'SHOW in_hot_standby'].join(';'),
    )) as unknown as QueryResult<{
      in_hot_standby: string;
    }>[];
    // Closing inside the transaction makes a pooler drop its own connection to the standby too.
    if (results.at(-1)?.rows[0]?.in_hot_standby !== 'off') throw this.close(STANDBY);
  }

  private async run(config: QueryConfig): Promise<QueryResult> {
    try {
      const result = await (this.pooledSetUp
        ? this.runBehindPooler(config, this.pooledSetUp)
        : this.send(config));
      if (this.abandoned) throw await this.abandoned;
      return result;
    } catch (error) {
      if (this.abandoned) throw await this.abandoned;
      const { code, routine } = error as Partial<DatabaseError>;
      if (routine === 'pg_current_wal_lsn') throw this.close(STANDBY);
      if (code === READ_ONLY_TRANSACTION && !this.isBroken) {
        throw this.close('the server takes no writes');
      }
      throw this.isBroken ? ConnectionFailed.from(error) : error;
    }
  }

  private async runBehindPooler(config: QueryConfig, setUp: string[]): Promise<QueryResult> {
    const unnamed = { ...config, name: undefined };
    if (this.isInTransaction) return this.send(unnamed);

    await this.setUp(setUp);
    const begin = BEGIN.exec(config.text);
    if (begin) return begin.groups?.more ? this.send(unnamed) : super.query('');
    try {
      const result = await this.send(unnamed);
      await this.send({ text: 'COMMIT' });
      return result;
    } catch (error) {
      await super.query('ROLLBACK').catch(() => undefined);
      throw error;
    }
  }

  /** Uses a callback, because the promise that `pg` makes keeps each result in memory for longer. */
  private send(config: QueryConfig): Promise<QueryResult> {
    return new Promise((resolve, reject) => {
      super.query(config, (error: Error | null, result) => {
        const failure = error ?? this.unconfirmedCommit(config, result);
        this.commitWarning = undefined;
        if (!failure) resolve(result);
        else if (!(failure instanceof DatabaseError)) reject(failure);
        else {
          // `pg` reports an error before it has the transaction's new status. This waits for that.
          super.query('', () => {
            reject(failure);
          });
        }
      });
    });
  }

  private unconfirmedCommit({ text }: QueryConfig, { command }: QueryResult): Error | undefined {
    if (this.commitWarning !== undefined) {
      return new ConnectionFailed(`the commit may not last, as it warned: ${this.commitWarning}`);
    }
    if (text === 'COMMIT' && (command !== 'COMMIT' || this.isInTransaction)) {
      return new Error('The transaction was not committed, because a statement in it had failed.');
    }
    return undefined;
  }
}

/** `pg` has no option for a socket's `lookup`. */
class DatabaseSocket extends Socket {
  override connect(...args: unknown[]): this {
    const [port, host] = args as [number, string | undefined];
    if (host === undefined || isIP(host)) return super.connect(...(args as [number, string]));
    return super.connect({ port, host, lookup: isolatedLookup });
  }
}

/** A condition that is true on the primary, and raises an error on a standby. */
export const ON_PRIMARY = `(SELECT CASE WHEN pg_is_in_recovery() THEN pg_current_wal_lsn() END) IS NULL`;

function isSubmittable(query: unknown): query is Submittable {
  return typeof (query as Partial<Submittable>).submit === 'function';
}

/** `pg` and its pool call each method both with a callback and without one. */
function promiseOrCallback<T>(result: Promise<T>, callback?: Callback): Promise<T> | undefined {
  if (!callback) return result;
  result.then((value) => {
    callback(undefined, value);
  }, callback);
  return undefined;
}
