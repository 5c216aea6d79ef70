import { join } from 'node:path';
import { removeHome } from '../../src/tools/sandbox/postgres-home';

/** Removing `folder` is not enough, because a sandbox that root starts may keep its data elsewhere. */
export function removeSandboxDatabases(folder) {
  for (const name of ['postgres', 'journal']) removeHome(join(folder, name));
}
