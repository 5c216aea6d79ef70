import { join } from 'node:path';
import { cliProcess, useService } from '../../support';

let service;
useService((started) => (service = started));

const PROGRAM = join(__dirname, 'team-program-with-module.js');
const doctor = (changes) =>
  cliProcess(['doctor'], { ...service.environment, ...changes }, undefined, PROGRAM);

it("starts a team's modules", async () => {
  expect(await doctor({ LOANS_URL: 'http://127.0.0.1:1' })).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/ok +your modules[^]*ok +stored tokens/),
  });
});

it("blames a team's module that cannot start, and not the stored tokens", async () => {
  expect(await doctor({})).toMatchObject({
    code: 1,
    stdout: expect.stringMatching(/FAIL +your modules .*LOANS_URL.*\nskip +stored tokens/),
  });
});

it("does not blame a team's module for a missing encryption key", async () => {
  await service.bind();
  const { code, stdout } = await doctor({
    LOANS_URL: 'http://127.0.0.1:1',
    TOKEN_ENCRYPTION_KEYS: `other:${'A'.repeat(43)}=`,
  });

  expect(code).toBe(1);
  expect(stdout.match(/^FAIL.*/gm)).toEqual([expect.stringMatching(/stored tokens .*Put it back/)]);
});
