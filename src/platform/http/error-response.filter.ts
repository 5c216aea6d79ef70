import { type ArgumentsHost, Catch, HttpException } from '@nestjs/common';
import { BaseExceptionFilter } from '@nestjs/core';
import type { FastifyReply } from 'fastify';
import { DomainError, InvalidInput, NoSuchRoute } from '../errors';
import { failureOf } from './problem';
import { errorOf, type HttpRequest } from './request';

/** Ends a request with an error. `ResponseWriter` turns the error into the response. */
export function sendError(thrown: unknown, reply: FastifyReply): void {
  if (reply.sent) return;
  const request = reply.request as HttpRequest;
  // The outcome of a core route's handler is final. On a team's route, a later error replaces it.
  const final = request.isCoreRoute ? request.outcome : errorOf(request);
  if (!final) request.outcome = failureOf(thrown, request);
  reply.send();
}

/**
 * As `sendError`, for an error that a team's guard, middleware or hook may have thrown. When those
 * refuse a call from Alipay+, the answer must be U. An F would be final, with the token still live.
 */
export function sendCaughtError(thrown: unknown, reply: FastifyReply): void {
  const request = reply.request as HttpRequest;
  const mustBeRetried = request.area === 'aps' && isRefusalByOthers(thrown, request);
  sendError(mustBeRetried ? new Error('Refused', { cause: thrown }) : thrown, reply);
}

/** Whether the error is a refusal by code that is not part of the route itself. */
function isRefusalByOthers(thrown: unknown, request: HttpRequest): boolean {
  if (thrown instanceof HttpException) return true;
  // Throttling is answered with U as it is.
  if (!(thrown instanceof DomainError) || thrown.kind === 'throttled') return false;
  if (!request.isPastGlobalGuards) return true;
  // A team's request-scoped enhancers run later still, beside a core route's own guard and pipe.
  const isOurs = thrown instanceof InvalidInput || thrown instanceof NoSuchRoute;
  return request.isCoreRoute === true && !isOurs;
}

/** Catches the errors of managed routes, and leaves the other routes of a team's app to Nest. */
@Catch()
export class ErrorResponseFilter extends BaseExceptionFilter {
  override catch(thrown: unknown, host: ArgumentsHost): void {
    const http = host.switchToHttp();
    const request = http.getRequest<HttpRequest | HttpRequest['raw']>();
    const { reply } = 'raw' in request ? request.raw : request;
    if (reply) sendCaughtError(thrown, reply);
    else if (thrown instanceof DomainError && 'raw' in request) {
      sendError(thrown, http.getResponse());
    } else super.catch(thrown, host);
  }
}
