import { join } from 'node:path';
import { Controller, Get, Param, Res } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import type { FastifyReply } from 'fastify';
import { AuthorizationsService } from '../../modules/authorizations';
import { DeliveriesService } from '../../platform/events';
import { sendFile } from '../../platform/http';
import { WEB_ROOT } from '../../platform';
import { Callers, MAX_ROWS, SimulatorControls } from '../simulator';
import { CUSTOMER_ID } from './samples';
import { WebhookReceiver } from './webhook-receiver';

/** Serves the sandbox page and the data that it shows. */
@ApiExcludeController()
@Controller()
export class SandboxPageController {
  constructor(
    private readonly callers: Callers,
    private readonly controls: SimulatorControls,
    private readonly authorizations: AuthorizationsService,
    private readonly deliveries: DeliveriesService,
    private readonly receiver: WebhookReceiver,
  ) {}

  @Get(['', 'sandbox/:file'])
  page(@Res() reply: FastifyReply, @Param('file') file = 'index.html'): Promise<void> {
    return sendFile(reply, join(WEB_ROOT, 'sandbox'), file, ["frame-src 'self'", 'img-src data:']);
  }

  @Get('sandbox/sign-in')
  async signIn(): Promise<{ token: string }> {
    return { token: await this.callers.signIn(CUSTOMER_ID) };
  }

  @Get('sandbox/state')
  async state(): Promise<object> {
    const { behaviour, refusals } = this.callers.alipay;
    const { items } = await this.authorizations.search({ customerId: CUSTOMER_ID }, { limit: 200 });
    const undelivered = await this.deliveries.list({ limit: MAX_ROWS });
    const delivered = await this.deliveries.list({ limit: MAX_ROWS, status: 'DELIVERED' });
    // A delivery that succeeds between the two reads is in both lists, so remove duplicates.
    const deliveries = new Map(
      [...undelivered.items, ...delivered.items].map((item) => [item.id, item]),
    );

    return {
      behaviour,
      accounts: items.map(({ id, merchantName, referenceAgreementId, status, authClientId }) => ({
        id,
        merchantName,
        agreement: referenceAgreementId,
        status,
        refuses: refusals.has(authClientId),
      })),
      deliveries: [...deliveries.values()]
        .filter(({ subscriber }) => subscriber !== this.receiver.name)
        .sort((one, other) => Number(other.id) - Number(one.id)),
      webhooks: this.receiver.received,
      exchanges: this.controls.recentExchanges(),
    };
  }
}
