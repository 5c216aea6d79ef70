import { AsyncLocalStorage } from 'node:async_hooks';
import { type DestinationStream, type Logger, pino } from 'pino';
import { codeOf, messageOf } from '../errors';
import { redact } from './redact';
import { currentTraceId } from './tracing';

const requestLogger = new AsyncLocalStorage<Logger>();

/** The app's logger. A line has the id of the current request, and that of the current trace. */
export class Log {
  private constructor(readonly root: Logger) {}

  static to(output: DestinationStream, level: string): Log {
    const options = {
      level,
      timestamp: pino.stdTimeFunctions.isoTime,
      formatters: { level: (label: string) => ({ level: label }) },
      serializers: { error: describeError, err: describeError },
      hooks: { streamWrite: redact },
    };
    return new Log(pino(options, output));
  }

  get logger(): Logger {
    const logger = requestLogger.getStore() ?? this.root;
    const traceId = currentTraceId();
    return traceId ? logger.child({ trace_id: traceId }) : logger;
  }

  /** Makes `logger` the one that `handle`, and everything that it starts, writes to. */
  runWith(logger: Logger, handle: () => void): void {
    requestLogger.run(logger, handle);
  }

  info(fields: object | string, message?: string): void {
    this.logger.info(fields, message);
  }

  warn(fields: object | string, message?: string): void {
    this.logger.warn(fields, message);
  }

  error(fields: object | string, message?: string): void {
    this.logger.error(fields, message);
  }
}

/** The errors of drivers and HTTP clients carry their whole input, so only scalars are logged. */
function describeError(error: unknown, depth = 0): unknown {
  if (typeof error !== 'object' || error === null) return error;
  const { stack, cause } = error as Partial<Error>;
  const scalars = Object.entries(error).filter(([, value]) => typeof value !== 'object');
  return {
    ...Object.fromEntries(scalars),
    message: messageOf(error),
    code: codeOf(error),
    stack,
    cause: depth < 3 ? describeError(cause, depth + 1) : undefined,
  };
}
