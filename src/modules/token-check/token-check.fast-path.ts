import type {
  IncomingMessage,
  OutgoingHttpHeader,
  RequestListener,
  ServerResponse,
} from 'node:http';
import { Injectable, type OnApplicationBootstrap } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import {
  currentTraceId,
  type DomainError,
  InvalidInput,
  nameRequestSpan,
  Pacer,
  validated,
} from '../../platform';
import { ApiKeys, bearerTokenOf } from '../../platform/auth';
import {
  ConcurrencyLimiter,
  failureOf,
  fastifyOf,
  MAX_BODY_BYTES,
  parseJson,
  problemResponse,
  Readiness,
  REQUEST_DEADLINE_MS,
  requestIdOf,
  RequestReporter,
  RequestTimedOut,
} from '../../platform/http';
import { TokenCheckDto } from './token-check.dto';
import { type CheckLogFields, TokenCheckService } from './token-check.service';

const PATH = '/internal/v1/tokens/check';
const API = `POST ${PATH}`;
const JSON_TYPE = ['content-type', 'application/json; charset=utf-8'];

/** One check that is under way. */
interface Call {
  response: ServerResponse;
  requestId: string;
  traceId?: string;
  caller: string;
  startedAt: number;
  logFields: CheckLogFields;
  deadline?: NodeJS.Timeout;
}

/**
 * Answers token checks straight from Node's HTTP server, because every debit waits for one and
 * Fastify and Nest would double its cost. It applies the same limits, deadline, log and metrics.
 *
 * It takes only ordinary calls with a valid API key. Anything else, such as a wrong key or a body
 * of unknown length, goes on to `TokenCheckController`.
 */
@Injectable()
export class TokenCheckFastPath implements OnApplicationBootstrap {
  constructor(
    private readonly host: HttpAdapterHost,
    private readonly tokens: TokenCheckService,
    private readonly keys: ApiKeys,
    private readonly limiter: ConcurrencyLimiter,
    private readonly pacer: Pacer,
    private readonly reporter: RequestReporter,
    private readonly readiness: Readiness,
  ) {}

  onApplicationBootstrap(): void {
    const server = fastifyOf(this.host)?.server;
    if (!server) return;
    const listeners = server.listeners('request') as RequestListener[];
    server.removeAllListeners('request').on('request', (request, response) => {
      const caller = this.admit(request);
      if (caller) this.handle(request, response, caller);
      else for (const listener of listeners) listener.call(server, request, response);
    });
  }

  /** Returns the name of the caller's key if the fast path takes this request. */
  private admit(request: IncomingMessage): string | undefined {
    if (request.url !== PATH || request.method !== 'POST') return undefined;
    const hasSmallBody = Number(request.headers['content-length']) <= MAX_BODY_BYTES;
    const key = this.keys.find(bearerTokenOf(request));
    const isTaken = hasSmallBody && key?.roles.includes('check') && this.limiter.tryAcquire(PATH);
    return isTaken ? key?.name : undefined;
  }

  /** Uses callbacks, because the log's AsyncLocalStorage makes every promise slower on Node 20. */
  private handle(request: IncomingMessage, response: ServerResponse, caller: string): void {
    const requestId = requestIdOf(request.headers);
    const traceId = currentTraceId();
    if (traceId) nameRequestSpan('POST', PATH);
    const call: Call = {
      response,
      requestId,
      traceId,
      caller,
      startedAt: performance.now(),
      logFields: {},
    };
    call.deadline = setTimeout(this.timeOut, REQUEST_DEADLINE_MS, call);
    this.pacer.noteTokenCheck(call.startedAt);

    const succeed = (result: object) => {
      this.send(call, 200, JSON_TYPE, JSON.stringify(result));
    };
    const fail = (error: unknown) => {
      this.fail(call, request.errored ? InvalidInput.of('body', 'was cut short') : error);
    };
    const chunks: Buffer[] = [];
    request.on('data', (chunk: Buffer) => chunks.push(chunk)).on('error', fail);
    request.on('end', () => {
      try {
        const body = chunks.length > 0 ? parseJson(Buffer.concat(chunks)) : undefined;
        this.tokens
          .checkAndDescribe(validated(TokenCheckDto, body ?? {}), call.logFields)
          .then(succeed, fail);
      } catch (error) {
        fail(error);
      }
    });
  }

  private readonly timeOut = (call: Call) => {
    call.response.setHeader('connection', 'close');
    this.fail(call, new RequestTimedOut());
  };

  private fail(call: Call, thrown: unknown): void {
    const failure = failureOf(thrown);
    const { status, headers, body } = problemResponse(failure, call.requestId);
    this.send(call, status, Object.entries(headers).flat(), body, failure.error);
  }

  private send(
    call: Call,
    status: number,
    headers: OutgoingHttpHeader[],
    body: string,
    error?: DomainError,
  ) {
    const { response, requestId, traceId, caller, startedAt, logFields } = call;
    // The request timed out, and an error has already been sent.
    if (response.headersSent) return;
    clearTimeout(call.deadline);
    this.limiter.release(PATH);
    this.reporter.report({
      requestId,
      traceId,
      api: API,
      caller,
      status,
      startedAt,
      logFields,
      error,
    });

    if (this.readiness.isShuttingDown) response.setHeader('connection', 'close');
    const length = Buffer.byteLength(body);
    const common = [
      'x-request-id',
      requestId,
      'cache-control',
      'no-store',
      'content-length',
      length,
    ];
    response.writeHead(status, [...common, ...headers]);
    response.end(body);
  }
}
