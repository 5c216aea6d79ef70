import { HttpModule } from '@nestjs/axios';
import { Module, type OnApplicationBootstrap } from '@nestjs/common';
import { APP_FILTER, HttpAdapterHost } from '@nestjs/core';
import { fastifyOf, Settings } from '../platform';
import { AlipayResponder } from './alipay-responder';
import { AlipayClient } from './alipay.client';
import { EdgeFilter } from './edge.filter';
import { keepBodiesRaw } from './inbound-call';
import { Signatures } from './signatures';

@Module({
  // An Axios instance of our own, which no other module's interceptors can see tokens through.
  imports: [HttpModule.register({})],
  providers: [
    AlipayClient,
    AlipayResponder,
    EdgeFilter,
    Signatures,
    { provide: APP_FILTER, useExisting: EdgeFilter },
  ],
  exports: [AlipayClient, Signatures],
})
export class AlipayGatewayModule implements OnApplicationBootstrap {
  constructor(
    private readonly host: HttpAdapterHost,
    private readonly settings: Settings,
  ) {}

  onApplicationBootstrap(): void {
    const fastify = fastifyOf(this.host);
    if (fastify) keepBodiesRaw(fastify, this.settings);
  }
}
