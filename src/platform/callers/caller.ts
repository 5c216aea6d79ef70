import { createParamDecorator } from '@nestjs/common';
import { DomainError } from '../errors';
import { type HttpRequest, requestOf } from '../http/request';

/** The customer's id on a wallet route, or the key's name on an internal route. */
export const Caller = createParamDecorator((_: unknown, context) => requestOf(context).caller);

export class Unauthenticated extends DomainError {
  constructor(message: string, reason?: string) {
    super('unauthenticated', 'UNAUTHENTICATED', message, { diagnosis: { reason } });
  }
}

export function bearerTokenOf(request: HttpRequest): string {
  const token = /^Bearer +(\S+)$/i.exec(request.headers.authorization ?? '')?.[1];
  if (!token) throw new Unauthenticated('Send an "Authorization: Bearer …" header.');
  return token;
}
