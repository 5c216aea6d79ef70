import { Body, Controller, Param, Post, UsePipes } from '@nestjs/common';
import { ApiExcludeController } from '@nestjs/swagger';
import { AuthorizationsService } from '../../modules/authorizations';
import { DtoPipe, Text } from '../../platform';
import { DeliveriesService } from '../../platform/events';
import { CoreController } from '../../platform/http';
import {
  Callers,
  MerchantDto,
  NetworkDto,
  type Outcome,
  PolicyDto,
  SimulatorControls,
} from '../simulator';
import { CUSTOMER_ID } from './samples';

class ReasonDto {
  @Text(256) reason!: string;
}

/** Handles the sandbox page's buttons. Each one calls the service over HTTP, as the real party would. */
@CoreController()
@ApiExcludeController()
@UsePipes(new DtoPipe('refuse'))
@Controller('sandbox')
export class SandboxControlsController {
  constructor(
    private readonly callers: Callers,
    private readonly controls: SimulatorControls,
    private readonly authorizations: AuthorizationsService,
    private readonly deliveries: DeliveriesService,
  ) {}

  @Post('network')
  async network(@Body() { behaviour }: NetworkDto): Promise<Outcome> {
    const outcome = this.controls.setBehaviour(behaviour);
    if (behaviour === 'fail') {
      return { ok: true, message: 'Alipay+ now refuses every call. Revoke to park a notice.' };
    }
    if (behaviour !== 'healthy') return outcome;

    // Retry the pending deliveries now, as an operator would after an outage.
    await this.deliveries.replaySince({ since: new Date(0), status: 'PENDING' }, 'sandbox');
    return { ok: true, message: 'Alipay+ is back. Waiting notices go out now.' };
  }

  @Post('authorizations')
  async bind(@Body() { merchantName }: MerchantDto): Promise<Outcome> {
    return withoutAnswer(await this.controls.bind({ merchantName, customerId: CUSTOMER_ID }));
  }

  @Post('authorizations/:id/policy')
  async policy(@Param('id') id: string, @Body() policy: PolicyDto): Promise<Outcome> {
    return this.controls.setPolicy((await this.authorizations.get(id)).authClientId, policy);
  }

  @Post('authorizations/:id/debit')
  async debit(@Param('id') id: string): Promise<Outcome> {
    const { active, reason = '' } = await this.callers.check((await this.tokensOf(id)).accessToken);
    return {
      ok: active,
      message: active ? 'Debit allowed.' : `Debit refused: the token is ${reason}.`,
    };
  }

  @Post('authorizations/:id/refresh')
  async refresh(@Param('id') id: string): Promise<Outcome> {
    return withoutAnswer(await this.controls.refresh(await this.tokensOf(id)));
  }

  @Post('authorizations/:id/cancel')
  async cancel(@Param('id') id: string): Promise<Outcome> {
    return withoutAnswer(await this.controls.cancel(await this.tokensOf(id)));
  }

  @Post('authorizations/:id/revoke')
  async revoke(@Param('id') id: string, @Body() { reason }: ReasonDto): Promise<Outcome> {
    const authorization = await this.authorizations.get(id);
    if (authorization.isRevoked) {
      return { ok: false, message: 'This account was already revoked. Choose an active one.' };
    }
    const { status, body } = await this.callers.revoke(authorization, reason);
    return { ok: status === 200, message: status === 200 ? 'Revoked.' : String(body.detail) };
  }

  /** The simulated merchant stores no tokens, so it reads the current ones from the database. */
  private async tokensOf(id: string) {
    const authorization = await this.authorizations.get(id);
    return Object.assign(this.authorizations.tokensOf(authorization), {
      authClientId: authorization.authClientId,
    });
  }
}

/** The service's answer may hold tokens, which the sandbox page never receives. */
function withoutAnswer({ ok, message }: Outcome): Outcome {
  return { ok, message };
}
