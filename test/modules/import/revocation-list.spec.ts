import { randomUUID } from 'node:crypto';
import { gzipSync } from 'node:zlib';
import { encode } from 'iconv-lite';
import { RevocationListService } from '../../../src/modules/import';
import { generateSecret } from '../../../src/platform';
import { noticesOf, times } from '../../support';
import { lines, useImporter } from './importing';

let service;
const { save, run, stateOf, statesOf } = useImporter((started) => (service = started));

const revoke = (args, input = undefined) =>
  run(['revoke', '--reason', 'Restored', '--file', ...args], input);

it.each([
  ['a plain list', (values) => lines(...values)],
  ['Notepad', (values) => `\uFEFF${values.join(' \r\n\r\n')}`],
  ['PowerShell', (values) => encode(lines('Id', '--', ...values), 'utf-16le', { addBOM: true })],
  [
    'a spreadsheet',
    (values) => lines('sep=;', 'Access Token;;', ...values.map((value) => `"${value}";;`), ';;'),
  ],
  [
    'psql',
    (values) => lines('  id  ', '------', ...values.map((value) => ` ${value}`), '(2 rows)'),
  ],
  [
    'mysql',
    (values) =>
      lines('+--+', '| token |', '+--+', ...values.map((value) => `| ${value} |`), '+--+'),
  ],
  [
    'SQL Server',
    ([id, token]) => lines(`{${id.toUpperCase()}}`, `'${token}',`, '# checked by desk 4'),
  ],
  [
    'a table',
    (values) => lines('```csv', 'note,id', ...values.map((value) => `"a, b",${value}`), '```'),
  ],
  ['jq', (values) => JSON.stringify(values, null, 2)],
  ['gzip', (values) => gzipSync(lines(...values))],
])('revokes the ids and tokens of a list from %s', async (_, write) => {
  const [one, other] = await times(2, () => service.bind());
  const observer = { unknown() {}, refused() {}, progressed() {} };
  const revocation = { source: 'BACK_OFFICE', actor: 'test', reason: 'listed' };
  const file = save(write([one.id, other.accessToken]));

  expect(
    await service.app.get(RevocationListService).revokeAll(file, revocation, false, observer),
  ).toEqual({ revoked: 2, alreadyRevoked: 0, unknown: 0, refused: 0 });
  expect(await statesOf([one.accessToken, other.accessToken])).toEqual(['REVOKED', 'REVOKED']);
});

it('counts on a dry run, names lines and ids, and never shows a token', async () => {
  const [twice, replaced, ended, unread] = await times(4, () => service.bind());
  const uuidToken = await service.bind({ accessToken: randomUUID() });
  const unknown = generateSecret();
  await service.refresh(replaced);
  await service.cancelToken(ended);
  const list = lines(
    twice.id,
    twice.accessToken,
    replaced.accessToken,
    uuidToken.accessToken,
    ended.id,
    unknown,
    `${unread.accessToken},Shop`,
  );
  const counts = 'Already revoked 2, not on record 1, refused 1.';

  const dry = await revoke(['-', '--dry-run'], list);
  expect(dry).toMatchObject({ code: 1, stdout: `Dry run: would revoke 3.\n${counts}\n` });
  expect(await stateOf(twice.accessToken)).toBe('LIVE');

  const { code, stdout, stderr } = await revoke([save(list)]);
  expect([code, stdout]).toEqual([1, expect.stringMatching(`^Revoked 3. .*\n${counts}`)]);
  expect(stderr).toMatch(/line 6: no authorization.*\nline 7: value is not one id/);
  for (const { id } of [twice, replaced, uuidToken]) {
    expect(stderr).toContain(`"revokedId":"${id}"`);
  }
  for (const { accessToken } of [twice, replaced, uuidToken, unread, { accessToken: unknown }]) {
    expect(dry.stderr + stdout + stderr).not.toContain(accessToken);
  }
  await service.settle();
  expect(noticesOf(service, twice)).toMatchObject([{ reason: 'Restored' }]);
});

it('holds against a listed token that arrives later', async () => {
  const accessToken = generateSecret();
  await revoke(['-'], accessToken);
  await service.bind({ accessToken });
  await service.settle();

  expect(await stateOf(accessToken)).toBe('REVOKED');
  expect(noticesOf(service, { accessToken })).toMatchObject([{ reason: 'Restored' }]);
});

it('exits with 0 for a list that is all known, and 2 for no list', async () => {
  expect((await revoke(['-'], (await service.bind()).id)).code).toBe(0);
  expect(await revoke(['-'], '')).toMatchObject({ code: 2, stderr: 'The file is empty.\n' });
});
