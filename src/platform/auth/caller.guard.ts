import {
  type CanActivate,
  type ExecutionContext,
  Inject,
  Injectable,
  Optional,
} from '@nestjs/common';
import { Reflector } from '@nestjs/core';
import { refuseDryRun, refuseUnreadInput, requestOf } from '../http';
import type { Role } from '../config';
import { type AllowedCaller, Authenticator } from './authenticator';

export const RequiredRole = Reflector.createDecorator<Role | 'any'>();

abstract class CallerGuard implements CanActivate {
  // This is optional so that a team can compile its controller alone in a testing module.
  @Optional() @Inject(Authenticator) private readonly authenticator?: Authenticator;

  async canActivate(context: ExecutionContext): Promise<boolean> {
    if (!this.authenticator) return false;
    await this.authenticator.admit(requestOf(context), this.allowedCaller(context));
    if (requestOf(context).isCoreRoute) this.checkInput(context);
    return true;
  }

  protected abstract allowedCaller(context: ExecutionContext): AllowedCaller;

  /** Throws if the request has input that the route would ignore, and the caller may rely on. */
  protected abstract checkInput(context: ExecutionContext): void;
}

@Injectable()
export class CustomerGuard extends CallerGuard {
  protected allowedCaller(): AllowedCaller {
    return 'customer';
  }

  protected checkInput(context: ExecutionContext): void {
    refuseDryRun(context);
  }
}

@Injectable()
export class InternalGuard extends CallerGuard {
  private readonly reflector = new Reflector();

  protected allowedCaller(context: ExecutionContext): AllowedCaller {
    const targets = [context.getHandler(), context.getClass()];
    return this.reflector.getAllAndOverride(RequiredRole, targets);
  }

  protected checkInput(context: ExecutionContext): void {
    // A token check changes nothing, and refusing one would stop a debit.
    if (this.allowedCaller(context) !== 'check') refuseUnreadInput(context);
  }
}
