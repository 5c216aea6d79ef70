import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

const run = promisify(execFile);

/** Takes a real dump. The function that it gives restores the dump in place, statement by statement. */
export async function dump(url, file) {
  await run('pg_dump', ['--format=custom', '--compress=0', `--file=${file}`, url]);
  return () => run('pg_restore', ['--clean', `--dbname=${url}`, file]);
}
