import { Injectable, type OnModuleInit } from '@nestjs/common';
import { BackgroundTasks, Log, Settings, SetupError } from '../../platform';
import { Database, statement, type Statement } from '../../platform/database';
import { type EntryVersion, LACKING_KEYS } from './entry';
import { EntryRestorer } from './entry-restorer';
import { JournalDatabase, type JournalPage } from './journal-database';
import { hasNotGoneBack, JournalGate, type StateRow } from './journal-gate';
import { assertBelongsTo, DatabaseMayBeBehind, JournalUnavailable } from './journal.errors';
import {
  ADOPT_JOURNAL,
  type DatabaseState,
  SAVE_POSITION,
  STATE,
  STATE_IF_WHOLE,
} from './main-database.sql';

const POLL_MS = 500;
const PAGE_SIZE = 500;

const READ_STATE = statement(`SELECT ${STATE_IF_WHOLE} AS state`);
const COMPARE = { text: `SELECT ${STATE} AS state, ${LACKING_KEYS} AS keys` };

/**
 * Compares the journal's new entries with the main database, restores what the database lacks, and
 * then opens the gate. Normally it lacks nothing, because an entry is written after its commit.
 *
 * Every instance follows, on the connections that its token checks use. So an instance that was
 * left on a replaced primary also learns of the endings that were made on the new one.
 */
@Injectable()
export class JournalFollower implements OnModuleInit {
  /** Runs each time before the gate opens. `EarlyCancellationsService` applies restored ones here. */
  beforeOpen?: () => Promise<unknown>;
  /** How many endings this process has restored since the gate was last open. */
  private restored = 0;

  constructor(
    private readonly journal: JournalDatabase,
    private readonly gate: JournalGate,
    private readonly restorer: EntryRestorer,
    private readonly database: Database,
    private readonly tasks: BackgroundTasks,
    private readonly settings: Settings,
    private readonly log: Log,
  ) {}

  /** A wrong journal stops the start. One that is down does not, and the gate then stays closed. */
  async onModuleInit(): Promise<void> {
    if (!this.gate.isEnabled) return;
    // An instance leaves the other pages to its task, so that it answers its probes while it catches up.
    const firstPageOnly = AbortSignal.abort();
    await this.follow(this.settings.isCommand ? undefined : firstPageOnly).catch(
      (error: unknown) => {
        const cause = error instanceof JournalUnavailable ? error.options.cause : error;
        if (cause instanceof SetupError) throw cause;
      },
    );
    const task = this.tasks.every('follow the journal', POLL_MS, (signal) => this.follow(signal), {
      onEveryInstance: true,
    });
    this.gate.onChange = () => {
      task.wake();
    };
  }

  /** Throws unless the database that token checks reach right now has caught up. */
  async assertCaughtUp(): Promise<void> {
    await this.gate.read(() => this.query<StateRow>(READ_STATE));
  }

  private async follow(signal?: AbortSignal): Promise<void> {
    try {
      await this.catchUp(signal);
    } catch (error) {
      // An open gate stays open, so token checks go on while the journal is down. A gate that is
      // closed already is given the error, so that it can tell callers why.
      if (this.gate.refusal) this.gate.close(error);
      throw error;
    }
  }

  private async catchUp(signal?: AbortSignal): Promise<void> {
    // The state is read before the journal, so the journal then has all that the database can have lost.
    let { state } = await this.gate.observe(() => this.query<StateRow>(READ_STATE));
    for (let after = state.position, isAtEnd = false; !isAtEnd;) {
      const page = await this.journal.readPage(after, PAGE_SIZE);
      assertBelongsTo(page, state);
      if (page.id !== state.journalId || page.head < state.position) {
        await this.switchTo(page, state);
        return this.catchUp(signal);
      }

      const last = page.versions.at(-1);
      if (last) {
        await this.restoreLacking(page.versions, state);
        after = last.position;
        state = await this.savePosition(state, after);
      }
      isAtEnd = page.versions.length < PAGE_SIZE;
      if (signal?.aborted && !isAtEnd) return;
    }
    if (this.gate.refusal) await this.beforeOpen?.();
    this.gate.open(state);
    const { restored } = this;
    if (restored > 0) {
      this.log.error({ restored }, 'the database was behind the journal, and has caught up');
    }
    this.restored = 0;
  }

  /** A journal that has gone back in time itself is treated as a new one, and is filled again. */
  private async switchTo({ id }: JournalPage, state: DatabaseState): Promise<void> {
    if (id === state.journalId) await this.journal.renew(id);
    else await this.query({ text: ADOPT_JOURNAL }, [id]);
    this.log.warn('the journal is new, so a worker fills it with the endings so far');
  }

  private async restoreLacking(versions: EntryVersion[], compared: DatabaseState): Promise<void> {
    const { state, keys } = await this.gate
      .observe<StateRow & { keys: string[] }>(() => this.query(COMPARE, [JSON.stringify(versions)]))
      .catch((error: unknown) => {
        // The journal has entries that this database may lack.
        this.gate.close();
        throw error;
      });
    if (!hasNotGoneBack(state, compared)) throw new DatabaseMayBeBehind();
    if (keys.length === 0) return;

    this.gate.close();
    this.restored += await this.restorer.restore(await this.journal.readEntries(keys), compared);
  }

  /** Saving may fail, as on a read-only database. The same entries are then compared again. */
  private async savePosition(state: DatabaseState, position: number): Promise<DatabaseState> {
    const values = [state.fingerprint, state.journalId, state.position, position];
    const saved = await this.query({ text: SAVE_POSITION }, values).catch(() => []);
    return saved.length > 0 ? { ...state, position } : state;
  }

  private async query<Row extends object>(
    statement: Statement,
    values: unknown[] = [],
  ): Promise<Row[]> {
    return (await this.database.checks.query<Row>(statement, values)).rows;
  }
}
