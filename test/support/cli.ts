import { execFile } from 'node:child_process';
import { openSync } from 'node:fs';
import { devNull, tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import { runCli } from '../../src';

export const BIN = join(__dirname, '../../bin/mpp-auth.js');

/** Runs a command in a new process. Use it for servers, `.env`, and commands that run side by side. */
export function cliProcess(args, environment, cwd = tmpdir(), program = BIN) {
  const env = { PATH: process.env.PATH, ...environment };
  return new Promise((resolve) => {
    execFile(process.execPath, [program, ...args], { env, cwd }, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    );
  });
}

// The command asks whether its output is a file, so the stand-ins need a descriptor.
const fd = openSync(devNull, 'w');

/** Runs a command in this process, which saves a second. Only one can run at a time. */
export async function cli(args, environment, options = {}) {
  if (process.stdout.fd === fd) throw new Error('Another command is running. Use cliProcess.');
  const [stdout, stderr] = [0, 1].map(() => Object.assign(new PassThrough(), { fd }));
  const output = Promise.all([text(stdout), text(stderr)]);
  const standIns = [
    jest.replaceProperty(process, 'argv', ['node', 'mpp-auth', ...args]).restore,
    jest.spyOn(process, 'stdout', 'get').mockReturnValue(stdout).mockRestore,
    jest.spyOn(process, 'stderr', 'get').mockReturnValue(stderr).mockRestore,
    jest.spyOn(process, 'exit').mockImplementation((code) => (process.exitCode = code)).mockRestore,
  ];
  try {
    await runCli({ environment, ...options });
    stdout.end();
    stderr.end();
    const [out, err] = await output;
    return { code: process.exitCode ?? 0, stdout: out, stderr: err };
  } finally {
    for (const restore of standIns) restore();
    process.exitCode = undefined;
    process.removeAllListeners('beforeExit');
  }
}
