import { once } from 'node:events';
import { constants } from 'node:os';
import type { StepOptions } from '../../platform';
import { explainLockTimeout, RowLocked } from '../../platform/database';
import { formatCount, printError, showProgress } from './terminal';

/** Less than the 10 seconds after which `docker stop` kills a container. */
const GRACE_SECONDS = 8;
/** A reader that has stopped reading standard error must not keep the process alive. */
const FLUSH_MS = 500;

/**
 * Stops a command on SIGINT or SIGTERM. Linux does not do that for a container's first process.
 * A command exits at once, unless it has called `gracefully` to get time to finish its step.
 */
export class StopHandler {
  private readonly controller = new AbortController();
  private readonly signals = ['SIGINT', 'SIGTERM'];
  private received?: NodeJS.Signals;
  private summarise?: () => void;
  private deadline?: NodeJS.Timeout;

  /** Runs a command. After a signal, a command that aborts or gives up on a lock has stopped early. */
  async run(command: () => Promise<unknown>): Promise<void> {
    for (const name of this.signals) process.on(name, this.onSignal);
    try {
      await command();
    } catch (error) {
      const isAborted = (error as Error | undefined)?.name === 'AbortError';
      const isLocked = explainLockTimeout(error) instanceof RowLocked;
      if (!this.received || !(isAborted || isLocked)) throw error;
      this.exit();
    } finally {
      clearTimeout(this.deadline);
      // `serve` is still running at this point, and from now on it drains by itself on a signal.
      for (const name of this.signals) process.off(name, this.onSignal);
    }
  }

  /**
   * Returns a signal that aborts when the command must stop. The command should then throw the
   * signal's reason. `summarise` prints what has been done, even if the command is stuck.
   */
  gracefully(summarise: () => void = () => undefined): AbortSignal {
    this.summarise = summarise;
    return this.controller.signal;
  }

  /** The same for bulk work that counts what it has done. It throws if the work was stopped. */
  async inSteps<T>(
    summarise: (count: number) => void,
    work: (options: StepOptions) => Promise<T>,
  ): Promise<T> {
    let soFar = 0;
    const signal = this.gracefully(() => {
      summarise(soFar);
    });
    const onProgress = (count: number) => {
      soFar = count;
      showProgress(`${formatCount(count)} so far`);
    };
    const result = await work({ signal, onProgress });
    showProgress('');
    signal.throwIfAborted();
    return result;
  }

  /** For a command that runs until it is stopped, or until its terminal is closed. */
  async requested(): Promise<void> {
    this.signals.push('SIGHUP');
    process.on('SIGHUP', this.onSignal);
    await once(this.gracefully(), 'abort');
  }

  // Later signals are ignored, because the terminal and npm each send one for a single Ctrl-C.
  private readonly onSignal = (name: NodeJS.Signals) => {
    if (this.received) return;
    this.received = name;
    this.controller.abort();
    if (!this.summarise) {
      this.exit();
      return;
    }
    printError(`Stopping on ${name}.`);
    this.deadline = setTimeout(() => {
      printError(
        `The last step did not end within ${GRACE_SECONDS} seconds. It may still take effect.`,
      );
      this.exit();
    }, GRACE_SECONDS * 1000);
  };

  /** The exit code is the one that a shell gives to a process that the signal has killed. */
  private exit(): void {
    const { received = 'SIGTERM' } = this;
    this.summarise?.();
    printError(`Stopped by ${received} before the command had finished.`);
    const exit = () => process.exit(128 + constants.signals[received]);
    process.stdout.write('', () => process.stderr.write('', exit));
    setTimeout(exit, FLUSH_MS);
  }
}
