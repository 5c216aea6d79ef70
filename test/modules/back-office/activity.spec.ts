import { randomUUID } from 'node:crypto';
import { get, type IncomingMessage } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import { parse } from 'csv-parse/sync';
import { DataSource } from 'typeorm';
import { lastDays } from '../../../src/modules/back-office/activity/calendar-days';
import { poolOf } from '../../../src/platform/database/data-source';
import { REQUEST_DEADLINE_MS } from '../../../src/platform/http';
import {
  caseFile,
  logsOf,
  sql,
  times,
  until,
  useService,
  withInstance,
  withService,
} from '../../support';

let service;
useService((started) => (service = started));

const ask = (path) => service.asInternal('operate', 'GET', `/internal/v1/${path}`);
const itemsOf = async (path) => (await ask(path)).body.items;
const csvRequest = (query, { url } = service) =>
  [
    `${url}/internal/v1/events?${query}`,
    {
      headers: {
        accept: 'text/csv',
        authorization: `Bearer ${service.credentials.apiKeys.operate}`,
      },
    },
  ] as const;
const csvOf = async (query) =>
  parse<Record<string, string>>(await (await fetch(...csvRequest(query))).text(), {
    columns: true,
  });

/** Adds events that all have the same time, to the microsecond, as the rows of an import can. */
const addEvents = (
  authClientId,
  count,
  { source = 'IMPORT', time = '2001-01-01 00:00:00.123456Z', of = undefined } = {},
) =>
  sql(
    service,
    `INSERT INTO events (id, type, authorization_id, customer_id, auth_client_id, source, actor,
                         reason, occurred_at)
     SELECT gen_random_uuid(), 'authorization.revoked', coalesce($5, gen_random_uuid()), n, $1,
            $3, 'cli', repeat('r', 256), $4
     FROM generate_series(1, $2) AS n`,
    [authClientId, count, source, time, of?.id],
  );

describe('the list of events', () => {
  it('is latest first, and each filter narrows it', async () => {
    const authClientId = 'filtered';
    const one = await service.bind({ authClientId });
    service.clock.advance({ minutes: 1 });
    const middle = service.clock.now().toISOString();
    await service.revoke(one, 'A complaint');
    service.clock.advance({ minutes: 1 });
    await service.cancelToken(
      await service.bind({ authClientId, createdAt: '2020-01-01T00:00:00Z' }),
    );
    await service.bind();
    const sourcesOf = async (query) =>
      (await itemsOf(`events?authClientId=filtered&${query}`))
        .map(({ source }) => source)
        .join(' ');

    expect(await sourcesOf('')).toBe('MERCHANT BACK_OFFICE REGISTRATION REGISTRATION');
    expect(await sourcesOf('type=authorization.revoked')).toBe('MERCHANT BACK_OFFICE');
    expect(await sourcesOf('source=MERCHANT')).toBe('MERCHANT');
    expect(await sourcesOf(`since=${middle}`)).toBe('MERCHANT BACK_OFFICE');
    expect(await sourcesOf(`until=${middle}`)).toBe('REGISTRATION REGISTRATION');
    expect(await sourcesOf('type=authorization.created&actor=support')).toBe('');
    expect(await sourcesOf('type=authorization.created&source=WALLET')).toBe('');
    expect(await itemsOf('events?authClientId=filtered&actor=support')).toEqual([
      {
        id: expect.any(String),
        type: 'authorization.revoked',
        occurredAt: middle,
        authorizationId: one.id,
        customerId: one.customerId,
        authClientId,
        referenceMerchantId: 'M0001',
        merchantName: 'Lantern Music',
        source: 'BACK_OFFICE',
        actor: 'support',
        operator: null,
        reason: 'A complaint',
      },
    ]);
  });

  it('finds a person by any name that the console shows, and a record by its id', async () => {
    const [named, other] = [await service.bind(), await service.bind()];
    service.clock.advance({ seconds: 1 });
    const revoke = ({ id }, operator) =>
      service.asInternal('support', 'POST', `/internal/v1/authorizations/${id}/revoke`, {
        reason: 'A complaint',
        operator,
      });
    await revoke(named, 'Mei@wallet.example');
    service.clock.advance({ seconds: 1 });
    await revoke(other, 'support');
    const recordsOf = async (query) =>
      (await itemsOf(`events?${query}`)).map(({ authorizationId }) => authorizationId);

    expect(await recordsOf('person=mei@wallet.example')).toEqual([named.id]);
    expect(await recordsOf('person=support&limit=2')).toEqual([other.id, named.id]);
    expect(await recordsOf('person=mei@wallet.example&actor=cli')).toEqual([]);
    expect(await recordsOf('person=mei')).toEqual([]);
    expect(await recordsOf(`authorizationId=${named.id}`)).toEqual([named.id, named.id]);
    expect(await recordsOf(`authorizationId=${named.id}&person=support`)).toEqual([named.id]);
  });

  it('finds what a customer did under any spelling of their UUID', async () => {
    const uuid = randomUUID();
    for (const customerId of [uuid, uuid.slice(0, 18).toUpperCase() + uuid.slice(18)]) {
      const binding = { ...(await service.bind({ customerId: uuid })), customerId };
      await service.consult(binding);
      await service.unbind(binding);
    }
    expect(await itemsOf(`events?actor=${uuid.toUpperCase()}`)).toHaveLength(2);
    expect(await itemsOf(`events?person=${uuid}`)).toHaveLength(2);
    expect(await itemsOf(`events?actor=${randomUUID()}`)).toEqual([]);
  });

  it('pages through events of one instant without gaps or repeats', async () => {
    await addEvents('paged', 4);
    await addEvents('paged', 3, { source: 'WALLET' });
    const ids = [];
    for (let cursor = ''; cursor !== null;) {
      const { body } = await ask(
        `events?authClientId=paged&limit=2${cursor && `&cursor=${cursor}`}`,
      );
      ids.push(...body.items.map(({ id }) => id));
      cursor = body.nextCursor;
    }
    expect(ids).toHaveLength(7);
    expect(ids).toEqual([...new Set(ids)].sort().reverse());
  });

  it.each([
    'events?type=revoked',
    'events?source=wallet',
    'events?since=yesterday',
    'events?cursor=x',
    'events?cursor=019b3a00-0000-7000-8000-000000000000',
    'events?merchant=m1',
    'events?authorizationId=9F2A01',
    'unbindings/by-day?days=91',
    'unbindings/by-merchant?timeZone=Mars/Olympus',
  ])('refuses %s', async (path) => {
    expect((await ask(path)).status).toBe(400);
  });
});

describe('the CSV form', () => {
  const LARGE = 30_000;
  beforeAll(async () => {
    for (let added = 0; added < LARGE; added += 1000) await addEvents('large', 1000);
  });

  /** Starts a download and reads none of it, so the service must soon wait for the client. */
  const startDownload = (instance = service) =>
    new Promise<IncomingMessage>((resolve) =>
      get(...csvRequest('authClientId=large', instance), resolve).on('error', () => undefined),
    );

  const downloadsIn = (instance) =>
    logsOf(instance).filter(({ api }) => api === 'GET /internal/v1/events');

  it('keeps text as it is, except where a spreadsheet would see a formula', async () => {
    const cells = {
      '客户, "quoted"\nsecond line': '客户, "quoted"\nsecond line',
      'e-mail a@b': 'e-mail a@b',
      '=1+1': "'=1+1",
      '+1': "'+1",
      '-1': "'-1",
      '@SUM(1)': "'@SUM(1)",
      '＝1': "'＝1",
      ' =1': "' =1",
      'a;=1': "a;'=1",
      'a\n=1': "a\n'=1",
    };
    for (const reason of Object.keys(cells)) {
      service.clock.advance({ seconds: 1 });
      await service.revoke(
        await service.bind({ authClientId: 'csv', merchantName: '=A1' }),
        reason,
      );
    }
    const rows = (await csvOf('authClientId=csv&type=authorization.revoked')).reverse();
    expect(rows.map(({ reason }) => reason)).toEqual(Object.values(cells));
    expect(rows.at(-1)).toMatchObject({
      merchantName: "'=A1",
      occurredAt: service.clock.now().toISOString(),
    });
  });

  it("ends each revocation's row with the state and the time of its notice", async () => {
    const authClientId = 'noticed';
    const [confirmed, parked] = await times(2, () => service.bind({ authClientId }));
    for (const [binding, behaviour] of [
      [confirmed, 'healthy'],
      [parked, 'fail'],
    ]) {
      service.alipay.behaviour = behaviour;
      service.clock.advance({ seconds: 1 });
      await service.revoke(binding, 'A complaint');
      await service.settle();
    }
    const rows = await csvOf(`authClientId=${authClientId}`);

    expect(rows.map((row) => Object.values(row).slice(-2))).toEqual([
      ['FAILED', (await caseFile(service, parked)).deliveries[0].finishedAt],
      ['DELIVERED', (await caseFile(service, confirmed)).revocation.receipts[0].confirmedAt],
      ['', ''],
      ['', ''],
    ]);
    expect(Object.keys(rows[0]).slice(-2)).toEqual(['authNotify', 'authNotifyAt']);
  });

  it.each([
    ['text/csv;q=0, application/json', 'application/json'],
    ['application/json;q=0.1, text/csv', 'text/csv'],
    ['text/csv;q=0.5, */*', 'application/json'],
    ['text/csv;q=0', 'application/json'],
    ['application/json, text/csv', 'application/json'],
    ['TEXT/CSV; header=present, */*', 'text/csv'],
  ])('answers "Accept: %s" with %s', async (accept, type) => {
    const [url, { headers }] = csvRequest('authClientId=none');
    const answer = await fetch(url, { headers: { ...headers, accept } });
    expect(answer.headers.get('content-type')).toContain(type);
  });

  it('is a header alone when nothing matches, and a problem for a bad filter', async () => {
    const empty = await fetch(...csvRequest('actor=nobody'));
    expect(empty.headers.get('content-type')).toBe('text/csv; charset=utf-8');
    expect(empty.headers.get('cache-control')).toBe('no-store');
    expect(await empty.text()).toMatch(/^id,type,occurredAt,[\w,]+\r\n$/);
    expect((await fetch(...csvRequest('cursor=x'))).status).toBe(400);
  });

  it('outlasts the request deadline for a slow client, and holds no connection meanwhile', async () => {
    service.logs.length = 0;
    const download = await startDownload();
    await sleep(REQUEST_DEADLINE_MS + 100);
    expect(downloadsIn(service)).toEqual([]);
    const pool = poolOf(service.app.get(DataSource));
    await until(() => pool.idleCount === pool.totalCount);
    const exported = () =>
      logsOf(service).flatMap(({ action, recordIds }) => (action === 'export' ? recordIds : []));
    expect(exported().length).toBeLessThan(LARGE);

    const rows = parse<Record<string, string>>(Buffer.concat(await download.toArray()), {
      columns: true,
    });
    expect(new Set(rows.map(({ id }) => id)).size).toBe(LARGE);
    expect(exported()).toEqual(rows.map(({ authorizationId }) => authorizationId));
    await until(() => downloadsIn(service).length > 0);
    expect(downloadsIn(service)).toMatchObject([{ status: 200, result: 'OK' }]);
  });

  it('is not logged as a success when a shutdown cuts it short', async () => {
    const stopped = await withInstance(service, {}, async (instance) => {
      await startDownload(instance);
      return instance;
    });
    await until(() => downloadsIn(stopped).length > 0);
    expect(downloadsIn(stopped)).toMatchObject([{ status: 503, result: 'DOWNLOAD_CUT_SHORT' }]);
  });

  it('breaks the connection when it fails partway, so that no short file looks whole', async () => {
    const download = await startDownload();
    await sql(service, 'ALTER TABLE events RENAME reason TO hidden');
    try {
      await expect(download.toArray()).rejects.toMatchObject({ code: 'ECONNRESET' });
    } finally {
      await sql(service, 'ALTER TABLE events RENAME hidden TO reason');
    }
    expect(service.logs.join()).toContain('an export of events failed partway');
  });
});

describe('the overview', () => {
  it("counts unbindings by the caller's days, by who began them, and by merchant", async () => {
    service.clock.advance({ days: 100 });
    const dateIn = (days) =>
      new Date(+service.clock.now() + days * 86_400_000).toISOString().slice(0, 10);
    const cinema = await service.bind({ authClientId: 'most', merchantName: 'Cinema' });
    const bakery = await service.bind({ authClientId: 'most', merchantName: 'Bakery' });
    await addEvents('most', 3, { of: bakery, source: 'WALLET', time: `${dateIn(-3)} 15:59:59Z` });
    await addEvents('most', 2, { of: cinema, source: 'MERCHANT', time: `${dateIn(-3)} 16:00:00Z` });
    await addEvents('fewer', 1, { source: 'BACK_OFFICE', time: `${dateIn(-3)} 16:00:00Z` });
    await addEvents('imported', 9, { source: 'IMPORT', time: `${dateIn(-3)} 16:00:00Z` });
    await addEvents('long-ago', 9, { source: 'WALLET', time: `${dateIn(-8)} 00:00:00Z` });
    const busyDays = async (query) =>
      (await itemsOf(`unbindings/by-day?days=7${query}`)).filter(
        (day) => day.merchant + day.wallet + day.backOffice > 0,
      );

    expect(await busyDays('')).toEqual([
      { date: dateIn(-3), merchant: 2, wallet: 3, backOffice: 1 },
    ]);
    expect(await busyDays('&timeZone=Asia/Singapore')).toEqual([
      { date: dateIn(-3), merchant: 0, wallet: 3, backOffice: 0 },
      { date: dateIn(-2), merchant: 2, wallet: 0, backOffice: 1 },
    ]);
    const days = await itemsOf('unbindings/by-day');
    expect([days.length, days[0].date, days[29].date]).toEqual([30, dateIn(-29), dateIn(0)]);
    expect(await itemsOf('unbindings/by-merchant?days=7')).toEqual([
      { authClientId: 'most', merchantNames: ['Bakery', 'Cinema'], count: 5 },
      { authClientId: 'fewer', merchantNames: [], count: 1 },
    ]);
  });

  it('names the shops that had the unbindings, most first, and not the newest ones', async () => {
    service.clock.advance({ days: 100 });
    const shop = (merchantName) => service.bind({ authClientId: 'platform', merchantName });
    const time = service.clock.now().toISOString();
    await addEvents('platform', 1200, { of: await shop('Zoo'), source: 'BACK_OFFICE', time });
    await addEvents('platform', 30, { of: await shop('Bakery'), source: 'WALLET', time });
    await shop('Newcomer');

    expect(await itemsOf('unbindings/by-merchant')).toEqual([
      { authClientId: 'platform', merchantNames: ['Zoo', 'Bakery'], count: 1230 },
    ]);
  });

  it('counts by the indexes while the statistics know only the events of an import', () =>
    withService({ environment: { SERVE: 'internal' } }, async (imported) => {
      await imported.bind();
      await sql(
        imported,
        `INSERT INTO events SELECT copy.* FROM events AS e, generate_series(1, 5000) AS n,
           jsonb_populate_record(e, jsonb_build_object('id', md5(n::text))) AS copy;
         ANALYZE events`,
      );

      await withInstance(imported, { SERVE: 'internal' }, async (instance) => {
        for (const path of ['by-merchant', 'by-day']) {
          await instance.asInternal('operate', 'GET', `/internal/v1/unbindings/${path}`);
        }
      });

      // A connection reports its scans when it ends. The 30 days take one scan for each of 3 sources.
      const { rowsScanned } = await until(async () => {
        const [table] = await sql(
          imported,
          `SELECT seq_tup_read::int AS "rowsScanned" FROM pg_stat_user_tables
           WHERE relname = 'events' AND seq_scan + idx_scan >= 90`,
        );
        return table;
      });
      expect(rowsScanned).toBeLessThan(100);
    }));

  it.each([
    [
      'America/Santiago',
      '2026-09-06T03:30Z',
      '2026-09-05',
      '2026-09-05T04:00Z',
      '2026-09-06T04:00Z',
    ],
    [
      'America/Santiago',
      '2026-04-05T03:30Z',
      '2026-04-04',
      '2026-04-04T03:00Z',
      '2026-04-05T04:00Z',
    ],
    ['America/Havana', '2026-11-01T04:30Z', '2026-11-01', '2026-11-01T04:00Z', '2026-11-02T05:00Z'],
    ['Asia/Beirut', '2026-03-28T21:30Z', '2026-03-28', '2026-03-27T22:00Z', '2026-03-28T22:00Z'],
    ['Asia/Calcutta', '2027-01-31T19:00Z', '2027-02-01', '2027-01-31T18:30Z', '2027-02-01T18:30Z'],
    [
      'America/New_York',
      '2027-03-15T03:00Z',
      '2027-03-14',
      '2027-03-14T05:00Z',
      '2027-03-15T04:00Z',
    ],
    [
      'Australia/Sydney',
      '2027-04-04T01:00Z',
      '2027-04-04',
      '2027-04-03T13:00Z',
      '2027-04-04T14:00Z',
    ],
  ])('knows when today begins and ends in %s', (timeZone, now, date, start, end) => {
    expect(lastDays(1, timeZone, new Date(now))).toEqual([
      { date, start: new Date(start), end: new Date(end) },
    ]);
  });
});
