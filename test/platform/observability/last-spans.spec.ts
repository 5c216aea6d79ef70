// The tracing set-up of the operations guide, exactly as it is printed there.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { BIN, cliProcess, until, useFolder, useService } from '../../support';

const CHECKOUT = join(__dirname, '../../..');
const folder = useFolder();

let service, env;
useService((started) => (service = started), { environment: { SERVE: 'internal' } });
beforeAll(() => {
  const guide = readFileSync(join(CHECKOUT, 'docs/guides/operations.md'), 'utf8');
  const [, setUp] = /```js\n([^`]*NodeTracerProvider[^`]*)```/.exec(guide);
  writeFileSync(join(folder, 'tracing.js'), setUp);
  env = {
    ...service.environment,
    LOG_LEVEL: 'info',
    NODE_OPTIONS: '--require ./tracing.js',
    NODE_PATH: join(CHECKOUT, 'node_modules'),
    // No batch is sent by its timer, however slow the machine is.
    OTEL_BSP_SCHEDULE_DELAY: '600000',
  };
});

it('sends the spans of the last requests when a server stops', async () => {
  const child = spawn(process.execPath, [BIN, 'serve'], { env, cwd: folder });
  let output = '';
  child.stdout.on('data', (text) => (output += text));
  try {
    const [, url] = await until(() => /"url":"(.+?)"/.exec(output), 90);
    await fetch(`${url}/health/live`);
  } finally {
    child.kill('SIGTERM');
  }

  expect(await once(child, 'close')).toEqual([0, null]);
  expect(output).toContain("name: 'GET /health/live'");
});

it('sends the spans of a command', async () => {
  const { id } = await service.bind();

  expect(
    await cliProcess(['revoke', '--id', id, '--reason', 'Complaint'], env, folder),
  ).toMatchObject({
    code: 0,
    stdout: expect.stringContaining('UPDATE authorizations'),
  });
});
