import { useReplicated } from './replicated';
import { PgBouncer } from './rig/pgbouncer';

const { cluster, fleet } = useReplicated('directly');
beforeAll(() => fleet.killInstances());

/** The exit code, and the line about the database. */
async function doctor(settings = {}) {
  const { code, output } = await fleet.run(['doctor'], settings);
  return [code, /^\w+ +database .*(\n {21}.*)*/m.exec(output)?.[0] ?? output];
}

it('finds nothing wrong with a primary and its synchronous standby', async () => {
  expect(await doctor()).toEqual([0, expect.not.stringMatching(/behind a pooler/)]);
});

it('warns, without a journal, of a standby that commits do not wait for', async () => {
  const warning = /^warn +journal .*restore.*\n.*standby that commits do not wait for/m;
  expect(await fleet.mustRun(['doctor'])).not.toMatch(warning);

  await cluster.primary.set('synchronous_standby_names');
  const output = await fleet
    .mustRun(['doctor'])
    .finally(() => cluster.primary.set('synchronous_standby_names', '*'));
  expect(output).toMatch(warning);
});

it('names a standby', async () => {
  expect(await doctor({ DATABASE_URL: cluster.standby.url })).toEqual([
    1,
    expect.stringMatching(/^FAIL.*standby/s),
  ]);
});

it.each([
  ['a pooler', 'primary', 0, /^ok.*pooler/s],
  ['a standby behind a pooler', 'standby', 1, /^FAIL.*standby/s],
])('names %s', async (_, server, code, line) => {
  const pooler = await new PgBouncer(cluster[server].url).start();
  const found = await doctor({ DATABASE_URL: pooler.url }).finally(() => pooler.discard());
  expect(found).toEqual([code, expect.stringMatching(line)]);
});

it.each([
  ['fsync', 'off'],
  ['synchronous_commit', 'off'],
  ['synchronous_commit', 'local'],
])('names %s = %s', async (name, value) => {
  await cluster.primary.set(name, value);
  const found = await doctor().finally(() => cluster.primary.set(name));
  expect(found).toEqual([1, expect.stringMatching(new RegExp(`^FAIL.*${name}`, 's'))]);
});
