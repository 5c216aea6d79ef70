import { SetMetadata } from '@nestjs/common';
import type { DomainEvent, EventType } from './domain-event';

export const SUBSCRIBER_KEY = 'mpp:subscriber';

type Handler<Type> = (event: Extract<DomainEvent, { type: Type }>) => unknown;

/**
 * Calls a provider's method after each event of `type` has been committed. Events arrive at least
 * once and in no fixed order, and the call is repeated if the method throws. Deliveries are stored
 * under `name`, so the name must never change.
 */
export function Subscriber<Type extends EventType>(name: string, type: Type) {
  return <Method extends Handler<Type>>(
    target: object,
    method: string,
    descriptor: TypedPropertyDescriptor<Method>,
  ): void => {
    SetMetadata(SUBSCRIBER_KEY, { name, type })(target, method, descriptor);
  };
}

/** Thrown by a subscriber when retrying cannot help. The delivery is parked for an operator. */
export class PermanentFailure extends Error {}

/**
 * Thrown by a subscriber to delay the next attempt. `after` is a number of seconds, or the value of
 * a `Retry-After` header. The wait is never shorter than the usual one, nor longer than an hour.
 */
export class RetryLater extends Error {
  /** With `pauseSubscriber`, every instance also holds back the subscriber's other deliveries. */
  constructor(
    message: string,
    readonly after?: number | string | null,
    readonly options: { pauseSubscriber?: boolean } = {},
  ) {
    super(message);
  }

  /** On a 429 or a 503, `Retry-After` is about every request, so it pauses the whole subscriber. */
  static forHttpStatus(message: string, status?: number, retryAfter?: string | null): RetryLater {
    return new RetryLater(message, retryAfter, {
      pauseSubscriber: status === 429 || status === 503,
    });
  }
}
