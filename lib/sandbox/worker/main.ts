/** The thread that runs queries: one task at a time, for as long as the process lives. */
import { workerData } from 'node:worker_threads';
import type { EngineName } from '../../contract/evaluation.ts';
import { Problem } from '../../contract/problem.ts';
import { MEGABYTE } from '../../contract/settings.ts';
import type { Settings } from '../../contract/settings.ts';
import { names } from '../../xquery/tree/names.ts';
import { memoryExceeded, stackExceeded } from '../limit-problems.ts';
import { NativeEngine } from '../native/engine.ts';
import type { Outcome, Task } from '../tasks.ts';
import type { Engine } from './engine.ts';
import { callHost, receive, send } from './host.ts';
import { MemoryCeiling, residentMegabytes } from './memory.ts';
import { perform } from './perform.ts';

/** What a worker holds besides its caches: Node, the engine, the stack and young garbage. */
const BASE_MEGABYTES = 256;
/** The table of XML names only ever grows. */
const MAX_NAMES = 200_000;

const { settings, ceiling: shared } = workerData as {
  settings: Settings;
  ceiling: SharedArrayBuffer;
};
const ceiling = new MemoryCeiling(shared);
const engines: Partial<Record<EngineName, Engine>> = {};

async function load(name: EngineName): Promise<Engine> {
  if (name === 'native') return new NativeEngine(settings, callHost);
  const { FontoxpathEngine } = await import('../fontoxpath/engine.ts');
  return new FontoxpathEngine(settings);
}

function attempt(task: Task, name: EngineName, engine: Engine): Outcome {
  try {
    return { result: perform(task, name, engine, settings) };
  } catch (error) {
    if (error instanceof Problem) return { problem: error.details };
    const { message, stack = '' } = error as Error;
    if (/call stack size/.test(message)) return { problem: stackExceeded().details };
    if (
      /Invalid (string|array|typed array) length|allocation failed|string longer|maximum size/.test(
        message,
      )
    ) {
      return { problem: memoryExceeded(task.evaluation).details, spent: true };
    }
    // The message is left out, because it may quote the user's data.
    return { fault: stack.replace(message, '') };
  }
}

/** Garbage that a query leaves behind would otherwise be a gift to the next one's limit. */
function isSpent(): boolean {
  if (names.length > MAX_NAMES) return true;
  if (resident <= BASE_MEGABYTES + Math.max(settings.cacheMegabytes, liveMegabytes)) return false;
  globalThis.gc?.();
  const { heapUsed, external } = process.memoryUsage();
  liveMegabytes = (heapUsed + external) / MEGABYTE;
  resident = residentMegabytes();
  return resident > BASE_MEGABYTES + Math.max(settings.cacheMegabytes, 2 * liveMegabytes);
}

/** As of the last collection that was forced. */
let liveMegabytes = 0;
engines[settings.engine] = await load(settings.engine);
let resident = residentMegabytes();
send({ ready: true });

async function serveTask(): Promise<void> {
  const task = receive() as Task;
  const name = task.evaluation.engine ?? settings.engine;
  const engine = (engines[name] ??= await load(name));
  ceiling.set(resident, task.evaluation.memoryMegabytes);
  const outcome = attempt(task, name, engine);
  ceiling.lift();
  resident = residentMegabytes();
  send(isSpent() ? { ...outcome, spent: true } : outcome);
}

for (;;) await serveTask();
