import { randomUUID } from 'node:crypto';
import { Injectable, type OnModuleDestroy, type OnModuleInit } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyReply } from 'fastify';
import { Settings } from '../config/settings';
import { DomainError } from '../errors';
import { readBodies } from './body-reader';
import { areaOf, type HttpRequest } from './request';
import { RequestReporter } from './request-reporter';

/** Alipay+ waits 5 s for an answer, so every caller gets one before that. */
const REQUEST_DEADLINE_MS = 4500;

/** How long a request may go on starting batches of bulk work. */
export const BATCH_BUDGET_MS = 3000;

interface TrackedRequest extends HttpRequest {
  finish?: (status: number) => void;
}

/** Undefined in an app that has no HTTP server, such as a command's. */
export function fastifyOf(host: HttpAdapterHost): FastifyInstance | undefined {
  return (host as Partial<HttpAdapterHost>).httpAdapter?.getInstance<FastifyInstance>();
}

/** Admits each request within the limits, sees that it is answered in time, and drains at the end. */
@Injectable()
export class HttpLifecycle implements OnModuleInit, OnModuleDestroy {
  private readonly inFlight = { aps: 0, wallet: 0, internal: 0, other: 0 };
  private closing = false;

  constructor(
    private readonly host: HttpAdapterHost,
    private readonly settings: Settings,
    private readonly reporter: RequestReporter,
  ) {}

  onModuleInit(): void {
    const fastify = fastifyOf(this.host);
    if (!fastify) return;

    for (const property of ['caller', 'outcome', 'finish']) fastify.decorateRequest(property);
    readBodies(fastify);
    fastify.addHook('onRequest', (request, reply, done) => {
      done(this.admit(request, reply));
    });
    fastify.addHook('onSend', (request: TrackedRequest, reply, payload, done) => {
      // Otherwise a busy keep-alive connection would hold the server open.
      if (this.closing) reply.header('connection', 'close');
      request.finish?.(reply.statusCode);
      done(null, payload);
    });
  }

  async onModuleDestroy(): Promise<void> {
    const fastify = fastifyOf(this.host);
    if (!fastify) return;

    this.closing = true;
    const stragglers = setTimeout(() => {
      fastify.server.closeAllConnections();
    }, REQUEST_DEADLINE_MS + 500);
    await fastify.close();
    clearTimeout(stragglers);
  }

  private admit(request: TrackedRequest, reply: FastifyReply): DomainError | undefined {
    const started = performance.now();
    const given = request.headers['x-request-id'];
    request.id = typeof given === 'string' && /^[\w.:-]{1,64}$/.test(given) ? given : randomUUID();
    reply.header('x-request-id', request.id).header('cache-control', 'no-store');

    // Each kind of caller has its own allowance: stalled consultations cannot crowd out checks.
    const area = areaOf(request);
    const admitted = ++this.inFlight[area] <= this.settings.http.maxConcurrentRequests;
    const deadline = setTimeout(answerLate, REQUEST_DEADLINE_MS, request, reply);
    request.finish = (status) => {
      request.finish = undefined;
      clearTimeout(deadline);
      this.inFlight[area]--;
      this.reporter.report(request, status, performance.now() - started);
    };

    if (admitted) return undefined;
    return new DomainError('throttled', 'OVERLOADED', 'Too many requests at once. Try again.');
  }
}

function answerLate(request: TrackedRequest, reply: FastifyReply): void {
  if (reply.sent || reply.raw.headersSent) {
    // A handler that writes to the raw response never passes `onSend`.
    request.finish?.(reply.statusCode);
    return;
  }
  const message = 'The request took too long, and may or may not have taken effect. Try again.';
  reply.header('connection', 'close').send(new DomainError('unavailable', 'TIMEOUT', message));
}
