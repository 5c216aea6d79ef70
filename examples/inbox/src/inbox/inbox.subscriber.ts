import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import {
  type AuthorizationRevoked,
  AuthorizationsService,
  Subscriber,
} from 'mpp-authorization-service';
import type { Repository } from 'typeorm';
import { InboxMessage } from './inbox-message.entity';

@Injectable()
export class InboxSubscriber {
  constructor(
    @InjectRepository(InboxMessage) private readonly messages: Repository<InboxMessage>,
    private readonly authorizations: AuthorizationsService,
  ) {}

  @Subscriber('inbox', 'authorization.revoked')
  async keep({ id, authorizationId, customerId, authClientId, occurredAt }: AuthorizationRevoked) {
    const { merchantName } = await this.authorizations.get(authorizationId);
    const text = (await this.hasAnotherWith(customerId, authClientId))
      ? `One of your agreements with ${merchantName} has ended. Another is still in force.`
      : `${merchantName} can no longer take payments from your wallet.`;
    const message = { id, authorizationId, customer: customerId, text, time: occurredAt };
    await this.messages.createQueryBuilder().insert().values(message).orIgnore().execute();
  }

  /** An expired token counts, because the merchant may be able to renew it. */
  private async hasAnotherWith(customerId: string, authClientId: string) {
    return (await this.authorizations.count({ customerId, authClientId, status: 'UNREVOKED' })) > 0;
  }
}
