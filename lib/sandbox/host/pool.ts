import { Problem, unavailable } from '../../contract/problem.ts';
import { describeLimit, type Settings } from '../../contract/settings.ts';
import { SharedMemory } from './shared-memory.ts';
import { workerCodeFolder } from './worker-code.ts';
import { WorkerProcess } from './worker-process.ts';
import { levelYoungGeneration } from './young-generation.ts';

/** Idle workers beyond the first give their memory back after this long. */
const IDLE_MILLISECONDS = 60_000;
const TASKS_BETWEEN_LOOKS = 1000;

/** Starts workers as they are needed, keeps them warm, and queues callers when all are busy. */
export class WorkerPool {
  /** Absent where no bound on all processes together is known. */
  readonly memory?: SharedMemory;
  readonly #settings: Settings;
  readonly #background: boolean;
  readonly #all = new Set<WorkerProcess>();
  /** A stack, so that the worker with the warmest caches is used first. */
  readonly #idle: { worker: WorkerProcess; since: number }[] = [];
  readonly #queue = new Set<() => void>();
  readonly #trimmer = setInterval(() => this.#trim(), IDLE_MILLISECONDS).unref();
  #early?: Promise<WorkerProcess>;
  #busy = 0;
  #released = 0;
  #closed = false;

  constructor(settings: Settings, background: boolean) {
    this.#settings = settings;
    this.#background = background;
    if (settings.functionMegabytes) {
      this.memory = new SharedMemory(settings.functionMegabytes, {
        all: () => [...this.#all].filter((worker) => worker.isAlive),
        idle: () => this.#idle.map(({ worker }) => worker),
      });
    }
  }

  /**
   * Starts a worker that the first `acquire` takes, so that it loads while its host does. Resolves
   * once the process has begun, since the host's own loading would otherwise hold that up.
   */
  async startEarly(): Promise<void> {
    this.#early = this.#start();
    // Whoever takes it learns of a failure.
    this.#early.catch(() => undefined);
    await workerCodeFolder().catch(() => undefined);
  }

  /** The worker must be given back with `release`, also if it has ended. */
  async acquire(signal?: AbortSignal): Promise<WorkerProcess> {
    if (this.#busy < this.#settings.workers) this.#busy++;
    else await this.#waitForTurn(signal);
    try {
      for (let next = this.#idle.pop(); next; next = this.#idle.pop()) {
        if (next.worker.isAlive) return next.worker;
      }
      const starting = this.#early ?? this.#start();
      this.#early = undefined;
      return await starting;
    } catch (error) {
      this.#passTurn();
      throw error;
    }
  }

  release(worker: WorkerProcess): void {
    if (worker.isAlive) this.#idle.push({ worker, since: Date.now() });
    this.#passTurn();
    if (++this.#released % TASKS_BETWEEN_LOOKS === 0) levelYoungGeneration();
  }

  async close(): Promise<void> {
    this.#closed = true;
    clearInterval(this.#trimmer);
    this.memory?.close();
    for (const worker of this.#all) worker.end(stopping());
    await Promise.all([...this.#all].map((worker) => worker.exited));
  }

  async #start(): Promise<WorkerProcess> {
    const folder = await workerCodeFolder();
    if (this.#closed) throw stopping();
    try {
      const worker = new WorkerProcess(folder, this.#settings);
      if (this.#background) worker.lowerPriority();
      this.#all.add(worker);
      void worker.exited.then(() => this.#all.delete(worker));
      await worker.receive();
      return worker;
    } catch (error) {
      throw error instanceof Problem ? error : unavailable('A worker could not start.', error);
    }
  }

  #waitForTurn(signal?: AbortSignal): Promise<void> {
    const settings = this.#settings;
    const queue = this.#queue;
    if (!this.#background && queue.size >= settings.queueLength) {
      throw busy(`the queue is at ${describeLimit(settings, 'queueLength')}`);
    }
    return new Promise((resolve, reject) => {
      function leave(): void {
        queue.delete(admit);
        clearTimeout(timer);
        signal?.removeEventListener('abort', abort);
      }
      function admit(): void {
        leave();
        resolve();
      }
      function abort(): void {
        leave();
        reject(signal?.reason);
      }
      function giveUp(): void {
        leave();
        reject(busy(`none came free within ${describeLimit(settings, 'requestSeconds')}`));
      }
      const timer = this.#background
        ? undefined
        : setTimeout(giveUp, settings.requestSeconds * 1000);
      signal?.addEventListener('abort', abort);
      queue.add(admit);
    });
  }

  #passTurn(): void {
    const [next] = this.#queue;
    if (next) next();
    else this.#busy--;
  }

  #trim(): void {
    while (this.#idle.length > 1 && Date.now() - this.#idle[0].since > IDLE_MILLISECONDS) {
      this.#idle.shift()?.worker.end();
    }
  }
}

function busy(reason: string): Problem {
  const detail = `All workers are busy, and ${reason}. Try again shortly.`;
  return new Problem({ status: 429, code: 'xqless:busy', detail });
}

function stopping(): Problem {
  return unavailable('The server is stopping.');
}
