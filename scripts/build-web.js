// Bundles each page in web/ into dist/web. Types are checked by `npm run typecheck`.
const { execFileSync } = require('node:child_process');
const { cpSync, existsSync } = require('node:fs');
const { buildSync } = require('esbuild');
const { OLDEST } = require('./old-webviews');

const OLD_WEBVIEWS = [`chrome${OLDEST.webview_android}`, `ios${OLDEST.safari_ios}`];
const CURRENT_BROWSERS = ['chrome111', 'firefox115', 'safari16.4'];

const PAGES = {
  wallet: { entries: ['main.ts', 'wallet.css', '../shared/theme.css'], target: OLD_WEBVIEWS },
  console: { entries: ['main.tsx', 'console.css'] },
  sandbox: { entries: ['main.ts', 'sandbox.css'] },
  simulator: { entries: ['main.ts', 'simulator.css'] },
  'api-docs': { entries: ['main.ts'] },
};

for (const [page, { entries, target = CURRENT_BROWSERS }] of Object.entries(PAGES)) {
  const outdir = `dist/web/${page}`;
  cpSync(`web/${page}`, outdir, { recursive: true, filter: (path) => !/\.(tsx?|css)$/.test(path) });
  buildSync({
    entryPoints: entries.map((entry) => `web/${page}/${entry}`),
    entryNames: '[name]',
    outdir,
    target,
    // iOS 13 has it but for `[a, ...b] = c`, which lint refuses. esbuild would refuse all of it.
    supported: { destructuring: true },
    bundle: true,
    minify: true,
    format: 'esm',
    charset: 'utf8',
  });
}

// The console's types for the API. An image is built without docs/, and checks no types.
if (existsSync('docs/openapi.json')) {
  const generator = 'node_modules/openapi-typescript/bin/cli.js';
  execFileSync(process.execPath, [
    generator,
    'docs/openapi.json',
    '-o',
    'dist/web/api-schema.d.ts',
  ]);
}
