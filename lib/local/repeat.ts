import type { Log } from '../contract/log.ts';

/** A task may use a tenth of the time, however long it takes. */
const REST_FACTOR = 10;

/**
 * Runs `task` now and then again after each `pause`, never twice at once. The returned function
 * ends that, and resolves when the task is no longer running.
 */
export function repeat(
  name: string,
  pause: { least: number; most: number },
  task: () => Promise<void>,
  log: Log,
): () => Promise<void> {
  let timer: NodeJS.Timeout | undefined;
  let running: Promise<void>;
  let isStopped = false;
  async function run(): Promise<void> {
    const begun = performance.now();
    await task().catch((error: unknown) => log.warn(`${name} failed`, { error }));
    const rest = Math.max(pause.least, (performance.now() - begun) * REST_FACTOR);
    if (!isStopped) timer = setTimeout(() => (running = run()), Math.min(rest, pause.most));
  }
  running = run();
  return () => {
    isStopped = true;
    clearTimeout(timer);
    return running;
  };
}
