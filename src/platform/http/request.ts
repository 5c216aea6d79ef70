import type { ExecutionContext } from '@nestjs/common';
import type { FastifyRequest } from 'fastify';
import type { DomainError } from '../errors';

export interface HttpRequest extends FastifyRequest {
  /** Who a guard found the caller to be: a customer's id, or an internal key's name. */
  caller?: string;
  /** For the log line and the metrics: the result or problem code, and what led to it. */
  outcome?: { code: string; error?: DomainError };
}

export function requestOf(context: ExecutionContext): HttpRequest {
  return context.getArgByIndex<HttpRequest>(0);
}

/** The path and query as they were sent, also when the request line held an absolute URL. */
export function uriOf({ url }: FastifyRequest): string {
  return url.startsWith('/') ? url : url.replace(/^https?:\/\/[^/]*/i, '');
}

type Area = 'aps' | 'wallet' | 'internal' | 'other';

/** The kind of caller that the path is for. */
export function areaOf(request: FastifyRequest): Area {
  return (/^\/(aps|wallet|internal)(?:[/?]|$)/.exec(uriOf(request))?.[1] ?? 'other') as Area;
}
