import type { EngineName } from '../../contract/evaluation.ts';
import { Problem } from '../../contract/problem.ts';
import type { Settings } from '../../contract/settings.ts';
import type { Task, TaskResult } from '../../contract/tasks.ts';
import { FontoxpathEngine } from '../../fontoxpath/engine.ts';
import { library } from '../../modules/index.ts';
import { shareBytecode } from '../../modules/xquery/fork/pool.ts';
import type { Engine } from '../../processor/engine.ts';
import { perform } from '../../processor/perform.ts';
import { Processor } from '../../processor/processor.ts';
import { budget } from '../../xquery/running.ts';
import { memoryExceeded, stackExceeded } from '../protocol/limit-problems.ts';
import type { Outcome } from '../protocol/messages.ts';
import { ForecastFiles } from './forecast.ts';
import { MemoryCeiling } from './memory.ts';
import { callHost as callOverPipe, receiveAssignment, send, storageUsed } from './pipe.ts';
import { StaleNames } from './stale-names.ts';
import { Upkeep } from './upkeep.ts';
import { Watchdog } from './watchdog.ts';

function attempt(task: Task, work: () => TaskResult): Outcome {
  try {
    return { result: work() };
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

/** Performs the host's tasks, one at a time, for as long as the process lives. */
export function serveHost(settings: Settings, makeBytecode: () => Uint8Array): never {
  const ceiling = new MemoryCeiling();
  const watchdog = new Watchdog(ceiling);
  const forecastFiles = new ForecastFiles();
  const callHost = forecastFiles.around(callOverPipe);
  shareBytecode(() => {
    watchdog.start();
    return makeBytecode();
  });

  function load(name: EngineName): Engine {
    if (name === 'native')
      return new Processor(
        library,
        settings,
        callHost,
        (traced) => send({ traced }),
        (memoryAdvice) => send({ memoryAdvice }),
      );
    // Its loops cannot stand in for the watchdog.
    watchdog.start();
    return new FontoxpathEngine(settings, callHost);
  }
  let engines: Partial<Record<EngineName, Engine>> = { [settings.engine]: load(settings.engine) };
  const upkeep = new Upkeep(settings);
  const staleNames = new StaleNames();

  // A function of its own, so that nothing of a task is held while the next is awaited.
  function serveTask(): void {
    const { task, forecast } = receiveAssignment();
    forecastFiles.begin(forecast);
    const name = task.evaluation.engine ?? settings.engine;
    const engine = (engines[name] ??= load(name));
    ceiling.set(upkeep.resident, task.evaluation.memoryMegabytes);
    const outcome = attempt(task, () =>
      budget.within({ watch: watchdog.standIn }, () =>
        perform(task, name, engine, settings, callHost, storageUsed),
      ),
    );
    ceiling.lift();
    send({ ...outcome, spent: upkeep.isSpent() || outcome.spent, looks: forecastFiles.looks });
    watchdog.start();
    upkeep.afterAnswering();
  }

  send({ ready: true });
  for (;;) {
    serveTask();
    if (!staleNames.havePiledUp()) continue;
    // Cached queries and documents hold the numbers of names, so they go too.
    engines = {};
    staleNames.forget();
  }
}
