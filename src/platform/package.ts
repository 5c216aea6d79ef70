import { readFileSync } from 'node:fs';
import { join } from 'node:path';

const PACKAGE_ROOT = join(__dirname, '..', '..');

/** Where the build leaves the browser code of `web/`. */
export const WEB_ROOT = join(PACKAGE_ROOT, 'dist', 'web');

export const { version: VERSION } = JSON.parse(
  readFileSync(join(PACKAGE_ROOT, 'package.json'), 'utf8'),
) as { version: string };
