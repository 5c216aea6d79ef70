import { execFileSync, spawn } from 'node:child_process';
import { generateKeyPairSync } from 'node:crypto';
import { cpSync, existsSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { until } from '../support';

const SHARE = '/usr/share/glewlwyd';
const SCHEMA = '/usr/share/dbconfig-common/data/glewlwyd/install/sqlite3';

/** Runs Debian's Glewlwyd on a new database in `folder`, with one client and one member of staff. */
export async function startGlewlwyd({ folder, port, clientId, audience, home, user }) {
  const origin = `http://127.0.0.1:${port}`;
  const [database, pages, config] = ['db', 'pages', 'conf'].map((name) => join(folder, name));
  execFileSync('sqlite3', [database], { input: readFileSync(SCHEMA) });
  // The package's pages are full of links, which Glewlwyd does not follow.
  const filter = (path) => existsSync(path) && !path.endsWith('config.json');
  cpSync(`${SHARE}/webapp`, pages, { recursive: true, dereference: true, filter });
  cpSync(`${SHARE}/templates/config.json`, join(pages, 'config.json'));
  const settings = readFileSync(`${SHARE}/templates/glewlwyd-debian.conf.properties`, 'utf8')
    .replace(/^port=.*/m, `port=${port}\nbind_address="127.0.0.1"\nstatic_files_path="${pages}/"`)
    .replace('_G_EXTRNAL_URL_', origin)
    .replace('log_mode="file"', 'log_mode="console"')
    .replace(/^@include.*/m, `database = { type = "sqlite3"\n path = "${database}" };`);
  writeFileSync(config, settings);
  const server = spawn('glewlwyd', [`--config-file=${config}`], { stdio: 'ignore' });

  let cookie = '';
  async function post(path, body) {
    const headers = { cookie, 'content-type': 'application/json' };
    const answer = await fetch(`${origin}/api/${path}`, {
      method: 'POST',
      headers,
      body: JSON.stringify(body),
    });
    if (!answer.ok) throw new Error(`Glewlwyd refused ${path}: ${await answer.text()}`);
    cookie ||= answer.headers.getSetCookie()[0].split(';')[0];
  }
  const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
  try {
    await until(() => fetch(`${origin}/config`).catch(() => false), 10);
    // This is the administrator that the package's schema creates.
    await post('auth/', { username: 'admin', password: 'password' });
    await post('scope/', { name: 'support', password_required: true, scheme: {} });
    await post('user/', { ...user, scope: ['openid', 'support', 'g_profile'] });
    await post('client/', {
      client_id: clientId,
      confidential: false,
      redirect_uri: [home],
      authorization_type: ['code', 'refresh_token'],
      scope: [],
    });
    await post('mod/plugin/', {
      module: 'oidc',
      name: 'oidc',
      display_name: 'Staff',
      parameters: {
        iss: `${origin}/api/oidc`,
        'jwt-type': 'rsa',
        'jwt-key-size': '256',
        key: privateKey.export({ type: 'pkcs1', format: 'pem' }),
        cert: publicKey.export({ type: 'spki', format: 'pem' }),
        'jwks-show': true,
        'auth-type-code-enabled': true,
        'auth-type-refresh-enabled': true,
        'pkce-allowed': true,
        'resource-allowed': true,
        'resource-scope': { support: [audience] },
        'additional-parameters': [{ 'user-parameter': 'email', 'token-parameter': 'email' }],
      },
    });
  } catch (error) {
    server.kill();
    throw error;
  }
  return server;
}
