import { Injectable } from '@nestjs/common';
import { InjectRepository } from '@nestjs/typeorm';
import { PersonalDataStores } from 'mpp-authorization-service';
import { Any, type Repository } from 'typeorm';
import { InboxMessage } from './inbox-message.entity';

@Injectable()
export class InboxData {
  constructor(
    @InjectRepository(InboxMessage) messages: Repository<InboxMessage>,
    stores: PersonalDataStores,
  ) {
    stores.add({
      name: 'inbox',
      export: ({ authorizationIds }) => messages.findBy({ authorizationId: Any(authorizationIds) }),
      erase: ({ authorizationIds }) => messages.delete({ authorizationId: Any(authorizationIds) }),
    });
  }
}
