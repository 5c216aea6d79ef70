import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { EventsModule } from '../../platform/events';
import { AlipayGatewayModule } from '../alipay-gateway';
import { AuthorizationsModule } from '../authorizations';
import { AuthNotifySubscriber } from './auth-notify.subscriber';
import { NoticeReceipt } from './notice-receipt.entity';
import { NoticesService } from './notices.service';

@Module({
  imports: [
    AlipayGatewayModule,
    AuthorizationsModule,
    EventsModule,
    TypeOrmModule.forFeature([NoticeReceipt]),
  ],
  providers: [AuthNotifySubscriber, NoticesService],
  exports: [NoticesService],
})
export class AuthNotificationsModule {}
