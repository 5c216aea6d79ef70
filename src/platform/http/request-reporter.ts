import { Injectable } from '@nestjs/common';
import { Counter, Histogram } from 'prom-client';
import { JsonLogger } from '../json-logger';
import { Metrics } from '../metrics';
import type { HttpRequest } from './request';

/** Gives each answered request its log line and its metrics. */
@Injectable()
export class RequestReporter {
  private readonly results: Counter<'api' | 'result'>;
  private readonly durations: Histogram<'api'>;

  constructor(
    private readonly logger: JsonLogger,
    metrics: Metrics,
  ) {
    this.results = new Counter({
      name: 'mpp_requests_total',
      help: 'Requests answered, by route and result code.',
      labelNames: ['api', 'result'],
      registers: [metrics],
    });
    this.durations = new Histogram({
      name: 'mpp_request_duration_seconds',
      help: 'Time to answer, by route.',
      labelNames: ['api'],
      buckets: [0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 5],
      registers: [metrics],
    });
  }

  report(request: HttpRequest, status: number, elapsedMs: number): void {
    // The route's pattern, never the URL: labels stay bounded, and a misplaced token stays out.
    const route = request.routeOptions.url;
    const api = route ? `${request.method} ${route}` : 'unknown';
    const { code: result = 'OK', error } = request.outcome ?? {};
    this.results.inc({ api, result });
    this.durations.observe({ api }, elapsedMs / 1000);

    const { id: requestId, caller } = request;
    const line = { requestId, api, caller, status, result, ms: Math.round(elapsedMs) };
    if (!error) {
      this.logger[route?.startsWith('/health/') ? 'debug' : 'log']('request', line);
      return;
    }
    const { diagnosis, cause } = error.options;
    const level = error.kind === 'internal' || error.kind === 'unavailable' ? 'error' : 'warn';
    this.logger[level]('request', { ...line, detail: error.message, diagnosis, error: cause });
  }
}
