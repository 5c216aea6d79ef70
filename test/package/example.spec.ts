// Runs the example project on each version of Nest. Each runs on this Node, and also on the one
// that TEST_OTHER_NODE names.

import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { useFolder } from '../support';
import { copyExample, install, MANIFEST, pack, run, TARBALL, whileRunning } from './consumer';
import { expectInboxToWork, withSurroundings } from './deployment';

const NEST_PACKAGES = Object.keys(MANIFEST.acceptDependencies);
const NODES = [process.execPath, process.env.TEST_OTHER_NODE].filter(Boolean).map((node) => ({
  node,
  major: parseInt(execFileSync(node, ['--print', 'process.versions.node'], { encoding: 'utf8' })),
  environment: { PATH: dirname(node) + delimiter + process.env.PATH },
}));

const root = useFolder();
let tarball;
beforeAll(async () => (tarball = await pack(root)));

describe.each([
  { nest: 11, named: [], nestsOwnWarnings: [] },
  {
    nest: 12,
    named: [...NEST_PACKAGES, '@nestjs/testing'].map((name) => `${name}@12`),
    // @nestjs/common and Fastify bring these, which ask for Node 22, with or without our package.
    nestsOwnWarnings: ['file-type', 'cookie'],
  },
])('the example on Nest $nest', ({ nest, named, nestsOwnWarnings }) => {
  const folder = join(root, `nest-${nest}`);
  let engineWarnings: string[];

  beforeAll(async () => {
    await copyExample(tarball, folder);
    engineWarnings = await install(folder, `./${TARBALL} ${named.join(' ')}`);
    await run('npx --no nest generate resource offers --type rest --crud', folder);
    await run('npm run build', folder);
  });

  it('adds no engine warning', () => {
    expect(engineWarnings.filter((name) => !nestsOwnWarnings.includes(name))).toEqual([]);
  });

  it('has one copy of Nest and TypeORM', async () => {
    const names = [...NEST_PACKAGES, 'typeorm'];
    const copies = await run(`npm ls --parseable ${names.join(' ')}`, folder);
    const core = readFileSync(join(folder, 'node_modules/@nestjs/core/package.json'), 'utf8');

    expect(copies.trim().split('\n')).toHaveLength(names.length);
    expect(parseInt(JSON.parse(core).version)).toBe(nest);
  });

  describe.each(NODES)('on Node $major', ({ node, major, environment }) => {
    // Nest 12 is made of ES modules, which Jest can only require on Node 24.
    if (nest === 11 || major >= 24) {
      it('passes its own tests', async () => {
        expect(await run('npm test', folder, environment)).toMatch(/Tests: +7 passed, 7 total/);
      });
    }

    it('plays the demo', async () => {
      const output = await run('node dist/main.js demo', folder, environment);
      expect(output).toMatch(/\d\d passed, 0 failed/);
    });

    it("migrates, and serves our routes and the team's", () =>
      withSurroundings(async ({ settings, callersOf }) => {
        await run('node dist/main.js migrate', folder, { ...environment, ...settings });
        await whileRunning(folder, [node, 'dist/main.js', 'serve'], settings, async ({ url }) => {
          const get = async (path) => (await fetch(url + path)).text();

          await expectInboxToWork(callersOf(url));
          expect(await get('/offers/7')).toBe('This action returns a #7 offer');
          expect(JSON.parse(await get('/docs-json')).paths).toHaveProperty(['/wallet/v1/inbox']);
          expect(await get('/docs/swagger-ui.css')).toContain('.swagger-ui');
        });
      }));
  });

  it('runs the sandbox with the generated resource', () =>
    whileRunning(folder, [process.execPath, 'dist/main.js', 'sandbox'], {}, async ({ url }) => {
      expect(await (await fetch(`${url}/offers/7`)).text()).toBe('This action returns a #7 offer');
    }));
});
