import { HttpModule } from '@nestjs/axios';
import { Module } from '@nestjs/common';
import { APP_FILTER } from '@nestjs/core';
import { AlipayResponder } from './alipay-responder';
import { AlipayClient } from './alipay.client';
import { EdgeFilter } from './edge.filter';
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
export class AlipayGatewayModule {}
