import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createTestDatabase } from '../../../src/tools/testing/test-database';
import { caseFile, cli, cliProcess, noticesOf, times, useFolder, useService } from '../../support';

let service;
useService((started) => (service = started));
const folder = useFolder();

const run = (line, changes = {}) => cli(line.split(' '), { ...service.environment, ...changes });
const serve = (changes) => cliProcess(['serve'], { ...service.environment, ...changes });
const saying = (code, text, stream = 'stdout') => ({ code, [stream]: expect.stringMatching(text) });

it('has help for every command, with no settings', async () => {
  const commands = [
    'sandbox',
    'demo',
    'serve',
    'migrate',
    'keygen',
    'doctor',
    'import',
    'revoke',
    'deliveries',
    'reencrypt',
  ];
  for (const command of commands) {
    expect(await cli([command, '--help'], {})).toMatchObject(
      saying(0, `Usage: mpp-auth ${command}`),
    );
  }
  expect(await cli(['unbind'], {})).toMatchObject(saying(2, 'unknown command', 'stderr'));
});

it('serve lists what is missing, and falls back to nothing', async () => {
  expect(await cliProcess(['serve'], {})).toMatchObject(
    saying(2, /DATABASE_URL is required[^]*MPP_PRIVATE_KEY is required/, 'stderr'),
  );
});

it('serve reads .env where Kubernetes has set the same variable for a Service', async () => {
  writeFileSync(join(folder, '.env'), 'METRICS_PORT=wrong');
  const { stderr } = await cliProcess(['serve'], { METRICS_PORT: 'tcp://10.96.0.7:9090' }, folder);
  expect(stderr).toContain('METRICS_PORT must be a whole number');
});

it('serve names a taken port', async () => {
  const PORT = new URL(service.url).port;
  expect(await serve({ PORT })).toMatchObject(saying(2, `Port ${PORT} is taken`, 'stderr'));
});

it('serve and doctor name pending migrations, and two migrate runs at once apply them once', async () => {
  const { url: DATABASE_URL, drop } = await createTestDatabase();
  expect(await serve({ DATABASE_URL })).toMatchObject(saying(2, 'Run: mpp-auth migrate', 'stderr'));
  expect(await run('doctor', { DATABASE_URL })).toMatchObject(
    saying(1, /FAIL +migrations .*mpp-auth migrate/),
  );

  const runs = await times(2, () => cliProcess(['migrate'], { DATABASE_URL }));
  await drop();
  expect(runs.map(({ code }) => code)).toEqual([0, 0]);
  expect(runs.filter(({ stdout }) => stdout.includes('Applied'))).toHaveLength(1);
});

it('keygen prints lines that make a working .env', async () => {
  const { url: DATABASE_URL, drop } = await createTestDatabase();
  writeFileSync(join(folder, '.env'), (await cli(['keygen'], {})).stdout);
  const others = {
    ...service.environment,
    DATABASE_URL,
    MPP_PRIVATE_KEY: undefined,
    TOKEN_ENCRYPTION_KEYS: undefined,
    INTERNAL_API_KEYS: undefined,
  };

  await cliProcess(['migrate'], others, folder);
  const { code, stdout } = await cliProcess(['doctor'], others, folder).finally(drop);
  expect([code, stdout.match(/^ok /gm).length]).toEqual([0, 9]);
});

it.each([
  [
    () => ({ ALIPAY_PUBLIC_KEYS: service.credentials.mpp.publicKey }),
    /FAIL +signing keys .*our own public key/,
  ],
  [() => ({ ALIPAY_PSP_ID: '' }), /FAIL +settings +ALIPAY_PSP_ID is required[^]*ok +database/],
  [
    () => ({ DATABASE_URL: 'postgres://u:hunter2@127.0.0.1:1/db' }),
    /FAIL +database .*Check DATABASE_URL/,
  ],
  [
    () => ({
      DATABASE_URL: `${service.environment.DATABASE_URL}?options=-c%20synchronous_commit%3Doff`,
    }),
    /Turn synchronous_commit on/,
  ],
  [() => ({ REDIS_URL: 'redis://:hunter2@127.0.0.1:1' }), /FAIL +cache .*Check REDIS_URL/],
  [
    () => ({ WALLET_JWKS_URL: `${service.url}/health/live`, WALLET_JWT_PUBLIC_KEY: '' }),
    /FAIL +wallet keys/,
  ],
  [
    () => ({ TOKEN_ENCRYPTION_KEYS: `other:${'A'.repeat(43)}=` }),
    /FAIL +stored tokens .*Put it back/,
  ],
])('doctor says how to mend a fault (%#)', async (changes, advice) => {
  await service.bind();
  const result = await run('doctor', changes());

  expect(result).toMatchObject(saying(1, advice));
  expect(result.stdout).not.toContain('hunter2');
});

it('doctor warns of short token lifetimes, and of the prefixes in the samples', async () => {
  const short = { ACCESS_TOKEN_TTL_SECONDS: '31535999', REFRESH_TOKEN_TTL_SECONDS: '47303999' };
  const own = { TOKEN_PREFIX: '12345603', AUTH_CODE_PREFIX: '12345613' };

  expect(await run('doctor', short)).toMatchObject(
    saying(
      0,
      /warn +issued tokens +ACCESS.*1 year.\s+REFRESH.*1.5 years.\s+TOKEN_PREFIX.*\s+AUTH_CODE/,
    ),
  );
  expect(await run('doctor', own)).toMatchObject(
    saying(0, /ok +issued tokens +access tokens last 800 days, and refresh tokens 1000/),
  );
});

it('revoke takes one id or a filter, never nothing, and a worker sends the notice', async () => {
  const [one, other] = await times(2, () => service.bind({ customerId: 'robbed' }));

  expect(await run('revoke --reason stolen')).toMatchObject(
    saying(2, 'Say what to revoke', 'stderr'),
  );
  expect(await run('revoke --customer= --reason stolen')).toMatchObject(
    saying(2, 'must not be empty', 'stderr'),
  );
  expect(await run(`revoke --id ${one.id} --reason stolen --dry-run`)).toMatchObject(
    saying(0, 'would revoke 1'),
  );
  expect(await run('revoke --customer robbed --reason stolen --dry-run')).toMatchObject(
    saying(0, 'would revoke 2'),
  );
  expect(await run(`revoke --id ${one.id} --reason stolen --operator agent-7`)).toMatchObject(
    saying(0, 'Revoked 1'),
  );
  expect(await run('revoke --customer robbed --reason stolen')).toMatchObject(
    saying(0, 'Revoked 1'),
  );
  await service.settle();
  expect(noticesOf(service, other)).toMatchObject([{ reason: 'stolen' }]);
  expect((await caseFile(service, one)).revocation).toMatchObject({
    actor: 'cli',
    operator: 'agent-7',
  });
});

it('revoke lists the shops of a client id, and tells a mistyped id from one with nothing left', async () => {
  const shop = (id) => ({
    authClientId: 'platform',
    referenceMerchantId: id,
    merchantName: `Shop ${id}`,
  });
  const [, spared] = [await service.bind(shop('A')), await service.bind(shop('B'))];
  const revoke = (flags) => run(`revoke --reason left --merchant ${flags}`);

  expect(await revoke('platform --dry-run')).toMatchObject(
    saying(0, /A +Shop A +1\nB +Shop B +1\nDry run: would revoke 2/),
  );
  expect(await revoke('platform --shop A')).toMatchObject(saying(0, /^Revoked 1/));
  expect((await service.check(spared.accessToken)).active).toBe(true);
  expect((await revoke('platform --shop A')).stdout).toBe(
    'Revoked 0: nothing unrevoked matches.\n',
  );
  expect(await revoke('platfrom')).toMatchObject(saying(0, '--merchant. Is it mistyped'));
});

it("deliveries lists a failure without letting Alipay+'s words steer the terminal, and replays it", async () => {
  const binding = await service.bind();
  const result = { resultStatus: 'F', resultCode: 'PROCESS_FAIL', resultMessage: '\x1b[2J' };
  service.alipay.apis.set('authorizations/authNotify', () => ({ result }));
  await service.cancelToken(binding);
  await service.settle();
  service.alipay.apis.set('authorizations/authNotify', () => ({}));

  const listed = await run('deliveries --status failed');
  expect(listed).toMatchObject(
    saying(0, new RegExp(`auth-notify +FAILED +1 .*${binding.id}.*PROCESS_FAIL`)),
  );
  expect(listed.stdout).not.toContain('\x1b');
  expect((await run('deliveries replay')).code).toBe(2);
  expect(await run('deliveries replay --since 2020-01-01')).toMatchObject(
    saying(0, 'Queued 1 again'),
  );
  await service.settle();
  expect(noticesOf(service, binding)).toHaveLength(1);
});
