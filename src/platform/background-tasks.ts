import { Injectable, type OnApplicationBootstrap, type OnModuleDestroy } from '@nestjs/common';
import { Settings } from './config';
import { messageOf } from './errors';
import { Log, withoutTracing } from './observability';

export interface BackgroundTask {
  /** Starts the next run now, or as soon as the current run has ended. */
  wake(): void;
  /** Aborts the task's signal, and waits for the current run to end. */
  stop(): Promise<void>;
}

type Work = (signal: AbortSignal) => Promise<unknown>;

/**
 * The one way to run background work. A task's runs never overlap, a failed run is logged and tried
 * again at the next interval, and shutdown waits for the run that is under way.
 */
@Injectable()
export class BackgroundTasks implements OnApplicationBootstrap, OnModuleDestroy {
  private readonly tasks = new Set<BackgroundTask>();
  private hasStarted = false;

  constructor(
    private readonly settings: Settings,
    private readonly log: Log,
  ) {}

  /** Only workers run a task, unless `onEveryInstance` is set. A command never runs one. */
  every(
    name: string,
    intervalMs: number,
    work: Work,
    { onEveryInstance = false } = {},
  ): BackgroundTask {
    const stopping = new AbortController();
    const isWorker = this.settings.serve.has('worker');
    let wake: (() => void) | undefined;
    let lastFailure: string | undefined;

    const runOnce = async () => {
      try {
        await work(stopping.signal);
        lastFailure = undefined;
      } catch (error) {
        // During an outage every run fails in the same way, so only a change is logged.
        if (messageOf(error) !== lastFailure) this.log.warn({ task: name, error }, 'a task failed');
        lastFailure = messageOf(error);
      }
    };
    const runUntilStopped = async () => {
      for (let isDue = false; !stopping.signal.aborted; isDue = this.hasStarted) {
        // The promise is made before the run, so that a wake-up during the run is not lost.
        const woken = new Promise<void>((resolve) => (wake = resolve));
        if (isDue) await runOnce();
        const timer = setTimeout(() => wake?.(), intervalMs);
        if (!isWorker || !this.hasStarted) timer.unref();
        await woken;
        clearTimeout(timer);
      }
    };

    const runsHere = onEveryInstance ? !this.settings.isCommand : isWorker;
    const running = runsHere ? withoutTracing(runUntilStopped) : undefined;
    const task: BackgroundTask = {
      wake: () => wake?.(),
      stop: async () => {
        this.tasks.delete(task);
        stopping.abort();
        wake?.();
        await running;
      },
    };
    this.tasks.add(task);
    return task;
  }

  onApplicationBootstrap(): void {
    this.hasStarted = true;
  }

  async onModuleDestroy(): Promise<void> {
    await Promise.all([...this.tasks].map((task) => task.stop()));
  }
}
