import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { ImportService } from '../../../src/modules/import';
import { generateSecret } from '../../../src/platform';
import { BIN, caseFile, cli, findByToken, useFolder, useService } from '../../support';

export const HEADER =
  'customerId,authClientId,referenceMerchantId,merchantName,accessToken,accessTokenExpiryTime';
export const TIME = '2099-01-31T02:00:00.000Z';
export const ENDED = '2023-04-05T06:07:08.000Z';

export const row = (
  token,
  { customer = '2188120000000001', name = 'Café Zoë', time = TIME } = {},
) => `${customer},m1,r1,${name},${token},${time}`;

export const lines = (...all) => `${all.join('\n')}\n`;
export const secrets = (length) => Array.from({ length }, () => generateSecret());

export const jsonRow = (accessToken, more = {}) =>
  JSON.stringify({
    customerId: 'c1',
    authClientId: 'm1',
    referenceMerchantId: 'r1',
    merchantName: 'Shop',
    accessToken,
    accessTokenExpiryTime: TIME,
    ...more,
  });

/** A service for the tests of a file, with ways to import into it and to see the result. */
export function useImporter(assign?, serviceOptions = {}) {
  let service;
  useService((started) => {
    service = started;
    assign?.(started);
  }, serviceOptions);
  const folder = useFolder();

  function save(content) {
    const path = join(folder, generateSecret());
    writeFileSync(path, content);
    return path;
  }

  async function importing(content, options = {}) {
    const problems = [];
    const tally = await service.app.get(ImportService).import(save(content), 'test', options, {
      opened() {},
      found() {},
      warned() {},
      progressed() {},
      refused: (bad) =>
        problems.push(
          ...bad.problems.map(({ field, message }) => `${bad.line} ${field} ${message}`),
        ),
    });
    return { ...tally, problems };
  }

  function start(args) {
    const env = { PATH: process.env.PATH, ...service.environment };
    return spawn(process.execPath, [BIN, ...args], { env, cwd: tmpdir() });
  }

  /** Runs the command. With `input` for its standard input, it runs in a new process. */
  async function run(args, input = undefined) {
    if (input === undefined) return cli(args, service.environment);
    const child = start(args);
    child.stdin.on('error', () => undefined).end(input);
    const [stdout, stderr, [code]] = await Promise.all([
      text(child.stdout),
      text(child.stderr),
      once(child, 'close'),
    ]);
    return { code, stdout, stderr };
  }

  const recordOf = async (token) => caseFile(service, await findByToken(service, token));
  const stateOf = async (token) => (await service.check(token)).reason ?? 'LIVE';
  const statesOf = (tokens) => Promise.all(tokens.map(stateOf));
  return { folder, save, importing, start, run, recordOf, stateOf, statesOf };
}
