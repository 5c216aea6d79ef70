import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { startTestService } from '../../src/tools/testing';
import { createTestDatabase } from '../../src/tools/testing/test-database';
import { query } from '../modules/journal/journaling';
import { caseFile, findByToken, sql, withInstance } from '../support';

const ROW_COUNTS = {
  authorizations: 9,
  tokens: 17,
  events: 19,
  deliveries: 6,
  subscriptions: 1,
  early_cancellations: 1,
};
const TOKEN_ENCRYPTION_KEYS = `test:${hash('sha256', 'not a real key', 'base64')}`;

let database, service, before, after;

const contents = () =>
  Promise.all(
    Object.keys(ROW_COUNTS).map((table) => query(database.url, `TABLE ${table} ORDER BY 1`)),
  );
const recordOf = async (name) => caseFile(service, await findByToken(service, `${name}-access`));

beforeAll(async () => {
  database = await createTestDatabase();
  await query(database.url, readFileSync(join(__dirname, 'released-database-2c6f21c.sql'), 'utf8'));
  before = await contents();
  // This instance migrates the database. It has no worker, so the pending notice stays pending.
  service = await startTestService({
    environment: { DATABASE_URL: database.url, TOKEN_ENCRYPTION_KEYS, SERVE: 'public,internal' },
  });
  after = await contents();
});

afterAll(async () => {
  await service?.stop();
  await database.drop();
});

describe('a database that commit 2c6f21c wrote', () => {
  it('is migrated with every row as it was', async () => {
    expect(before.map((rows) => rows.length)).toEqual(Object.values(ROW_COUNTS));
    expect(after).toMatchObject(before);
    expect((await service.check('live-access')).active).toBe(true);
  });

  // These are the states that 2c6f21c showed when it wrote the dump.
  it.each([
    ['delivered', 'DELIVERED'],
    ['cleaned', 'DELIVERED'],
    ['pending', 'PENDING'],
    ['failed', 'FAILED'],
    ['discarded', 'DISCARDED'],
    ['imported', 'NOT_SENT'],
    ['erased', 'DELIVERED'],
    ['erased-unsent', 'DISCARDED'],
  ])('shows the notice of its %s record as %s, with no receipt', async (name, authNotify) => {
    expect((await recordOf(name)).revocation).toMatchObject({ authNotify, receipts: [] });
    expect((await service.check(`${name}-access`)).reason).toBe('REVOKED');
  });

  it('keeps who discarded a notice, and why', async () => {
    expect((await recordOf('discarded')).deliveryActions).toMatchObject([
      { action: 'DISCARD', operator: 'Ann', reason: 'Alipay+ never had it' },
    ]);
  });

  it('sends only what was pending, and keeps its receipt', async () => {
    // However old the dump is, the delivery must not have run out of time.
    await sql(
      service,
      `UPDATE deliveries SET queued_at = now(), next_attempt_at = now(), last_error = NULL WHERE status = 'PENDING'`,
    );
    await withInstance(service, { TOKEN_ENCRYPTION_KEYS }, async (worker) => {
      await worker.settle();
      expect(worker.alipay.notices).toMatchObject([{ accessToken: 'pending-access' }]);
    });

    expect((await recordOf('pending')).revocation.receipts).toHaveLength(1);
  });
});
