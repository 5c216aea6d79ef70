import { hash, timingSafeEqual } from 'node:crypto';
import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import type { Role } from '../config/key-parsers';
import { Settings } from '../config/settings';
import { DomainError, NoSuchRoute } from '../errors';
import { requestOf } from '../http/request';
import { bearerTokenOf, Unauthenticated } from './caller';

export const RequiredRole = Reflector.createDecorator<Role>();

// Digests have one length, so comparing them gives away neither a secret's content nor its size.
const digestOf = (secret: string) => hash('sha256', secret, 'buffer');

@Injectable()
export class InternalKeyGuard implements CanActivate {
  private readonly keys: { name: string; roles: Role[]; digest: Buffer }[];

  constructor(
    private readonly settings: Settings,
    private readonly reflector: Reflector,
  ) {
    this.keys = settings.internalApiKeys.map(({ name, roles, secret }) => ({
      name,
      roles,
      digest: digestOf(secret),
    }));
  }

  canActivate(context: ExecutionContext): boolean {
    if (!this.settings.serve.has('internal')) throw new NoSuchRoute();

    const request = requestOf(context);
    const presented = digestOf(bearerTokenOf(request));
    const [key] = this.keys.filter(({ digest }) => timingSafeEqual(digest, presented));
    if (!key) throw new Unauthenticated('The API key is not known.');
    request.caller = key.name;

    const targets = [context.getHandler(), context.getClass()];
    const role = this.reflector.getAllAndOverride(RequiredRole, targets);
    if (!key.roles.includes(role)) {
      throw new DomainError('forbidden', 'FORBIDDEN', `This route needs the role "${role}".`);
    }
    return true;
  }
}
