import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import type { DomainError } from '../errors';
import { currentTraceId, nameRequestSpan } from '../observability';
import { Pacer } from '../pacer';
import {
  ConcurrencyLimiter,
  Overloaded,
  REQUEST_DEADLINE_MS,
  RequestTimedOut,
} from './concurrency-limiter';
import { sendError } from './error-response.filter';
import { errorOf, type HttpRequest, requestIdOf } from './request';
import { RequestReporter } from './request-reporter';
import type { RouteMarkers } from './route-markers';

/** Gives each request its id, its slot and its deadline, and reports it when it is answered. */
@Injectable()
export class RequestTracker {
  constructor(
    private readonly limiter: ConcurrencyLimiter,
    private readonly reporter: RequestReporter,
    private readonly pacer: Pacer,
  ) {}

  /** Returns an error if there is no slot for the request. `route` is the pattern that it matched. */
  start(
    request: HttpRequest,
    reply: FastifyReply,
    route?: string,
    { hasOwnSlots, isPriority }: RouteMarkers = {},
  ): DomainError | undefined {
    request.id = requestIdOf(request.headers);
    request.startedAt = performance.now();
    reply.header('x-request-id', request.id).header('cache-control', 'no-store');
    nameRequestSpan(request.method, route);
    const traceId = currentTraceId();
    if (isPriority) this.pacer.notePriorityRequest(request.startedAt);

    // Most routes share the slots of their area.
    const group = hasOwnSlots && route ? route : request.area;
    const hasSlot = this.limiter.tryAcquire(group);
    const deadline = setTimeout(timeOut, REQUEST_DEADLINE_MS, request, reply);
    const finish = (status: number) => {
      request.finish = undefined;
      clearTimeout(deadline);
      if (hasSlot) this.limiter.release(group);
      const { id: requestId, caller, startedAt, resultCode } = request;
      const api = route ? `${request.method} ${route}` : 'unknown';
      this.reporter.report({
        requestId,
        traceId,
        api,
        caller,
        status,
        startedAt,
        resultCode,
        logFields: request.logFields,
        error: errorOf(request),
      });
    };
    // V8 treats a function that is written straight into a property as long-lived. It would then
    // keep the whole request in memory, so the function gets a name of its own first.
    request.finish = finish;
    return hasSlot ? undefined : new Overloaded();
  }
}

function timeOut(request: HttpRequest, reply: FastifyReply): void {
  // A handler that writes to the raw response never reaches the `onSend` hook, which calls `finish`.
  if (reply.sent || reply.raw.headersSent) request.finish?.(reply.statusCode);
  else sendError(new RequestTimedOut(), reply.header('connection', 'close'));
}
