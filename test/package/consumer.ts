// Does what a team does with the package, in folders outside this checkout.

import { exec } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { removeSandboxDatabases } from '../support/sandbox-databases';
import { ServerProcess } from '../support/server-process';

export const CHECKOUT = join(__dirname, '../..');
export const MANIFEST = JSON.parse(readFileSync(join(CHECKOUT, 'package.json'), 'utf8'));
export const TARBALL = `${MANIFEST.name}-${MANIFEST.version}.tgz`;

// A team has neither our test server nor the variables that `npm run` sets for this checkout.
const TEAM_ENVIRONMENT = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(TEST_DATABASE_URL|npm_(package|lifecycle|config_local_prefix))/.test(name),
  ),
);

/** Runs a shell command, and returns what it printed. A failure's message includes that output. */
export async function run(command: string, cwd: string, environment = {}): Promise<string> {
  const options = { cwd, env: { ...TEAM_ENVIRONMENT, ...environment }, maxBuffer: Infinity };
  try {
    return (await promisify(exec)(`${command} 2>&1`, options)).stdout;
  } catch (error) {
    throw new Error(error.message + error.stdout, { cause: error });
  }
}

/** Packs the checkout into `folder`, and returns the tarball's path. */
export async function pack(folder: string): Promise<string> {
  await run(`npm pack --silent --pack-destination "${folder}"`, CHECKOUT);
  return join(folder, TARBALL);
}

/** Makes `folder` a copy of the example in the tarball, with the tarball beside its package.json. */
export async function copyExample(tarball: string, folder: string): Promise<void> {
  cpSync(tarball, join(folder, TARBALL));
  await run(`tar -xzf ${TARBALL} --strip-components=3 package/examples/inbox`, folder);
}

/** Runs `npm install`, and returns the packages that npm says need another version of Node. */
export async function install(folder: string, args: string): Promise<string[]> {
  mkdirSync(folder, { recursive: true });
  if (!existsSync(join(folder, 'package.json'))) writeFileSync(join(folder, 'package.json'), '{}');
  const output = await run(`npm install --prefer-offline --no-audit ${args}`, folder);
  return [...output.matchAll(/EBADENGINE +package: '(.+)@/g)].map(([, name]) => name);
}

export async function whileRunning(cwd, command, environment, work) {
  const launch = (PORT) => ({ command, cwd, env: { ...environment, PORT } });
  const server = new ServerProcess(join(cwd, 'output.log'), launch);
  try {
    await work(await server.start());
  } catch (error) {
    console.error(`The server's last output was:\n${server.log().slice(-2000)}`);
    throw error;
  } finally {
    await server.stop('SIGTERM');
    removeSandboxDatabases(join(cwd, '.sandbox'));
  }
}
