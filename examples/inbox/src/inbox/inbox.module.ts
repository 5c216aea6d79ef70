import { Module } from '@nestjs/common';
import { TypeOrmModule } from '@nestjs/typeorm';
import { Migrations } from 'mpp-authorization-service';
import { CreateInbox1800000000000 } from './create-inbox.migration';
import { InboxMessage } from './inbox-message.entity';
import { InboxController } from './inbox.controller';
import { InboxData } from './inbox.data';
import { InboxSubscriber } from './inbox.subscriber';

@Migrations(CreateInbox1800000000000)
@Module({
  imports: [TypeOrmModule.forFeature([InboxMessage])],
  controllers: [InboxController],
  providers: [InboxData, InboxSubscriber],
})
export class InboxModule {}
