import { Module } from '@nestjs/common';
import { DiscoveryModule } from '@nestjs/core';
import { TypeOrmModule } from '@nestjs/typeorm';
import { BacklogService } from './backlog.service';
import { Backpressure } from './backpressure';
import { DeliveriesService } from './deliveries.service';
import { DeliveryAction } from './delivery-action.entity';
import { DeliveryQueue } from './delivery-queue';
import { DeliveryWorker } from './delivery-worker';
import { Delivery } from './delivery.entity';
import { EventsService } from './events.service';
import { RetiredSubscriber } from './retired-subscriber.entity';
import { StoredEvent } from './stored-event.entity';
import { SubscriberRegistry } from './subscriber-registry';
import { Subscribers } from './subscribers';
import { SubscriptionLease } from './subscription-lease.entity';
import { Subscription } from './subscription.entity';
import { SubscriptionsService } from './subscriptions.service';

@Module({
  imports: [
    DiscoveryModule,
    TypeOrmModule.forFeature([
      StoredEvent,
      Subscription,
      SubscriptionLease,
      RetiredSubscriber,
      Delivery,
      DeliveryAction,
    ]),
  ],
  providers: [
    BacklogService,
    Backpressure,
    DeliveriesService,
    DeliveryQueue,
    DeliveryWorker,
    EventsService,
    SubscriberRegistry,
    Subscribers,
    SubscriptionsService,
  ],
  exports: [BacklogService, Backpressure, DeliveriesService, EventsService, Subscribers],
})
export class EventsModule {}
