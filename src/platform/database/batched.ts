import { DomainError } from '../errors';
import { bindToCurrentTrace } from '../observability';
import { isDatabaseOutage } from './outage';

interface BatchOptions {
  maxBatchSize?: number;
  /** While this many queries are running, new calls keep joining the next batch. */
  busyAt?: number;
  /** The longest that a call waits for a running query to end. */
  waitMs?: number;
}

/** For a query on a small pool. However many callers it has, it mostly takes one connection. */
export const ONE_AT_A_TIME: BatchOptions = { busyAt: 1, waitMs: 500 };

/** For a write that no request waits for. Calls are collected for a moment, and share a commit. */
export const SHARE_A_COMMIT: BatchOptions = { busyAt: 0, waitMs: 10 };

interface Call<Key, Value> {
  key: Key;
  resolve: (value: Value) => void;
  reject: (error: unknown) => void;
  /** A batch's query appears in the trace of its first caller. */
  serveInTrace: (calls: Call<Key, Value>[]) => Promise<void>;
}

/**
 * Turns a query for many keys into a function of one key. Calls that arrive together share a query.
 *
 * Nothing is cached, and a query starts only after the last of its calls, so each caller sees all
 * that was committed before it called. If the database refuses a batch, each key is tried alone,
 * so that one bad row fails only its own caller.
 */
export function batched<Key, Value>(
  query: (keys: readonly Key[]) => Promise<Value[]>,
  { maxBatchSize = 256, busyAt = Infinity, waitMs = 0 }: BatchOptions = {},
): (key: Key) => Promise<Value> {
  const waiting: Call<Key, Value>[] = [];
  let running = 0;
  let timer: NodeJS.Timeout | undefined;

  const serve = async (calls: Call<Key, Value>[]) => {
    try {
      const values = await query(calls.map(({ key }) => key));
      for (const [index, call] of calls.entries()) call.resolve(values[index] as Value);
    } catch (error) {
      const affectsEveryKey = isDatabaseOutage(error) || error instanceof DomainError;
      for (const call of calls) {
        if (affectsEveryKey || calls.length === 1) call.reject(error);
        else await serve([call]);
      }
    }
  };
  const startBatches = (limit = busyAt) => {
    while (waiting[0] && running < limit) {
      const { serveInTrace } = waiting[0];
      running++;
      void serveInTrace(waiting.splice(0, maxBatchSize)).then(() => {
        running--;
        startBatches();
      });
    }
    if (waiting.length > 0) timer ??= setTimeout(startBatches, waitMs, Infinity);
    else {
      clearTimeout(timer);
      timer = undefined;
    }
  };

  return (key) =>
    new Promise((resolve, reject) => {
      const call = { key, resolve, reject, serveInTrace: bindToCurrentTrace(serve) };
      if (waiting.push(call) === 1) setImmediate(startBatches);
    });
}

/** The same as `batched`, for work that gives its callers no result. */
export function batchedWork<Key>(
  work: (keys: readonly Key[]) => Promise<unknown>,
  options?: BatchOptions,
): (key: Key) => Promise<void> {
  return batched((keys) => work(keys).then(() => []), options);
}
