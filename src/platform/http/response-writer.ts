import { Injectable } from '@nestjs/common';
import type { FastifyReply } from 'fastify';
import { Settings } from '../config';
import { failureOf, problemResponse } from './problem';
import type { HandlerOutcome, HttpRequest } from './request';

/** Builds the body of a response to Alipay+, and sets the reply's status and headers. */
type AlipayResponseWriter = (payload: unknown, reply: FastifyReply) => Promise<Buffer>;

type Send = (error: Error | null, body?: unknown) => void;

/**
 * The last step of every request, and what stops a team's filter, interceptor or middleware from
 * causing a false success. For a core route or an Alipay+ call, it ignores what they tried to send.
 * It sends the outcome that `@RecordsOutcome()` took from the handler, or else an error.
 */
@Injectable()
export class ResponseWriter {
  /** `AlipayResponder` sets this, because the platform may not import a module. */
  writeAlipayResponse?: AlipayResponseWriter;
  private readonly signing = new WeakSet<FastifyReply>();

  constructor(private readonly settings: Settings) {}

  isAlipayCall({ area, isManaged = false }: HttpRequest): boolean {
    return isManaged && area === 'aps' && this.settings.serve.has('public');
  }

  /** Called from Fastify's `onSend` hook. */
  write(request: HttpRequest, reply: FastifyReply, payload: unknown, send: Send): void {
    if (this.writeAlipayResponse && this.isAlipayCall(request)) {
      // The deadline can pass while the handler's response is being signed. The first one wins.
      if (this.signing.has(reply)) return;
      this.signing.add(reply);
      request.outcome ??= missingOutcome(request);
      this.writeAlipayResponse(payload, reply).then((body) => {
        send(null, body);
      }, send);
      return;
    }

    if (request.isCoreRoute) request.outcome ??= missingOutcome(request);
    const { outcome } = request;
    if (outcome && 'error' in outcome) {
      const { status, headers, body } = problemResponse(outcome, request.id);
      reply.status(status).headers(headers);
      send(null, body);
    } else if (outcome && request.isCoreRoute) {
      reply.status(outcome.status);
      if (!reply.hasHeader('content-type')) reply.type('application/json; charset=utf-8');
      send(null, outcome.body ?? '');
    } else {
      send(null, payload);
    }
  }

  /** Middleware can write to the raw response and skip `onSend`. This keeps a failure a failure. */
  guardRawResponse(request: HttpRequest, { raw }: FastifyReply): void {
    if (!request.isCoreRoute || this.isAlipayCall(request)) return;
    const writeHead = raw.writeHead.bind(raw) as (status: number, ...rest: unknown[]) => typeof raw;
    const guarded = (status: number, ...rest: unknown[]) => {
      const realStatus = request.outcome?.status ?? 500;
      return writeHead(status < 400 && realStatus >= 400 ? realStatus : status, ...rest);
    };
    // The function is named first, because V8 would otherwise keep the whole request in memory.
    raw.writeHead = guarded;
  }
}

function missingOutcome(request: HttpRequest): HandlerOutcome {
  return failureOf(new Error('A response was sent before the handler had finished.'), request);
}
