import { DomainError } from '../errors';
import type { DeliveryStatus } from './delivery.entity';

export class DeliveryNotFound extends DomainError {
  constructor() {
    super('not-found', 'DELIVERY_NOT_FOUND', 'There is no such delivery.');
  }
}

export class DeliveryNotFailed extends DomainError {
  constructor(status: DeliveryStatus) {
    const message = `Only a failed delivery can be discarded. This one is ${status.toLowerCase()}.`;
    super('conflict', 'DELIVERY_NOT_FAILED', message);
  }
}

export class AuthorizationIsErased extends DomainError {
  constructor() {
    const message = 'The authorization has been erased, so this delivery cannot be sent again.';
    super('conflict', 'AUTHORIZATION_ERASED', message);
  }
}

export class DeliveryChanged extends DomainError {
  constructor(status: DeliveryStatus) {
    const message = `The delivery has changed, and is now ${status.toLowerCase()}. Nothing was replayed.`;
    super('conflict', 'DELIVERY_CHANGED', message);
  }
}
