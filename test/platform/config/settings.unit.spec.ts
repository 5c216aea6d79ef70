import { createPrivateKey, createPublicKey, generateKeyPairSync } from 'node:crypto';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { encode } from 'iconv-lite';
import { readEnvFile, Settings, SettingsReader } from '../../../src/platform';
import { environmentFor, generateCredentials } from '../../../src/tools/sandbox';
import { useFolder } from '../../support';

const folder = useFolder();
const credentials = generateCredentials();
const valid = environmentFor(credentials, 'postgres://127.0.0.1/db', 'https://alipay.example');
const privateKey = createPrivateKey({
  key: Buffer.from(credentials.mpp.privateKey, 'base64'),
  format: 'der',
  type: 'pkcs8',
});
const publicKey = createPublicKey(privateKey);

function problemsWith(environment) {
  try {
    return void new Settings(environment);
  } catch (error) {
    return error.problems;
  }
}

it('accepts a plain HTTP gateway beyond loopback only with ALIPAY_ALLOW_HTTP', () => {
  const staging = { ...valid, ALIPAY_BASE_URL: 'http://simulator.invalid:4000' };

  expect(problemsWith({ ...staging, ALIPAY_ALLOW_HTTP: 'true' })).toBeUndefined();
  expect(problemsWith({ ...staging, ALIPAY_ALLOW_HTTP: 'false' })).toEqual([
    expect.stringMatching(/^ALIPAY_BASE_URL must use https/),
  ]);
  expect(problemsWith({ ...valid, ALIPAY_ALLOW_HTTP: 'maybe' })).toEqual([
    'ALIPAY_ALLOW_HTTP takes only true, false',
  ]);
});

it('lists every problem at once, and echoes no secret', () => {
  const problems = problemsWith({
    ...valid,
    PORT: 'hunter2',
    DATABASE_URL: 'mysql://user:hunter2@host/db',
    ALIPAY_PSP_ID: '',
    MPP_PRIVATE_KEY: '',
    MPP_PRIVATE_KEY_FILE: 'hunter2',
    TOKEN_ENCRYPTION_KEYS: 'k1:hunter2',
    INTERNAL_API_KEYS: 'name:hunter2:0123456789abcdef',
  });

  expect(problems.map((problem) => problem.split(' ')[0])).toEqual([
    'PORT',
    'DATABASE_URL',
    'ALIPAY_PSP_ID',
    'MPP_PRIVATE_KEY',
    'TOKEN_ENCRYPTION_KEYS',
    'INTERNAL_API_KEYS',
  ]);
  expect(problems.join()).not.toContain('hunter2');
});

it.each([
  ['ALIPAY_BASE_URL', 'http://alipay.example', 'https://'],
  ['ALIPAY_BASE_URL', 'http://127.0.0.1.example', 'https://'],
  ['ALIPAY_PUBLIC_KEYS', credentials.alipay.privateKey, 'private key'],
  [
    'ALIPAY_PUBLIC_KEYS',
    generateKeyPairSync('rsa', { modulusLength: 1024 }).publicKey.export({
      type: 'spki',
      format: 'pem',
    }),
    '2048',
  ],
  ...[
    generateKeyPairSync('rsa', { modulusLength: 1024 }),
    generateKeyPairSync('ec', { namedCurve: 'prime192v1' }),
    generateKeyPairSync('x25519'),
  ].map((pair) => [
    'WALLET_JWT_PUBLIC_KEY',
    pair.publicKey.export({ type: 'spki', format: 'pem' }),
    '2048',
  ]),
  ['MPP_PRIVATE_KEY', credentials.mpp.publicKey, 'private key'],
  ['TOKEN_ENCRYPTION_KEYS', `${credentials.encryptionKey},${credentials.encryptionKey}`, 'twice'],
  ['INTERNAL_API_KEYS', 'a:check:short', '16 characters'],
  ['SERVE', 'public,admin', 'public, internal, worker'],
  ['WALLET_JWKS_URL', 'https://wallet.example/keys', 'not both'],
  ['DATABASE_URL_FILE', 'somewhere', 'both set'],
])('refuses a wrong %s (%#)', (name, value, advice) => {
  expect(problemsWith({ ...valid, [name]: value })).toEqual([expect.stringContaining(advice)]);
});

describe('a variable that Kubernetes sets for a Service', () => {
  it.each(['tcp://10.96.0.7:9090', 'udp://10.96.0.7:53', 'tcp://[fd00::7]:80'])(
    'counts as not set: %s',
    (link) => {
      const { http } = new Settings({ ...valid, PORT: link, METRICS_PORT: link });
      expect(http).toMatchObject({ port: 3000, metricsPort: undefined });
    },
  );

  it('does not hide NAME_FILE', () => {
    const link = 'tcp://10.96.0.7:9090';
    const METRICS_PORT_FILE = join(folder, 'port');
    writeFileSync(METRICS_PORT_FILE, '9464');
    const { http } = new Settings({ ...valid, METRICS_PORT: link, METRICS_PORT_FILE });
    expect(http.metricsPort).toBe(9464);
  });

  it('is named as the cause when a module requires that setting', () => {
    const reader = new SettingsReader(new Settings({ ...valid, SMTP_PORT: 'tcp://10.96.0.7:25' }));
    expect(() => reader.read((env) => env.required('SMTP_PORT', Number))).toThrow(
      /SMTP_PORT is required.*Kubernetes/,
    );
  });

  it('is not confused with a wrong URL in another setting', () => {
    expect(problemsWith({ ...valid, REDIS_URL: 'tcp://10.96.0.7:6379' })).toEqual([
      expect.stringContaining('REDIS_URL must be a URL'),
    ]);
  });
});

it("reads a no-break space in a group's name as a space", () => {
  const { staff } = new Settings({
    ...valid,
    STAFF_OIDC_ISSUER: 'https://login.example',
    STAFF_OIDC_CLIENT_ID: 'console',
    STAFF_JWT_AUDIENCE: 'desk',
    STAFF_SUPPORT_ROLE: 'IT\u00A0support',
  });
  expect(staff.roleNames.support).toBe('IT support');
});

it('asks a worker for neither wallet nor internal keys', () => {
  const environment = {
    ...valid,
    SERVE: 'Worker',
    WALLET_JWT_ISSUER: '',
    WALLET_JWT_PUBLIC_KEY: '',
    INTERNAL_API_KEYS: '',
  };
  expect(new Settings(environment).serve).toEqual(new Set(['worker']));
});

describe.each([
  ['pkcs8', 'spki'],
  ['pkcs1', 'pkcs1'],
])('reads %s keys', (privateType, publicType) => {
  it.each([
    ['as PEM', (pem) => pem],
    ['with CRLF', (pem) => pem.replaceAll('\n', '\r\n')],
    ['with a literal \\n', (pem) => pem.replaceAll('\n', '\\n')],
    ['on one line', (pem) => pem.replaceAll('\n', ' ')],
    ['as bare base64', (pem) => pem.replace(/-----.*-----|\n/g, '')],
  ])('%s', (_, form) => {
    const theirs = form(publicKey.export({ type: publicType, format: 'pem' }));
    const ours = form(privateKey.export({ type: privateType, format: 'pem' }));
    const { alipay } = new Settings({
      ...valid,
      MPP_PRIVATE_KEY: ours,
      ALIPAY_PUBLIC_KEYS: `${theirs}, ${theirs}`,
    });

    expect(alipay.privateKey.equals(privateKey)).toBe(true);
    expect(alipay.publicKeys.map((key) => key.equals(publicKey))).toEqual([true, true]);
  });
});

it('reads a secret from NAME_FILE, and a bundle of PEM keys', () => {
  const path = join(folder, 'keys.pem');
  writeFileSync(path, publicKey.export({ type: 'spki', format: 'pem' }).repeat(2));
  expect(
    new Settings({ ...valid, ALIPAY_PUBLIC_KEYS: '', ALIPAY_PUBLIC_KEYS_FILE: path }).alipay
      .publicKeys,
  ).toHaveLength(2);
});

it.each([
  ['utf-8', true],
  ['utf-16le', true],
  ['utf-16be', true],
  ['utf-16le', false],
])('reads a .env in %s (mark: %s) as people write it', (encoding, addBOM) => {
  const path = join(folder, '.env');
  writeFileSync(
    path,
    encode('PORT = 8080 # réglage\r\nexport host="::1"\r\n', encoding, { addBOM }),
  );
  expect(readEnvFile(path)).toEqual({ PORT: '8080', HOST: '::1' });
});

it.each(['.env.example', 'docs/settings.md'])('%s covers every setting', (path) => {
  const names = new Set();
  new Settings(
    new Proxy(valid, {
      get: (target, name) => (names.add(name.replace(/_FILE$/, '')), target[name]),
    }),
  );
  const text = readFileSync(path, 'utf8');

  expect(names.size).toBeGreaterThan(20);
  expect([...names].filter((name) => !new RegExp(`\\b${name}\\b`).test(text))).toEqual([]);
});
