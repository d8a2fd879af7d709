/** The thread that runs queries: one task at a time, for as long as the process lives. */
import { workerData } from 'node:worker_threads';
import type { EngineName } from '../../contract/evaluation.ts';
import { Problem } from '../../contract/problem.ts';
import type { Settings } from '../../contract/settings.ts';
import { memoryExceeded, stackExceeded } from '../limit-problems.ts';
import { NativeEngine } from '../native/engine.ts';
import type { Outcome, Task } from '../tasks.ts';
import type { Engine } from './engine.ts';
import { callHost, receive, send } from './host.ts';
import { MemoryCeiling } from './memory.ts';
import { perform } from './perform.ts';
import { Upkeep } from './upkeep.ts';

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

engines[settings.engine] = await load(settings.engine);
const upkeep = new Upkeep(settings);
send({ ready: true });

async function serveTask(): Promise<void> {
  const task = receive() as Task;
  const name = task.evaluation.engine ?? settings.engine;
  const engine = (engines[name] ??= await load(name));
  ceiling.set(upkeep.resident, task.evaluation.memoryMegabytes);
  const outcome = attempt(task, name, engine);
  ceiling.lift();
  send(upkeep.isSpent() ? { ...outcome, spent: true } : outcome);
  upkeep.afterAnswering();
}

for (;;) await serveTask();
