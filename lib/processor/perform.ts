import type { EngineName } from '../contract/evaluation.ts';
import type { CallHost } from '../contract/host-calls.ts';
import { badRequest } from '../contract/problem.ts';
import type { Limits } from '../contract/settings.ts';
import type { StorageUse } from '../contract/stats.ts';
import type { Task, TaskResult } from '../contract/tasks.ts';
import type { Engine } from './engine.ts';
import { checkXml } from './files/check-xml.ts';
import { answerRows } from './output/rows.ts';

const NOTHING: TaskResult = { body: new Uint8Array(), mediaType: 'text/plain' };

/** Runs a task on an engine, and writes the answer's body. */
export function perform(
  task: Task,
  name: EngineName,
  engine: Engine,
  limits: Limits,
  host: CallHost,
  storageUsed: () => StorageUse,
): TaskResult {
  switch (task.kind) {
    case 'evaluate': {
      const started = performance.now();
      const { indexes, ...result } = engine.evaluate(task);
      const milliseconds = Math.round((performance.now() - started) * 1000) / 1000;
      const stats = { engine: name, milliseconds, storage: storageUsed(), indexes };
      if ('body' in result) return { ...result, stats };
      const { update, ...answer } = result;
      const updated = update?.changes.map(({ path }) => path);
      return {
        ...jsonResult({ ...answer, updated, stats }),
        update,
        warnings: answer.warnings,
      };
    }
    case 'parse': {
      const { plan, ...facts } = engine.parse(task);
      if (task.evaluation.output) return { body: Buffer.from(plan), mediaType: 'application/xml' };
      return jsonResult({ items: [{ type: 'element()', value: plan }], ...facts });
    }
    case 'rows':
      return answerRows(task, engine);
    case 'resources':
      return jsonResult(engine.resources?.(task) ?? []);
    case 'tests': {
      const plan = engine.tests?.(task);
      return { ...jsonResult(plan ?? {}), warnings: plan?.warnings };
    }
    case 'validate': {
      const result = engine.validate?.(task);
      return { ...jsonResult(result ?? {}), warnings: result?.warnings };
    }
    case 'diagnose':
      return jsonResult(engine.diagnose?.(task) ?? {});
    case 'plan-export':
    case 'export': {
      const done = task.kind === 'export' ? engine.export?.(task) : engine.planExport?.(task);
      if (!done) throw badRequest(`The engine ${name} cannot read records. Use "native".`);
      const { result, ...remarks } = done;
      return { ...jsonResult(result), ...remarks };
    }
    case 'indexing':
      return jsonResult(engine.indexing?.(task) ?? {});
    case 'check':
      engine.check(task);
      return NOTHING;
    case 'check-xml':
      return { ...NOTHING, warnings: checkXml(task, limits, host) };
  }
}

function jsonResult(value: object): TaskResult {
  return { body: Buffer.from(JSON.stringify(value)), mediaType: 'application/json' };
}
