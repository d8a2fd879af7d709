import type { Log } from '../contract/log.ts';
import type { WakeUp, WakeUpQueue } from '../jobs/dependencies.ts';

export interface TimerQueueOptions {
  concurrency: number;
  handle: (wakeUp: WakeUp) => Promise<void>;
  log: Log;
}

/** Stands in for SQS. It keeps nothing across a restart: the tick finds every job again. */
export class TimerQueue implements WakeUpQueue {
  readonly #options: TimerQueueOptions;
  readonly #timers = new Map<string, NodeJS.Timeout>();
  /** By job, in order of arrival. One look at a job serves all its wake-ups so far. */
  readonly #ready = new Map<string, WakeUp>();
  readonly #handling = new Set<Promise<void>>();
  #isClosed = false;

  constructor(options: TimerQueueOptions) {
    this.#options = options;
  }

  send(wakeUps: WakeUp[]): Promise<void> {
    for (const wakeUp of this.#isClosed ? [] : wakeUps) {
      const key = `${wakeUp.at} ${wakeUp.job}`;
      const delay = wakeUp.at - Date.now();
      if (delay <= 0) this.#deliver(wakeUp);
      else if (!this.#timers.has(key)) {
        const fire = (): void => {
          this.#timers.delete(key);
          this.#deliver(wakeUp);
        };
        this.#timers.set(key, setTimeout(fire, delay));
      }
    }
    return Promise.resolve();
  }

  /** Delivers no more, and resolves once those under way have been handled. */
  async close(): Promise<void> {
    this.#isClosed = true;
    for (const timer of this.#timers.values()) clearTimeout(timer);
    this.#ready.clear();
    await Promise.all(this.#handling);
  }

  #deliver(wakeUp: WakeUp): void {
    const at = Math.max(wakeUp.at, this.#ready.get(wakeUp.job)?.at ?? 0);
    this.#ready.set(wakeUp.job, { job: wakeUp.job, at });
    this.#drain();
  }

  #drain(): void {
    const { concurrency, handle, log } = this.#options;
    for (const wakeUp of this.#ready.values()) {
      if (this.#handling.size >= concurrency) return;
      this.#ready.delete(wakeUp.job);
      const handling = handle(wakeUp)
        .catch((error: unknown) => log.warn('A wake-up failed', { job: wakeUp.job, error }))
        .finally(() => {
          this.#handling.delete(handling);
          this.#drain();
        });
      this.#handling.add(handling);
    }
  }
}
