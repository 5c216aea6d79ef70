import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { BIN, cli, cliProcess, useFolder, useService, withService } from '../../support';

let service;
useService((started) => (service = started));
const folder = useFolder();

describe('a command line that is not clear', () => {
  const purge = { usage: 'purge', description: '', options: { '--id <id>': '' }, run() {} };
  /** With no settings, no command gets far. */
  const errorOf = async (...args) => (await cli(args, {}, { commands: [purge] })).stderr;

  it.each([
    ['revoke --customer a --customer b --reason x', '--customer can be given only once'],
    ['revoke --file a --file=b --reason x', '--file can be given only once'],
    ['deliveries replay --subscriber a --subscriber b', '--subscriber can be given only once'],
    ['purge --id a --id b', '--id can be given only once'],
    ['revoke --merchant m --reason --dry-run', '--reason needs a value'],
    ['revoke --merchant m --reason x --operator --customer=c', '--operator needs a value'],
    ['revoke --id= --reason x', '--id must not be empty'],
    ['deliveries retire ', '<subscriber> must not be empty'],
    ['revoke --id a b --reason x', 'too many arguments'],
    ['customer erase a b --reason x', 'too many arguments'],
  ])('is refused: %s', async (line, message) => {
    expect(await errorOf(...line.split(' '))).toContain(message);
  });

  it.each([
    'import - --ignore a --ignore b --timezone -05:00',
    'revoke --id a --id a --dry-run --dry-run --reason=--',
    'purge --id=',
  ])('does not include %s', async (line) => {
    expect(await errorOf(...line.split(' '))).toContain('DATABASE_URL is required');
  });

  it('revokes nothing, and exits with 2', async () => {
    const [a, b] = [await service.bind(), await service.bind()];
    const args = ['revoke', '--id', a.id, '--id', b.id, '--reason', 'Complaint'];

    expect(await cliProcess(args, service.environment)).toMatchObject({ code: 2, stdout: '' });
    expect((await service.check(b.accessToken)).active).toBe(true);
  });
});

describe('output', () => {
  /** In `script`, "$@" is the command. */
  async function inShell(script, args, onStart = (child) => child) {
    const options = { cwd: folder, env: { PATH: process.env.PATH, ...service.environment } };
    const child = spawn('sh', ['-c', script, 'sh', process.execPath, BIN, ...args], options);
    onStart(child);
    const [stderr, [code]] = await Promise.all([child.stderr.toArray(), once(child, 'exit')]);
    return { code, stderr: stderr.join('') };
  }
  const INCOMPLETE = { code: 2, stderr: expect.stringContaining('The output is incomplete') };

  it('fails keygen if none of it can be written', async () => {
    expect(await inShell('"$@" > /dev/full', ['keygen'])).toEqual(INCOMPLETE);
  });

  it('fails an export if the file has room for only a part', async () => {
    const args = ['customer', 'export', (await service.bind()).customerId];

    expect(await inShell('ulimit -f 1; "$@" > export.json', args)).toEqual(INCOMPLETE);
    expect(readFileSync(join(folder, 'export.json'), 'utf8')).toMatch(/^\{/);
  });

  it('may be left unread', async () => {
    const { id, accessToken } = await service.bind();
    const args = ['revoke', '--id', id, '--reason', 'Complaint'];

    expect((await inShell('"$@"', args, (child) => child.stdout.destroy())).code).toBe(0);
    expect((await service.check(accessToken)).reason).toBe('REVOKED');
  });
});

describe('an expected failure gets advice, and no stack', () => {
  const advice = (text) => ({ code: 2, stderr: expect.stringMatching(`^[^\n]*${text}[^\n]*\n$`) });

  it('when .env is a folder, as Docker makes it for a mount of a missing file', async () => {
    mkdirSync(join(folder, 'mounted/.env'), { recursive: true });

    expect(await cliProcess(['migrate'], {}, join(folder, 'mounted'))).toMatchObject(
      advice('Check the path'),
    );
  });

  it('when HOST cannot be listened on', async () => {
    // A link-local address needs the name of an interface, so the kernel refuses this one.
    expect(await cliProcess(['serve'], { ...service.environment, HOST: 'fe80::1' })).toMatchObject(
      advice('HOST must be an address of this machine'),
    );
  });
});

it('has an erasure count what it waits for, beyond the first few', () =>
  withService({ environment: { SERVE: 'public,internal' } }, async (idle) => {
    for (let n = 0; n < 8; n++) await idle.bind({ customerId: 'many' });
    const answer = await cli(['customer', 'erase', 'many', '--reason', 'Asked'], idle.environment);
    expect(answer.stdout).toMatch(/It waits for:\n( {2}Delivery .*\n){5} {2}And 3 more\.\n$/);
  }));
