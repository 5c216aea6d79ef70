import { PAST, sql } from '../../support';
import { ENDED, jsonRow, lines, secrets, useImporter } from './importing';

let service;
const { importing, recordOf, run, save } = useImporter((started) => (service = started));
const HEADING = 'difference,line,authorizationId';

it('finds no difference in a file that has been imported, with the reading options of import', async () => {
  const file = lines(jsonRow('a', { state: 'ON' }), jsonRow('b', { state: 'OFF' }));
  const status = ['ON=live', 'OFF=revoked'];
  await importing(file, { status });
  await service.bind({ accessTokenExpiryTime: PAST, refreshTokenExpiryTime: PAST });

  const flags = status.flatMap((meaning) => ['--status', meaning]);
  expect(await run(['reconcile', '-', ...flags], file)).toMatchObject({
    code: 0,
    stdout: lines(HEADING),
  });
  await service.cancelToken({ accessToken: 'a' });
});

it('lists each kind of difference by line and id, prints no token, and changes nothing', async () => {
  const [same, endedHere, endedThere, onlyHere, stale, onlyThere, early, newer] = secrets(8);
  const stored = [same, endedHere, endedThere, onlyHere].map((token) => jsonRow(token));
  await importing(lines(...stored, jsonRow(stale, { refreshToken: 'kept' })));
  for (const accessToken of [endedHere, early]) await service.cancelToken({ accessToken });
  await service.settle();
  const contents = () =>
    Promise.all(
      ['authorizations', 'tokens', 'events', 'early_cancellations'].map((table) =>
        sql(service, `TABLE ${table}`),
      ),
    );
  const before = await contents();

  const file = lines(
    jsonRow(same),
    jsonRow(endedHere),
    jsonRow(endedThere, { revokedAt: ENDED }),
    jsonRow(onlyThere),
    jsonRow(early),
    jsonRow(newer, { refreshToken: 'kept' }),
    jsonRow(''),
  );
  const { code, stdout, stderr } = await run(['reconcile', save(file)]);

  const idOf = async (token) => (await recordOf(token)).id;
  expect(stdout).toBe(
    lines(
      HEADING,
      `LIVE_IN_FILE_ENDED_HERE,2,${await idOf(endedHere)}`,
      `ENDED_IN_FILE_LIVE_HERE,3,${await idOf(endedThere)}`,
      'ONLY_IN_FILE,4,',
      'LIVE_IN_FILE_ENDED_HERE,5,',
      `OTHER_TOKEN_HERE,6,${await idOf(stale)}`,
      `ONLY_HERE,,${await idOf(onlyHere)}`,
    ),
  );
  expect(code).toBe(1);
  expect(stderr).toContain('line 7: accessToken');
  expect(await contents()).toEqual(before);
});

it('counts expiry as an end on either side, and lists a token that would debit differently', async () => {
  const EXPIRED = { accessTokenExpiryTime: PAST };
  const cases = [
    // What is stored here, what the file says, and the difference.
    [EXPIRED, {}, 'LIVE_IN_FILE_ENDED_HERE'],
    [{}, EXPIRED, 'ENDED_IN_FILE_LIVE_HERE'],
    [EXPIRED, EXPIRED],
    [EXPIRED, { revokedAt: ENDED }],
    [{ revokedAt: ENDED }, EXPIRED],
    [{ revokedAt: ENDED }, { ...EXPIRED, refreshToken: 'r1' }, 'LIVE_IN_FILE_ENDED_HERE'],
    [{ ...EXPIRED, refreshToken: 'r2' }, { revokedAt: ENDED }, 'ENDED_IN_FILE_LIVE_HERE'],
    [{ refreshToken: 'r3' }, { ...EXPIRED, refreshToken: 'r3' }, 'OTHER_DETAILS_HERE'],
    [{}, { customerId: 'c2' }, 'OTHER_DETAILS_HERE'],
    [{}, { authClientId: 'm2' }, 'OTHER_DETAILS_HERE'],
    [{}, { merchantName: 'Renamed' }],
  ];
  const tokens = secrets(cases.length);
  const fileOf = (side) => lines(...cases.map((each, n) => jsonRow(tokens[n], each[side])));
  await importing(fileOf(0));

  const { stdout } = await run(['reconcile', save(fileOf(1))]);
  expect(stdout.match(/^\w+,\d+/gm)).toEqual(
    cases.flatMap(([, , kind], n) => (kind ? `${kind},${n + 1}` : [])),
  );
});

it('names a newer token that an import shows for a record that is revoked here', async () => {
  const [old, live, revoked, refreshToken] = secrets(4);
  await importing(lines(jsonRow(old, { refreshToken })));
  await service.cancelToken({ accessToken: old });

  const file = lines(
    jsonRow(live, { refreshToken }),
    jsonRow(revoked, { refreshToken, revokedAt: ENDED }),
  );
  for (let n = 0; n < 2; n++) {
    expect(await importing(file)).toMatchObject({ existing: 2, problems: [] });
  }
  await service.settle();
  const named = service.alipay.notices.map(({ accessToken }) => accessToken);
  expect(named.filter((token) => [old, live, revoked].includes(token)).sort()).toEqual(
    [old, live, revoked].sort(),
  );
});
