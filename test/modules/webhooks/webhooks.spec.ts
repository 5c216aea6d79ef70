import dns from 'node:dns';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Webhook } from 'standardwebhooks';
import { EVENT_TYPES } from '../../../src';
import {
  caseFile,
  cli,
  sql,
  times,
  until,
  useFolder,
  withInstance,
  withService,
} from '../../support';
import { newSecret, useEndpoints } from './receiver';

const startEndpoint = useEndpoints();
const folder = useFolder();

const sendingTo = (endpoints, settings = {}) => ({
  environment: { WEBHOOKS: JSON.stringify(endpoints.map(({ setting }) => setting)), ...settings },
});
const answering = (status, headers) => (response) => response.writeHead(status, headers).end();

/** Gives a binding's delivery to this endpoint, once its first attempt is recorded. */
const attemptFor = (service, binding, name) =>
  until(async () =>
    (await caseFile(service, binding)).deliveries.find(
      ({ subscriber, lastError, finishedAt }) => subscriber === name && (lastError || finishedAt),
    ),
  );

async function firstAttempt(service) {
  const binding = await service.bind();
  await service.revoke(binding, 'complaint');
  return attemptFor(service, binding, 'ledger');
}

it('sends each event, signed with each secret as Standard Webhooks has it, and no token', async () => {
  const ledger = await startEndpoint('ledger');
  const secrets = [newSecret(24), newSecret(64)];
  Object.assign(ledger.setting, { secrets, events: undefined });

  await withService(sendingTo([ledger]), async (service) => {
    service.clock.advance({ days: 1 });
    const binding = await service.bind();
    const renewed = await service.refresh(binding);
    await service.revoke(binding, 'ลูกค้าร้องเรียน "é" 😀');
    await service.settle();

    expect(
      ledger
        .events()
        .map(({ type }) => type)
        .sort(),
    ).toEqual(EVENT_TYPES);
    const { body, headers } = ledger.calls.find((call) => call.body.includes('.revoked'));
    const occurredAt = service.clock.now().toISOString();
    for (const secret of secrets) {
      expect(new Webhook(secret).verify(body, headers)).toEqual({
        type: 'authorization.revoked',
        timestamp: occurredAt,
        data: {
          id: headers['webhook-id'],
          type: 'authorization.revoked',
          authorizationId: binding.id,
          customerId: binding.customerId,
          authClientId: binding.authClientId,
          source: 'BACK_OFFICE',
          actor: 'support',
          operator: null,
          reason: 'ลูกค้าร้องเรียน "é" 😀',
          occurredAt,
        },
      });
    }
    expect(() => new Webhook(newSecret()).verify(body, headers)).toThrow('No matching signature');
    for (const { accessToken, refreshToken } of [binding, renewed]) {
      expect(JSON.stringify(ledger.calls)).not.toMatch(
        new RegExp(`${accessToken}|${refreshToken}`),
      );
    }
  });
});

it('retries with the same id and body, and a fresh timestamp, on one connection', async () => {
  const ledger = await startEndpoint('ledger', (response) =>
    response.writeHead(ledger.calls.length < 2 ? 500 : 204, { 'Retry-After': '2' }).end('Sorry'),
  );
  await withService(sendingTo([ledger]), async (service) => {
    await service.revoke(await service.bind(), 'complaint');
    await until(() => ledger.calls.length === 2);
    await service.settle();
  });

  const [first, second] = ledger.calls;
  expect([second.headers['webhook-id'], second.body]).toEqual([
    first.headers['webhook-id'],
    first.body,
  ]);
  expect(
    second.headers['webhook-timestamp'] - first.headers['webhook-timestamp'],
  ).toBeGreaterThanOrEqual(2);
  expect(new Webhook(ledger.setting.secrets[0]).verify(second.body, second.headers)).toBeDefined();
  expect([ledger.calls.length, ledger.connections]).toEqual([2, 1]);
});

it('waits as a Retry-After date asks, and logs neither a secret nor the URL', async () => {
  const after = new Date(Date.now() + 1_800_000).toUTCString();
  const ledger = await startEndpoint('ledger', answering(429, { 'Retry-After': after }));
  ledger.setting.url = `${ledger.setting.url.replace('//', '//user:hush@')}?key=hush`;

  await withService(sendingTo([ledger]), async (service) => {
    const { nextAttemptAt, lastError } = await firstAttempt(service);

    expect(Math.abs(Date.parse(nextAttemptAt) - Date.parse(after))).toBeLessThan(30_000);
    expect(lastError).toBe('The endpoint answered HTTP 429.');
    expect(ledger.calls).toMatchObject([
      { path: '/hook?key=hush', headers: { authorization: `Basic ${btoa('user:hush')}` } },
    ]);
    expect(service.logs.join()).toContain('delivery failed');
    expect(service.logs.join()).not.toMatch(/hush|whsec_/);
  });
});

it.each([
  ['a redirect', answering(307, { location: '/elsewhere' }), 'no redirect is followed'],
  ['a 404', answering(404), 'HTTP 404'],
  ['a reset', (response) => response.socket.resetAndDestroy(), 'ECONNRESET'],
])('retries after %s', async (_, answer, cause) => {
  const ledger = await startEndpoint('ledger', answer);
  await withService(sendingTo([ledger]), async (service) => {
    expect(await firstAttempt(service)).toMatchObject({
      status: 'PENDING',
      lastError: expect.stringContaining(cause),
    });
    await until(() => ledger.calls.length > 1);
    expect(new Set(ledger.calls.map(({ path }) => path))).toEqual(new Set(['/hook']));
  });
});

const endless = (chunk) => (response) => {
  const flow = setInterval(() => response.write(chunk), 10);
  response.on('close', () => clearInterval(flow));
};

// The endpoints of one case are called side by side, so that their waits overlap.
it.each([
  [
    'trickles, or never comes',
    {},
    [
      [endless('x'), { status: 'DELIVERED' }],
      [() => {}, { lastError: 'The endpoint gave no answer within 15 s.' }],
    ],
  ],
  [
    'is too large, or would outlast its lease',
    { DELIVERY_LEASE_SECONDS: '6' },
    [
      [endless('x'.repeat(50_000)), { status: 'DELIVERED' }],
      [() => {}, { lastError: 'no answer within 4000 ms' }],
    ],
  ],
])('hangs up on an answer that %s', async (_, settings, cases) => {
  const endpoints = await times(cases.length, (n) =>
    startEndpoint(`ledger-${n}`, (response) => {
      endpoints[n].answer = answering(500, { 'Retry-After': '600', connection: 'close' });
      cases[n][0](response);
    }),
  );
  await withService(sendingTo(endpoints, settings), async (service) => {
    const binding = await service.bind();
    await service.revoke(binding, 'complaint');
    for (const [n, [, outcome]] of cases.entries()) {
      expect(await attemptFor(service, binding, `ledger-${n}`)).toMatchObject(outcome);
      await until(() => endpoints[n].open === 0, 5);
    }
  });
});

it('lets a slow endpoint delay neither authNotify nor another endpoint', async () => {
  const [slow, ledger] = [await startEndpoint('slow', () => {}), await startEndpoint('ledger')];
  await withService(sendingTo([slow, ledger], { DELIVERY_CONCURRENCY: '2' }), async (service) => {
    const bindings = await times(8, () => service.bind());
    await times(8, (n) => service.cancelToken(bindings[n]));
    await until(() => ledger.calls.length === 8 && service.alipay.notices.length === 8);
    await until(() => slow.calls.length >= 2);

    expect(slow.calls).toHaveLength(2);
  });
});

it('spends one lookup on a name that is slow to resolve, however many wait for it', async () => {
  const ledger = await startEndpoint('ledger');
  ledger.setting.url = ledger.setting.url.replace('127.0.0.1', 'ledger.localhost');
  const { lookup } = dns;
  const stalled = [];
  const spy = jest.spyOn(dns, 'lookup').mockImplementation((host, ...rest) => {
    if (host !== 'ledger.localhost') return lookup(host, ...rest);
    stalled.push(() => lookup('127.0.0.1', ...rest));
  });

  await withService(sendingTo([ledger], { WEBHOOKS_ALLOW_HTTP: 'true' }), async (service) => {
    await times(4, async () => service.revoke(await service.bind(), 'complaint'));
    const begun = `SELECT FROM deliveries WHERE subscriber = 'ledger' AND attempts > 0`;
    await until(async () => (await sql(service, begun)).length === 4);
    await until(() => stalled.length > 0 && service.alipay.notices.length === 4);
    expect(stalled).toHaveLength(1);

    await until(() => (stalled.pop()?.(), ledger.calls.length >= 4));
  }).finally(() => spy.mockRestore());
});

it('parks a delivery on 410, with one failed list, replay and series for the endpoint', async () => {
  const ledger = await startEndpoint('ledger', answering(410));
  const risk = await startEndpoint('risk', answering(410));
  ledger.setting.events = undefined;

  await withService(sendingTo([ledger, risk]), async (service) => {
    const operate = async (method, path, body) =>
      (await service.asInternal('operate', method, `/internal/v1/deliveries${path}`, body)).body;
    const failed = async () =>
      (await (await fetch(`${service.url}/metrics`)).text())
        .match(/^mpp_deliveries_failed.*/gm)
        .sort();
    const series = (name, count) => `mpp_deliveries_failed{subscriber="${name}"} ${count}`;
    expect(await failed()).toEqual(
      ['auth-notify', 'ledger', 'risk'].map((name) => series(name, 0)),
    );

    await service.revoke(await service.bind(), 'complaint');
    await service.settle();
    expect(await failed()).toEqual([
      series('auth-notify', 0),
      series('ledger', 2),
      series('risk', 1),
    ]);
    expect((await operate('GET', '?subscriber=ledger')).items).toMatchObject([
      { status: 'FAILED', attempts: 1, eventType: 'authorization.revoked' },
      { status: 'FAILED', attempts: 1, eventType: 'authorization.created' },
    ]);

    ledger.answer = answering(200);
    await operate('POST', '/replay', { since: '2020-01-01T00:00:00Z', subscriber: 'ledger' });
    await service.settle();
    expect(await failed()).toEqual([
      series('auth-notify', 0),
      series('ledger', 0),
      series('risk', 1),
    ]);
    expect(new Set(ledger.calls.map(({ headers }) => headers['webhook-id'])).size).toBe(2);
  });
});

it('is owed events by a process without WEBHOOKS, imports too, until it is retired', async () => {
  const [ledger, risk] = [await startEndpoint('ledger'), await startEndpoint('risk')];
  ledger.setting.events = undefined;
  const WEBHOOKS_FILE = join(folder, 'webhooks.json');
  writeFileSync(
    WEBHOOKS_FILE,
    `\uFEFF${JSON.stringify([ledger.setting, risk.setting], null, 2)}\r\n`,
  );
  const rows = join(__dirname, '../../../examples/authorizations.csv');

  await withService({}, async (plain) => {
    const retire = () => cli(['deliveries', 'retire', 'ledger'], plain.environment);
    await withInstance(plain, { WEBHOOKS_FILE }, () => undefined);
    expect((await cli(['import', rows], plain.environment)).code).toBe(0);
    const imported = (await sql(plain, `SELECT FROM events WHERE type LIKE '%created'`)).length;
    const binding = await plain.bind();
    await plain.cancelToken(binding);
    await until(() => plain.alipay.notices.length);
    expect(ledger.calls).toEqual([]);

    await withInstance(plain, { WEBHOOKS_FILE }, async (worker) => {
      await worker.settle();
      expect(await retire()).toMatchObject({ code: 2, stderr: expect.stringContaining('running') });
    });
    const created = ledger.events().filter(({ type }) => type === 'authorization.created');
    expect(created.map(({ source }) => source).sort()).toEqual([
      ...Array(imported).fill('IMPORT'),
      'REGISTRATION',
    ]);
    expect(risk.events()).toContainEqual(expect.objectContaining({ authorizationId: binding.id }));
    expect(risk.events().filter(({ type }) => type !== 'authorization.revoked')).toEqual([]);

    await plain.bind();
    expect((await retire()).stdout).toContain('dropped 1 undelivered');
    expect((await caseFile(plain, await plain.bind())).deliveries).toEqual([]);
  });
});
