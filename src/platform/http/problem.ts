import { STATUS_CODES } from 'node:http';
import { HttpException } from '@nestjs/common';
import { ApiProperty, ApiPropertyOptional, type ApiPropertyOptions } from '@nestjs/swagger';
import { isDatabaseOutage } from '../database';
import { codeOf, DomainError, type ErrorKind, InvalidInput, NoSuchRoute } from '../errors';
import { BodyTooLarge } from './json-body';
import type { HandlerFailure, HttpRequest } from './request';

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

export class DatabaseUnavailable extends DomainError {
  constructor(cause?: unknown) {
    super('unavailable', 'DATABASE_UNAVAILABLE', 'The database is not answering. Try again.', {
      cause,
    });
  }
}

export class InternalError extends DomainError {
  constructor(cause?: unknown) {
    super('internal', 'INTERNAL_ERROR', 'Something failed on our side.', { cause });
  }
}

class InvalidField {
  @ApiProperty() field!: string;
  @ApiProperty() message!: string;
}

/** An RFC 9457 problem document. */
export class Problem {
  @ApiProperty() type!: string;
  @ApiProperty() title!: string;
  @ApiProperty() status!: number;
  @ApiProperty({ description: 'Stable: programs may rely on it.' }) code!: string;
  @ApiProperty() detail!: string;
  @ApiProperty() requestId!: string;
  @ApiPropertyOptional({ type: [InvalidField], description: 'With `VALIDATION_FAILED`.' })
  errors?: InvalidField[];
}

/** Describes in OpenAPI the fields that a module's errors add to a problem document. */
export function addProblemFields(fields: Record<string, ApiPropertyOptions>): void {
  for (const [name, options] of Object.entries(fields)) {
    ApiPropertyOptional(options)(Problem.prototype, name);
  }
}

export function problemResponse({ status, error }: HandlerFailure, requestId: string) {
  const { details } = error.options;
  const headers = {
    'content-type': 'application/problem+json; charset=utf-8',
    ...(status === 401 && { 'www-authenticate': 'Bearer' }),
    ...((status === 429 || status === 503) && {
      'retry-after': (details?.retryAfter ?? 1) as number,
    }),
  };
  const body = JSON.stringify({
    type: 'about:blank',
    title: STATUS_CODES[status] ?? 'Error',
    status,
    code: error.code,
    detail: error.message,
    requestId,
    ...details,
  } satisfies Problem);
  return { status, headers, body };
}

/** Turns anything that was thrown into a `DomainError` and its HTTP status. */
export function failureOf(thrown: unknown, request?: HttpRequest): HandlerFailure {
  // A team's code can throw any status. A caller would take a 2xx, or a redirect to one, for success.
  const isGuarded = request?.isCoreRoute === true || request?.area === 'aps';
  if (isGuarded && thrown instanceof HttpException && thrown.getStatus() < 400) {
    return { status: STATUS.internal, error: new InternalError(thrown) };
  }
  const error = asDomainError(thrown, request);
  return {
    status: thrown instanceof HttpException ? thrown.getStatus() : STATUS[error.kind],
    error,
  };
}

function asDomainError(cause: unknown, request?: HttpRequest): DomainError {
  if (cause instanceof DomainError) return cause;
  if (cause instanceof HttpException) return fromHttpException(cause, request);
  if (codeOf(cause) === 'FST_ERR_CTP_BODY_TOO_LARGE') return new BodyTooLarge();
  if (request && request.raw.errored === cause) return InvalidInput.of('body', 'was cut short');
  return isDatabaseOutage(cause) ? new DatabaseUnavailable(cause) : new InternalError(cause);
}

/** Nest throws these, and so may a team's controller or pipe. Their details are kept. */
function fromHttpException(cause: HttpException, request?: HttpRequest): DomainError {
  const status = cause.getStatus();
  // Nest's message quotes the URL, where a caller may have put a token.
  if (status === 404 && request?.is404) return new NoSuchRoute();
  if (status === 413) return new BodyTooLarge();

  const response = cause.getResponse();
  const { message, ...members } = (typeof response === 'string' ? {} : response) as {
    message?: unknown;
  };
  const own = Object.entries(members).filter(([name]) => !/^(status(Code)?|error)$/.test(name));
  const errors = Array.isArray(message) ? message.map(fieldProblemOf) : undefined;
  const isSentences = Array.isArray(message) && message.every((each) => typeof each === 'string');

  const code = (STATUS_CODES[status] ?? 'Error').toUpperCase().replace(/\W+/g, '_');
  const kind = status === 429 ? 'throttled' : status < 500 ? 'invalid' : 'internal';
  return new DomainError(kind, code, isSentences ? message.join('; ') : cause.message, {
    details: { errors, ...Object.fromEntries(own) },
    cause: status < 500 ? undefined : cause,
  });
}

/** `ValidationPipe` begins each sentence with its field. */
function fieldProblemOf(problem: unknown): unknown {
  if (typeof problem !== 'string') return problem;
  const [, field, message] = /^(?:property )?(\S+) (.*)/s.exec(problem) ?? [];
  return { field, message: message ?? problem };
}
