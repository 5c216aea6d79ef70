import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { BackgroundTasks } from '../background-tasks';
import { Settings } from '../config';
import { Log } from '../observability';
import { Pacer } from '../pacer';
import { Backpressure } from './backpressure';
import { DeliveryQueue } from './delivery-queue';
import { Isolation } from './isolation';
import { SubscriberRegistry } from './subscriber-registry';
import { SubscriberWorker } from './subscriber-worker';

/** Runs a worker for each subscriber whose code is in this process. */
@Injectable()
export class DeliveryWorker implements OnApplicationBootstrap, OnModuleDestroy {
  private workers: SubscriberWorker[] = [];

  constructor(
    private readonly registry: SubscriberRegistry,
    private readonly queue: DeliveryQueue,
    private readonly settings: Settings,
    private readonly pacer: Pacer,
    private readonly log: Log,
    private readonly tasks: BackgroundTasks,
    private readonly backpressure: Backpressure,
  ) {}

  async onApplicationBootstrap(): Promise<void> {
    await this.registry.complete();
    if (!this.settings.serve.has('worker')) return;
    const { queue, pacer, log, tasks } = this;
    const limits = this.settings.deliveries;
    const shared = new Isolation();
    this.workers = [...this.registry.subscribers.values()].map((subscriber) => {
      // An essential subscriber keeps going while another subscriber's event is retried alone.
      const isolation = subscriber.isEssential ? new Isolation() : shared;
      const backpressure = subscriber.isEssential ? this.backpressure : undefined;
      return new SubscriberWorker(
        subscriber,
        queue,
        limits,
        isolation,
        pacer,
        log,
        tasks,
        backpressure,
      );
    });
  }

  async onModuleDestroy(): Promise<void> {
    await Promise.all(this.workers.splice(0).map((worker) => worker.stop()));
  }

  wake(): void {
    for (const worker of this.workers) worker.wake();
  }
}
