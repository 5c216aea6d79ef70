import { DataSource, type EntityManager } from 'typeorm';
import { v7 } from 'uuid';
import { type DatabaseUrl, messageOf, SetupError } from '../../platform';
import { connect, databaseOptions, withDatabase } from '../../platform/database';
import { CREATE_TABLES } from './journal-database';
import { assertBelongsTo, NotAJournal } from './journal.errors';
import { ADOPT_JOURNAL, type DatabaseState, STATE } from './main-database.sql';

const IDENTIFY = `
  SELECT date_part('epoch', pg_postmaster_start_time()) AS server, current_database() AS name,
         to_regclass('journal_entries') IS NOT NULL AS "isJournal",
         to_regclass('authorizations') IS NOT NULL AS "isMain"`;

interface Identity {
  server: number;
  name: string;
  isJournal: boolean;
  isMain: boolean;
}

/** For `migrate`. Makes an empty database the journal of the main one, and keeps an existing journal. */
export function prepareJournal(mainUrl: DatabaseUrl, journalUrl: DatabaseUrl): Promise<void> {
  return withBoth(mainUrl, journalUrl, async (main, journal) => {
    await journal.query(`SELECT pg_advisory_xact_lock(hashtext('mpp-auth journal'))`);
    const { state, isJournal } = await identify(main, journal);
    if (!isJournal) {
      await journal.query(CREATE_TABLES);
      await journal.query('INSERT INTO journal VALUES ($1, $2, 0)', [v7(), state.deployment]);
    }
    return readId(journal, state);
  }).then((id) => withDatabase(mainUrl, [], (main) => main.query(ADOPT_JOURNAL, [id])));
}

/** For `doctor`. Throws if the service would refuse this journal. It changes nothing. */
export function inspectJournal(mainUrl: DatabaseUrl, journalUrl: DatabaseUrl) {
  return withBoth(mainUrl, journalUrl, async (main, journal) => {
    const { state, isJournal, isOnSameServer } = await identify(main, journal);
    if (!isJournal) throw new NotAJournal();
    const id = await readId(journal, state);
    const filling = await main.query<object[]>(
      'SELECT FROM journal_state WHERE copied_up_to IS NOT NULL',
    );
    return { isOnSameServer, isBeingFilled: id !== state.journalId || filling.length > 0 };
  });
}

async function identify(main: DataSource, journal: EntityManager) {
  const [ours] = await main.query<[Identity & { state: DatabaseState }]>(
    `${IDENTIFY}, ${STATE} AS state`,
  );
  const [theirs] = await journal.query<[Identity]>(IDENTIFY);
  const isOnSameServer = ours.server === theirs.server;
  if ((isOnSameServer && ours.name === theirs.name) || (theirs.isMain && !theirs.isJournal)) {
    throw new SetupError(
      "JOURNAL_DATABASE_URL names this or another deployment's main database. A restore would " +
        'take the journal back with it, so give the journal an empty database on another server.',
    );
  }
  return { state: ours.state, isJournal: theirs.isJournal, isOnSameServer };
}

async function readId(journal: EntityManager, state: DatabaseState): Promise<string> {
  const [row] = await journal.query<[{ id: string; deployment: string }]>('TABLE journal');
  assertBelongsTo(row, state);
  return row.id;
}

function withBoth<T>(
  mainUrl: DatabaseUrl,
  journalUrl: DatabaseUrl,
  work: (main: DataSource, journal: EntityManager) => Promise<T>,
): Promise<T> {
  return withDatabase(mainUrl, [], async (main) => {
    const journal = await connect(databaseOptions(journalUrl)).catch((error: unknown) => {
      const message = messageOf(error).replace('the database', 'the journal');
      throw new SetupError(message.replaceAll('DATABASE_URL', 'JOURNAL_DATABASE_URL'));
    });
    return journal
      .transaction((inJournal) => work(main, inJournal))
      .finally(() => journal.destroy());
  });
}
