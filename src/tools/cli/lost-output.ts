import { fstatSync, writeFileSync } from 'node:fs';
import { codeOf, messageOf } from '../../platform';
import { EXIT, printError } from './terminal';

/** A reader such as `head` may leave early, and then it wants no more output. */
const READER_LEFT = ['EPIPE', 'ECONNRESET'];

/**
 * Makes a command fail if its output cannot be written, as on a full disk. The command still
 * finishes its work, because a revocation must not stop half-way over a lost line.
 */
export function failOnLostOutput(): void {
  let failure: unknown;
  for (const stream of [process.stdout, process.stderr]) {
    if (fstatSync(stream.fd).isFile()) writeWholeChunks(stream);
    stream.on('error', (error) => {
      if (!READER_LEFT.includes(codeOf(error) ?? '')) failure ??= error;
    });
  }
  process.once('beforeExit', () => {
    if (!failure) return;
    process.exitCode = EXIT.cannotRun;
    printError(
      `The output is incomplete, because it could not be written (${messageOf(failure)}). ` +
        'Do not use it. Any change that the command made has taken effect.',
    );
  });
}

/** When a file has room for only part of a chunk, Node's stream drops the rest without an error. */
function writeWholeChunks(stream: NodeJS.WriteStream & { fd: number }): void {
  stream._write = (chunk: Buffer, _encoding, done) => {
    try {
      writeFileSync(stream.fd, chunk);
    } catch (error) {
      done(error as Error);
      return;
    }
    done();
  };
}
