import { Injectable } from '@nestjs/common';
import { ApiProperty, IntersectionType } from '@nestjs/swagger';
import type { Page } from '../../platform/http';
import { type Authorization, AuthorizationsService, AuthorizationView } from '../authorizations';
import type { WalletListQuery } from './wallet-list.dto';

export class WalletAuthorizationView extends IntersectionType(AuthorizationView) {
  @ApiProperty({
    description:
      'Whether the merchant can still refresh the tokens, even if the status is `EXPIRED`.',
  })
  renewable!: boolean;
}

/** Shows a customer's authorizations, and whether the merchant can renew each one. */
@Injectable()
export class WalletListService {
  constructor(private readonly authorizations: AuthorizationsService) {}

  async list(customerId: string, query: WalletListQuery): Promise<Page<WalletAuthorizationView>> {
    const page = await this.authorizations.searchRecords(
      { customerId, status: query.status },
      query,
    );
    return { ...page, items: page.items.map((authorization) => this.view(authorization)) };
  }

  async get(customerId: string, id: string): Promise<WalletAuthorizationView> {
    return this.view(await this.authorizations.getOwned(customerId, id));
  }

  private view(authorization: Authorization): WalletAuthorizationView {
    const renewable = this.authorizations.isRenewable(authorization);
    return Object.assign(this.authorizations.view(authorization), { renewable });
  }
}
