import { STATUS_CODES } from 'node:http';
import { type ArgumentsHost, Catch, type ExceptionFilter, HttpException } from '@nestjs/common';
import { ApiProperty, ApiPropertyOptional } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { isDatabaseOutage } from '../database/outage';
import { DomainError, type ErrorKind, NoSuchRoute } from '../errors';
import type { HttpRequest } from './request';

const STATUS: Record<ErrorKind, number> = {
  invalid: 400,
  unauthenticated: 401,
  forbidden: 403,
  'not-found': 404,
  conflict: 409,
  'too-large': 413,
  throttled: 429,
  internal: 500,
  unavailable: 503,
};

/** An RFC 9457 problem document. */
export class Problem {
  @ApiProperty() type!: string;
  @ApiProperty() title!: string;
  @ApiProperty() status!: number;
  @ApiProperty({ description: 'Stable: programs may rely on it.' }) code!: string;
  @ApiProperty() detail!: string;
  @ApiProperty() requestId!: string;
  @ApiPropertyOptional({ description: 'What the wallet app should do.' }) nextAction?: string;
}

/** The edge for plain JSON routes: answers any error as a problem document. */
@Catch()
export class ProblemFilter implements ExceptionFilter {
  async catch(thrown: unknown, host: ArgumentsHost): Promise<void> {
    const http = host.switchToHttp();
    await this.answer(thrown, http.getRequest(), http.getResponse());
  }

  answer(thrown: unknown, request: HttpRequest, reply: FastifyReply): Promise<void> | undefined {
    if (reply.sent) return;
    const error = asDomainError(thrown, request);
    const status = thrown instanceof HttpException ? thrown.getStatus() : STATUS[error.kind];
    const { details } = error.options;
    const problem: Problem = {
      type: 'about:blank',
      title: STATUS_CODES[status] ?? 'Error',
      status,
      code: error.code,
      detail: error.message,
      requestId: request.id,
      ...details,
    };

    request.outcome = { code: error.code, error };
    if (status === 401) reply.header('www-authenticate', 'Bearer');
    if (status === 429 || status === 503) reply.header('retry-after', details?.retryAfter ?? 1);
    reply.status(status).type('application/problem+json').send(problem);
  }
}

export function asDomainError(cause: unknown, request: HttpRequest): DomainError {
  if (cause instanceof DomainError) return cause;
  if (cause instanceof HttpException) return fromHttpException(cause, request);
  if (isDatabaseOutage(cause)) {
    const message = 'The database is not answering. Try again.';
    return new DomainError('unavailable', 'DATABASE_UNAVAILABLE', message, { cause });
  }
  return new DomainError('internal', 'INTERNAL_ERROR', 'Something failed on our side.', { cause });
}

/** Nest and Fastify throw these, and so may a team's controller. */
function fromHttpException(cause: HttpException, request: HttpRequest): DomainError {
  const status = cause.getStatus();
  // Nest's message quotes the URL, where a caller may have put a token.
  if (status === 404 && request.is404) return new NoSuchRoute();

  const code = (STATUS_CODES[status] ?? 'Error').toUpperCase().replace(/\W+/g, '_');
  return status < 500
    ? new DomainError('invalid', code, cause.message)
    : new DomainError('internal', code, cause.message, { cause });
}
