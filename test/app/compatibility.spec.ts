import { readFileSync, writeFileSync } from 'node:fs';
import { DataSource } from 'typeorm';
import { sql, useService, withService } from '../support';

let service;
useService((started) => (service = started), { environment: { LOG_LEVEL: 'silent' } });

it('has entities that agree with the migrations', async () => {
  const dataSource = service.app.get(DataSource);
  const { upQueries } = await dataSource.driver.createSchemaBuilder().log();
  const tables = await sql(
    service,
    `SELECT tablename FROM pg_tables WHERE schemaname = 'public' AND tablename <> 'migrations'`,
  );

  expect(upQueries.map(({ query }) => query)).toEqual([]);
  // A process that has loaded dist/ as well as src/ has each entity twice.
  expect(new Set(tables.map(({ tablename }) => tablename))).toEqual(
    new Set(dataSource.entityMetadatas.map(({ tableName }) => tableName)),
  );
});

it('can undo every migration', () =>
  withService({ environment: { SERVE: 'internal' } }, async (own) => {
    const dataSource = own.app.get(DataSource);
    for (let n = 0; n < dataSource.migrations.length; n++) await dataSource.undoLastMigration();
    expect(await sql(own, `SELECT tablename FROM pg_tables WHERE schemaname = 'public'`)).toEqual([
      { tablename: 'migrations' },
    ]);
  }));

it('has a committed OpenAPI document that is current (npm run openapi rewrites it)', async () => {
  const served = await (await fetch(`${service.url}/docs-json`)).json();
  if (process.env.npm_lifecycle_event === 'openapi') {
    writeFileSync('docs/openapi.json', `${JSON.stringify(served, null, 2)}\n`);
  }

  expect(served).toEqual(JSON.parse(readFileSync('docs/openapi.json', 'utf8')));
});

it('has a test for each requirement that the manual lists', () => {
  const cited = [
    ...readFileSync('docs/requirements.md', 'utf8').matchAll(/`([\w/-]+\.spec\.ts)`: (.+?) *\|/g),
  ];

  expect(cited.length).toBeGreaterThan(15);
  for (const [, file, name] of cited) expect(readFileSync(`test/${file}`, 'utf8')).toContain(name);
});
