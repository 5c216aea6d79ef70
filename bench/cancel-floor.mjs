// The floor for cancelToken: bare node:http with one RSA verify, one durable prepared statement that
// makes the same writes in the same tables, and one RSA sign on the thread pool.

import { createPrivateKey, createPublicKey, hash, sign, verify } from 'node:crypto';
import { createServer } from 'node:http';
import { promisify } from 'node:util';
import pg from 'pg';
import { v7 as uuid } from 'uuid';

const { PORT, DATABASE_URL, ALIPAY_CLIENT_ID, ALIPAY_PUBLIC_KEYS, MPP_PRIVATE_KEY } = process.env;
const der = (base64, type) => ({ key: Buffer.from(base64, 'base64'), format: 'der', type });
const theirKey = createPublicKey(der(ALIPAY_PUBLIC_KEYS, 'spki'));
const ourKey = createPrivateKey(der(MPP_PRIVATE_KEY, 'pkcs8'));
const pool = new pg.Pool({ connectionString: DATABASE_URL, max: 10, idleTimeoutMillis: 180_000 });
const signOffThread = promisify(sign);

const REVOKE = `
  WITH revoked AS (
    UPDATE authorizations SET revoked_at = now()
    WHERE id = (SELECT authorization_id FROM tokens WHERE hash = $1) AND revoked_at IS NULL
    RETURNING id, customer_id, auth_client_id
  ), published AS (
    INSERT INTO events (id, type, authorization_id, customer_id, auth_client_id, source, actor,
                        occurred_at)
    SELECT $2, 'authorization.revoked', id, customer_id, auth_client_id, 'MERCHANT', $3, now()
    FROM revoked RETURNING id
  )
  INSERT INTO deliveries (event_id, subscriber) SELECT id, 'auth-notify' FROM published`;

async function answer({ url, headers }, received, response) {
  const content = (time, body) => Buffer.from(`POST ${url}\n${ALIPAY_CLIENT_ID}.${time}.${body}`);
  const given = Buffer.from(decodeURIComponent(headers.signature.split('signature=')[1]), 'base64');
  if (!verify('sha256', content(headers['request-time'], received), theirKey, given)) {
    return response.writeHead(401, { 'content-length': 0 }).end();
  }

  const { accessToken, acquirerId } = JSON.parse(received);
  const values = [hash('sha256', `access:${accessToken}`, 'buffer'), uuid(), acquirerId];
  const { rowCount } = await pool.query({ name: 'revoke', text: REVOKE, values });

  const body = JSON.stringify({ result: { resultStatus: rowCount === 1 ? 'S' : 'F' } });
  const time = new Date().toISOString();
  const signature = (await signOffThread('sha256', content(time, body), ourKey)).toString('base64');
  response.writeHead(200, {
    'content-length': body.length,
    'response-time': time,
    signature: `algorithm=RSA256,keyVersion=1,signature=${encodeURIComponent(signature)}`,
  });
  response.end(body);
}

createServer((request, response) => {
  let received = '';
  request.on('data', (bytes) => (received += bytes));
  request.on('end', () => answer(request, received, response));
}).listen(Number(PORT), '127.0.0.1');
