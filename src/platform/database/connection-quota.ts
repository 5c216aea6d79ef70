import { AsyncLocalStorage } from 'node:async_hooks';
import { EventEmitter, once } from 'node:events';
import { Injectable } from '@nestjs/common';
import { DataSource } from 'typeorm';
import { Settings } from '../config';
import { poolSizes } from './pools';

interface Task {
  owner: string;
  signal: AbortSignal;
}

type Lease = [connection: unknown, release: (error?: unknown) => void];

// All the apps in a process share this. Each AsyncLocalStorage slows every promise, and is never freed.
const currentTask = new AsyncLocalStorage<Task>();

/**
 * Keeps one subscriber from taking the whole shared pool. A subscriber can have many events under
 * way at once, so one slow query in it would otherwise stall every other user of that pool.
 */
@Injectable()
export class ConnectionQuota {
  /** One entry for each connection that a task has. */
  private readonly holders: Task[] = [];
  private readonly changes = new EventEmitter().setMaxListeners(0);
  private readonly poolSize: number;

  constructor({ driver }: DataSource, { database }: Settings) {
    this.poolSize = poolSizes(database).shared;
    const obtain = driver.obtainMasterConnection.bind(driver) as () => Promise<Lease>;
    driver.obtainMasterConnection = () => {
      const task = currentTask.getStore();
      return task ? this.obtainInTurn(task, obtain) : obtain();
    };
  }

  /** Runs `work`, whose queries wait while `owner` has its share of the pool, or until `signal`. */
  run<T>(owner: string, signal: AbortSignal, work: () => T): T {
    return currentTask.run({ owner, signal }, work);
  }

  private async obtainInTurn(task: Task, obtain: () => Promise<Lease>): Promise<Lease> {
    while (!this.hasRoomFor(task)) await once(this.changes, 'release', { signal: task.signal });
    this.holders.push(task);
    const leave = () => {
      this.holders.splice(this.holders.indexOf(task), 1);
      this.changes.emit('release');
    };
    try {
      const [connection, release] = await obtain();
      return [
        connection,
        (error) => {
          release(error);
          leave();
        },
      ];
    } catch (error) {
      leave();
      throw error;
    }
  }

  /** The owners that hold connections get equal shares, and one more share is left for requests. */
  private hasRoomFor(task: Task): boolean {
    const owners = new Set([task, ...this.holders].map(({ owner }) => owner));
    const share = Math.max(1, Math.floor(this.poolSize / (owners.size + 1)));
    // A task that queries outside its own open transaction needs a second connection to finish.
    const extra = this.holders.includes(task) ? 1 : 0;
    return this.holders.filter(({ owner }) => owner === task.owner).length < share + extra;
  }
}
