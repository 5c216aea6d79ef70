import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { generateEncryptionKey, generateRsaKeys } from '../../../src/platform';
import {
  cli,
  cliProcess,
  CONSENT,
  inBatches,
  logsOf,
  noticesOf,
  revokeAll,
  sql,
  times,
  until,
  useFolder,
  withInstance,
  withService,
} from '../../support';

const folder = useFolder();
const idOf = (key) => key.split(':')[0];

it('reads data written under an old key, and re-encrypts it beside live traffic', () =>
  withService({ environment: { SERVE: 'internal' } }, async (first) => {
    const [oldKey, newKey] = [first.credentials.encryptionKey, generateEncryptionKey()];
    const bindings = [];
    bindings.push(...(await inBatches(550, () => first.bind())));

    await withInstance(
      first,
      { TOKEN_ENCRYPTION_KEYS: `${newKey},${oldKey}` },
      async (rotating) => {
        let finished;
        void cliProcess(['reencrypt'], rotating.environment).then((result) => (finished = result));
        for (let n = 0; !finished; n = (n + 1) % 100) {
          const answer = await rotating.refresh(bindings[n]);
          expect(answer.result.resultStatus).toBe('S');
          Object.assign(bindings[n], answer);
        }
        expect(finished).toMatchObject({
          code: 0,
          stdout: expect.stringContaining('Only the first key is in use'),
        });
      },
    );

    expect(await sql(first, 'SELECT DISTINCT encryption_key_id AS id FROM authorizations')).toEqual(
      [{ id: idOf(newKey) }],
    );
    await withInstance(first, { TOKEN_ENCRYPTION_KEYS: newKey }, async (rotated) => {
      const order = { authClientId: bindings[0].authClientId, reason: 'offboarded' };
      await until(async () => (await revokeAll(rotated, order)).body.complete);
      await rotated.settle();
      expect(bindings.filter((binding) => noticesOf(rotated, binding).length === 0)).toEqual([]);
    });
  }));

it('does not start without a key that stored data needs, or with another key under its id', () =>
  withService({}, async (service) => {
    await service.bind();
    const id = idOf(service.credentials.encryptionKey);
    const startWith = (TOKEN_ENCRYPTION_KEYS) =>
      withInstance(service, { TOKEN_ENCRYPTION_KEYS }, () => undefined);

    await expect(startWith(generateEncryptionKey())).rejects.toThrow(`need the key "${id}"`);
    await expect(startWith(generateEncryptionKey().replace(/^\w+/, id))).rejects.toThrow(
      `The key "${id}" in TOKEN_ENCRYPTION_KEYS does not open`,
    );
  }));

it('finds the records of each key by the index at the start, wherever they lie in the table', () =>
  withService({ environment: { SERVE: 'internal' } }, async (service) => {
    await service.bind();
    await sql(
      service,
      `INSERT INTO authorizations
       SELECT copy.* FROM authorizations AS a, generate_series(1, 5000) AS n,
         jsonb_populate_record(a, jsonb_build_object('id', md5(n::text))) AS copy`,
    );
    await sql(service, 'VACUUM ANALYZE');

    await withInstance(service, { SERVE: 'internal' }, () => undefined);

    // A connection reports what it has read only when it ends.
    const { rowsScanned } = await until(async () => {
      const [table] = await sql(
        service,
        `SELECT seq_tup_read::int AS "rowsScanned" FROM pg_stat_user_tables
         WHERE relname = 'authorizations' AND seq_tup_read + idx_tup_fetch >= 100`,
      );
      return table;
    });
    expect(rowsScanned).toBeLessThan(100);
  }));

describe('a record that cannot be decrypted', () => {
  const damage = (service, { id }, bytes) =>
    sql(service, `UPDATE authorizations SET sealed_tokens = ${bytes} WHERE id = $1`, [id]);
  const warnedOf = (service) =>
    logsOf(service)
      .filter(({ msg }) => msg.includes('cannot be decrypted'))
      .map(({ authorizationId }) => authorizationId)
      .sort();

  it('is reported, and stops neither the start nor the re-encryption of the rest', () =>
    withService({ environment: { SERVE: 'internal' } }, async (first) => {
      const [oldKey, newKey] = [first.credentials.encryptionKey, generateEncryptionKey()];
      const bothKeys = { TOKEN_ENCRYPTION_KEYS: `${newKey},${oldKey}` };
      const onlyNewKey = { TOKEN_ENCRYPTION_KEYS: newKey };
      const [altered, emptied] = await times(5, () => first.bind());
      const damagedIds = [altered.id, emptied.id].sort();
      await damage(first, altered, `sealed_tokens || 'x'`);
      await damage(first, emptied, `''`);
      expect(await withInstance(first, {}, warnedOf)).toEqual(damagedIds);

      const { code, stdout, stderr } = await cli(['reencrypt'], {
        ...first.environment,
        ...bothKeys,
      });
      expect([code, stdout]).toEqual([1, expect.stringContaining('Re-encrypted 3.')]);
      expect(stderr.match(/[\da-f-]{36}/g).sort()).toEqual(damagedIds);

      // Only the damaged records are left on the old key.
      expect(await withInstance(first, bothKeys, warnedOf)).toEqual(damagedIds);
      expect(await withInstance(first, onlyNewKey, warnedOf)).toEqual(damagedIds);
      expect(await cli(['doctor'], { ...first.environment, ...onlyNewKey })).toMatchObject({
        code: 0,
        stdout: expect.stringMatching(new RegExp(`warn +stored tokens[^]*${altered.id}`)),
      });

      await damage(first, altered, 'substr(sealed_tokens, 1, length(sealed_tokens) - 1)');
      await expect(withInstance(first, onlyNewKey, warnedOf)).rejects.toThrow('need the key');
    }));

  it('harms no other record in a list, an import, a bulk revocation or the notices', () =>
    withService({}, async (service) => {
      const accessTokenExpiryTime = '2099-01-01T00:00:00Z';
      const bind = () =>
        service.bind({ ...CONSENT, accessTokenExpiryTime, refreshToken: undefined });
      const [damaged, sound] = await times(2, bind);
      await damage(service, damaged, `''`);

      const list = await service.asCustomer('c1', 'GET', '/wallet/v1/authorizations');
      expect(list.body.items).toHaveLength(2);

      const tokens = [damaged.accessToken, sound.accessToken, 'imported'];
      const rows = tokens.map((accessToken) => ({
        ...CONSENT,
        accessToken,
        accessTokenExpiryTime,
      }));
      const file = join(folder, 'records.jsonl');
      writeFileSync(file, rows.map((row) => JSON.stringify(row)).join('\n'));
      expect(await cli(['import', file], service.environment)).toMatchObject({ code: 0 });
      expect((await service.check('imported')).active).toBe(true);

      expect((await revokeAll(service, { customerId: 'c1' })).body.revoked).toBe(3);
      expect((await service.check(damaged.accessToken)).reason).toBe('REVOKED');
      await until(() => service.alipay.notices.length === 2);
      expect(service.alipay.notices.map(({ accessToken }) => accessToken).sort()).toEqual(
        tokens.slice(1).sort(),
      );
    }));

  it('does not make the key look wrong when many such records come first', () =>
    withService({ environment: { SERVE: 'internal' } }, async (service) => {
      for (let n = 0; n < 4; n++) await times(30, () => service.bind());
      await sql(service, `UPDATE authorizations SET sealed_tokens = ''`);
      await times(30, () => service.bind());

      expect(await withInstance(service, {}, warnedOf)).not.toEqual([]);
    }));
});

it('signs with a new key and version of ours', () => {
  const { privateKey, publicKey } = generateRsaKeys();
  return withService(
    { environment: { MPP_PRIVATE_KEY: privateKey, MPP_KEY_VERSION: '2' } },
    async (service) => {
      service.alipay.signer.trust(publicKey);
      await service.cancelToken(await service.bind());
      await service.settle();

      expect(service.alipay.notices).toHaveLength(1);
      expect(service.alipay.exchanges.at(-1).signature).toContain('keyVersion=2');
    },
  );
});
