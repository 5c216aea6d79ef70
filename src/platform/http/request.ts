import { randomUUID } from 'node:crypto';
import type { IncomingHttpHeaders } from 'node:http';
import type { ExecutionContext } from '@nestjs/common';
import type { HttpAdapterHost } from '@nestjs/core';
import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Role } from '../config';
import type { DomainError } from '../errors';

/** The first part of a path, which says who calls it. Alipay+ calls the paths under `/aps`. */
export type Area = 'aps' | 'wallet' | 'internal' | 'other';

export interface HandlerFailure {
  status: number;
  error: DomainError;
}

/** How a request really ended: what its handler returned, or the first thing that went wrong. */
export type HandlerOutcome = { status: number; body?: string } | HandlerFailure;

export interface InternalCaller {
  /** An API key's name, or `staff:` followed by a person's `sub`. */
  name: string;
  /** The name of a signed-in member of staff. An API key has none. */
  person?: string;
  roles: Role[];
}

export interface HttpRequest extends FastifyRequest {
  /** After an error in middleware, Nest gives a filter only this, so the reply is kept on it. */
  raw: FastifyRequest['raw'] & { reply?: FastifyReply };
  /** Our limits and error format apply. It is false for the other routes of a team's own app. */
  isManaged?: boolean;
  area: Area;
  /** The path and query as they were sent. Middleware may change `url`. */
  uri: string;
  /** The value of `performance.now()` when the request arrived. */
  startedAt: number;
  /** The route is in a `@CoreController()`, so only its `outcome` can be sent as the response. */
  isCoreRoute?: boolean;
  rawBody?: Buffer;
  /** The request's Alipay+ signature has been verified. */
  isFromAlipay?: boolean;
  /** The request has got past the middleware and the global guards of a team. */
  isPastGlobalGuards?: boolean;
  /** The authenticated caller: a customer's id, an API key's name, or `staff:<sub>`. */
  caller?: string;
  identity?: InternalCaller;
  outcome?: HandlerOutcome;
  /** The Alipay+ result code, for the log line and the metrics. */
  resultCode?: string;
  /** What the handler adds to the request's log line. */
  logFields?: object;
  /** Stops the request's deadline, frees its slot, and logs it. */
  finish?: (status: number) => void;
}

export function requestOf(context: ExecutionContext): HttpRequest {
  return context.getArgByIndex<HttpRequest>(0);
}

/** The caller's `x-request-id` if it is safe to log and to send back, and otherwise a new id. */
export function requestIdOf({ 'x-request-id': given }: IncomingHttpHeaders): string {
  return typeof given === 'string' && /^[\w.:-]{1,64}$/.test(given) ? given : randomUUID();
}

export function errorOf({ outcome }: HttpRequest): DomainError | undefined {
  return outcome && 'error' in outcome ? outcome.error : undefined;
}

export function areaOf(path: string): Area {
  return (/^\/(aps|wallet|internal)(?:[/?]|$)/.exec(path)?.[1] ?? 'other') as Area;
}

/** Returns undefined in an app that has no HTTP server, such as a command's. */
export function fastifyOf(host: HttpAdapterHost): FastifyInstance | undefined {
  const { httpAdapter } = host as Partial<HttpAdapterHost>;
  return httpAdapter?.getType() === 'fastify' ? httpAdapter.getInstance() : undefined;
}
