// The peer: oidc-provider's token introspection on the same PostgreSQL. It has the best case: one
// prepared look-up by primary key, a pool like ours, no grant to check and no request log.

import { generateKeyPairSync } from 'node:crypto';
import Provider from 'oidc-provider';
import pg from 'pg';

const { PORT, DATABASE_URL, CLIENT_SECRET } = process.env;
const pool = new pg.Pool({ connectionString: DATABASE_URL, max: 10, idleTimeoutMillis: 180_000 });

class PostgresAdapter {
  constructor(model) {
    this.model = model;
  }

  async find(id) {
    const { rows } = await pool.query({
      name: 'find',
      text: 'SELECT payload FROM oidc_payloads WHERE model = $1 AND id = $2',
      values: [this.model, id],
    });
    return rows[0]?.payload;
  }
}

const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
new Provider(`http://127.0.0.1:${PORT}`, {
  adapter: PostgresAdapter,
  clients: [
    {
      client_id: 'payments',
      client_secret: CLIENT_SECRET,
      grant_types: [],
      response_types: [],
      redirect_uris: [],
    },
  ],
  cookies: { keys: [CLIENT_SECRET] },
  jwks: { keys: [privateKey.export({ format: 'jwk' })] },
  features: {
    devInteractions: { enabled: false },
    introspection: { enabled: true, allowedPolicy: () => true },
  },
}).listen(Number(PORT), '127.0.0.1');
