import { type CanActivate, type ExecutionContext, Injectable } from '@nestjs/common';
import { Settings } from '../config/settings';
import { NoSuchRoute } from '../errors';
import { requestOf } from '../http/request';
import { bearerTokenOf } from './caller';
import { WalletJwtVerifier } from './wallet-jwt.verifier';

@Injectable()
export class WalletJwtGuard implements CanActivate {
  constructor(
    private readonly settings: Settings,
    private readonly verifier: WalletJwtVerifier,
  ) {}

  async canActivate(context: ExecutionContext): Promise<boolean> {
    if (!this.settings.serve.has('public')) throw new NoSuchRoute();

    const request = requestOf(context);
    request.caller = await this.verifier.customerOf(bearerTokenOf(request));
    return true;
  }
}
