import { Module } from '@nestjs/common';
import { AlipayGatewayModule } from '../alipay-gateway';
import { AuthorizationsModule } from '../authorizations';
import { AuthCodeGrantService } from './auth-code-grant.service';
import { RefreshGrantService } from './refresh-grant.service';
import { TokenGenerator } from './token-generator';
import { TokenGrantsController } from './token-grants.controller';

@Module({
  imports: [AlipayGatewayModule, AuthorizationsModule],
  controllers: [TokenGrantsController],
  providers: [AuthCodeGrantService, RefreshGrantService, TokenGenerator],
})
export class TokenGrantsModule {}
