import type { LoggerService } from '@nestjs/common';
import { destination, type DestinationStream, type Level, type Logger, pino } from 'pino';
import { codeOf, messageOf } from './errors';

const NEST_START_UP = new Set<unknown>(['RoutesResolver', 'RouterExplorer', 'NestApplication']);

/** Writes one JSON object a line. Nest's own `Logger` is routed through it too. */
export class JsonLogger implements LoggerService {
  private readonly pino: Logger;

  constructor(level: string, output: DestinationStream = gatheringStdout()) {
    this.pino = pino(
      {
        level,
        timestamp: pino.stdTimeFunctions.isoTime,
        formatters: { level: (label) => ({ level: label }) },
        serializers: { error: describeError },
      },
      output,
    );
  }

  debug(message: unknown, ...extras: unknown[]): void {
    this.write('debug', message, extras);
  }

  log(message: unknown, ...extras: unknown[]): void {
    this.write(NEST_START_UP.has(extras.at(-1)) ? 'debug' : 'info', message, extras);
  }

  warn(message: unknown, ...extras: unknown[]): void {
    this.write('warn', message, extras);
  }

  error(message: unknown, ...extras: unknown[]): void {
    this.write('error', message, extras);
  }

  /** An extra is an object of fields, or one of Nest's strings: a stack, or the context. */
  private write(level: Level, message: unknown, extras: unknown[]): void {
    const fields: Record<string, unknown> = {};
    for (const extra of [message, ...extras]) {
      if (extra instanceof Error) fields.error = extra;
      else if (typeof extra === 'object') Object.assign(fields, extra);
      else if (typeof extra === 'string' && extra !== message) {
        fields[extra.includes('\n') ? 'stack' : 'context'] = extra;
      }
    }
    this.pino[level](fields, typeof message === 'string' ? message : undefined);
  }
}

let stdout: DestinationStream | undefined;

/** The lines of one turn of the event loop share a write, and the last ones go out at exit. */
function gatheringStdout(): DestinationStream {
  if (stdout) return stdout;
  const sink = destination({ sync: true });
  let lines = '';
  const flush = () => {
    if (lines) sink.write(lines);
    lines = '';
  };
  process.on('exit', flush);
  return (stdout = {
    write(line) {
      if (!lines) setImmediate(flush);
      lines += line;
    },
  });
}

/** Errors of drivers and HTTP clients carry their input, so only known parts are logged. */
function describeError(error: unknown): object {
  const { stack } = Object(error) as Partial<Error>;
  return { message: messageOf(error), code: codeOf(error), stack };
}
