import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { PASSWORD, Postgres } from '../faults/rig/postgres';
import { UNPRIVILEGED } from '../faults/rig/scratch';
import { within } from '../faults/rig/timing';
import { Deployment } from './deployment';

// pgBackRest connects through a Unix socket.
const postgres = new Postgres('127.0.0.1', (folder) => ['-k', folder]);
const { scratch } = postgres;
const deployment = new Deployment();
const OPTIONS = [`--config=${scratch.path('pgbackrest.conf')}`, '--stanza=wallet'];

function pgbackrest(...args) {
  const options = { env: { PATH: process.env.PATH, PGPASSWORD: PASSWORD }, ...UNPRIVILEGED };
  return promisify(execFile)('pgbackrest', [...OPTIONS, ...args], options);
}

beforeAll(async () => {
  const archive_command = `pgbackrest ${OPTIONS.join(' ')} archive-push %p`;
  const url = await postgres.create({ archive_mode: 'on', archive_command });
  scratch.write(
    'pgbackrest.conf',
    `[global]
repo1-path=${scratch.path('repository')}
lock-path=${scratch.path('locks')}
spool-path=${scratch.path('spool')}
log-level-file=off
compress-type=none
start-fast=y
[wallet]
pg1-path=${scratch.path('data')}
pg1-port=${postgres.port}
pg1-socket-path=${scratch.folder}
pg1-user=postgres
`,
  );
  await pgbackrest('stanza-create');
  await deployment.start(url);
  await pgbackrest('backup');
});
afterAll(async () => {
  await deployment.stop();
  await postgres.discard();
});

it('keeps every unbinding through a point-in-time restore, with the instances running', () => {
  const database = { rows: (text) => postgres.query(text) };
  let target;
  return deployment.expectToOutlive({
    before: database,
    after: database,
    mark: () => (target = new Date()).getTime(),
    async goBack() {
      // The check also waits until the archive has the log so far.
      await pgbackrest('check');
      await postgres.crash();
      const time = target.toISOString().replace('T', ' ').replace('Z', '+00');
      await pgbackrest('restore', '--delta', '--type=time', `--target=${time}`);
      await postgres.start();
      const paused = 'SELECT WHERE pg_is_wal_replay_paused()';
      await within(60, async () => (await postgres.query(paused)).length === 1);
    },
    resume: () => postgres.promote(),
  });
});
