import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { AlipayGatewayModule } from '../alipay-gateway';
import { AuthorizationsModule } from '../authorizations';
import { EventsModule } from '../events';
import { AuthCodeGrantService } from './auth-code-grant.service';
import { AuthCode } from './auth-code.entity';
import { RefreshGrantService } from './refresh-grant.service';
import { TokenGrantsController } from './token-grants.controller';
import { TokenMint } from './token-mint';

@Module({
  imports: [
    AlipayGatewayModule,
    AuthorizationsModule,
    EventsModule,
    TypeOrmModule.forFeature([AuthCode]),
  ],
  controllers: [TokenGrantsController],
  providers: [AuthCodeGrantService, RefreshGrantService, TokenMint],
})
export class TokenGrantsModule {}
