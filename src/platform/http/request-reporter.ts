import { Injectable } from '@nestjs/common';
import type { DomainError } from '../errors';
import { Log, Metrics, stdout } from '../observability';
import { areaOf } from './request';

const OUR_FAILURES = ['OVERLOADED', 'TIMEOUT', 'DATABASE_UNAVAILABLE'];

/** The results that alerts watch. Each starts at 0, or Prometheus would miss the first increase. */
const WATCHED_RESULTS = {
  aps: [
    ...['UNKNOWN_EXCEPTION', 'REQUEST_TRAFFIC_EXCEED_LIMIT'],
    ...['INVALID_SIGNATURE', 'INVALID_CLIENT', 'ACCESS_DENIED', 'PARAM_ILLEGAL'],
  ],
  wallet: OUR_FAILURES,
  internal: OUR_FAILURES,
  other: [],
};

interface AnsweredRequest {
  requestId: string;
  traceId?: string;
  /** The method and the route's pattern. The URL is never reported, because it may hold a token. */
  api: string;
  caller?: string;
  status: number;
  startedAt: number;
  resultCode?: string;
  logFields?: object;
  error?: DomainError;
}

/** Writes the log line and updates the metrics for each answered request. */
@Injectable()
export class RequestReporter {
  private readonly results;
  private readonly durations;

  constructor(
    private readonly log: Log,
    metrics: Metrics,
  ) {
    this.results = metrics.counter({
      name: 'mpp_requests_total',
      help: 'Requests answered, by route and result code.',
      labelNames: ['api', 'result'],
    });
    // A call to an unknown API matches no route.
    this.results.inc({ api: 'unknown', result: 'NO_INTERFACE_DEF' }, 0);
    this.durations = metrics.histogram({
      name: 'mpp_request_duration_seconds',
      help: 'Time to answer, by route.',
      labelNames: ['api'],
      buckets: [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5],
    });
    metrics.counter({
      name: 'mpp_log_lines_dropped_total',
      help: 'Log lines that were dropped because nothing was reading standard output.',
      collect() {
        this.reset();
        this.inc(stdout.droppedLines);
      },
    });
  }

  addRoute(method: string, route: string): void {
    for (const result of WATCHED_RESULTS[areaOf(route)]) {
      this.results.inc({ api: `${method} ${route}`, result }, 0);
    }
  }

  report(request: AnsweredRequest): void {
    const elapsedMs = performance.now() - request.startedAt;
    const { requestId, traceId, api, caller, status, resultCode, error } = request;
    const result = resultCode ?? error?.code ?? (status < 400 ? 'OK' : 'ERROR');
    this.results.inc({ api, result });
    this.durations.observe({ api }, elapsedMs / 1000);

    const line = {
      requestId,
      trace_id: traceId,
      api,
      caller,
      status,
      result,
      ms: Math.round(elapsedMs),
      ...request.logFields,
    };
    if (!error) {
      this.log.root[api.includes(' /health/') ? 'debug' : 'info'](line, 'request');
      return;
    }
    const { diagnosis, cause } = error.options;
    const level = error.kind === 'internal' || error.kind === 'unavailable' ? 'error' : 'warn';
    this.log.root[level]({ ...line, detail: error.message, diagnosis, error: cause }, 'request');
  }
}
