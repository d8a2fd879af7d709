import type { Evaluation } from '../../contract/evaluation.ts';
import { allows } from '../../contract/permission.ts';
import type { Task } from '../../contract/tasks.ts';
import { type FileStore, listedFile } from '../../storage/file-store.ts';
import { type Forecast, type Looks, MOST_FORECAST_PATHS } from '../protocol/messages.ts';

const MOST_PROGRAMS = 256;
const MOST_RECENT_PATHS = 32;
const LONGEST_QUERY = 16 * 1024;

interface Habit {
  /** Of the latest run. */
  latest: readonly string[];
  /** Those that the run before had too. A path that comes from a binding seldom does. */
  steady: readonly string[];
}

function keyOf(task: Task): string | undefined {
  const { source } = task.evaluation;
  if (task.kind === 'validate') return `validate ${task.schemas.join('\0')}`;
  if (task.kind !== 'evaluate' && task.kind !== 'rows') return undefined;
  if ('query' in source)
    return source.query.length > LONGEST_QUERY ? undefined : ` ${source.query}`;
  const resource = task.kind === 'evaluate' ? task.resource?.target.name.local : undefined;
  return `${resource}\0${source.uri}`;
}

function isNamedBy({ source, bindings }: Evaluation, path: string): boolean {
  if (
    'query' in source &&
    (source.query.includes(`"${path}"`) || source.query.includes(`'${path}'`))
  )
    return true;
  return Object.values(bindings).some(
    (value) =>
      typeof value === 'object' && value !== null && 'value' in value && value.value === path,
  );
}

function makeRoomFor<Key>(keys: Set<Key> | Map<Key, unknown>, key: Key, most: number): void {
  keys.delete(key);
  if (keys.size >= most) keys.delete(keys.keys().next().value as Key);
}

/**
 * A worker checks the version of each cached file as it comes to it, one round trip after another.
 * This guesses which files those will be, so that all are looked up at once and sent with the task.
 */
export class Forecasts {
  readonly #habits = new Map<string, Habit>();
  /** What any query has lately looked at, for texts that are new. */
  readonly #recent = new Set<string>();

  pathsFor(task: Task): readonly string[] {
    const { evaluation } = task;
    const key = keyOf(task);
    if (key === undefined || !allows(evaluation.caller.permission, 'read')) return [];
    const habit = this.#habits.get(key);
    return habit?.steady ?? [...this.#recent].filter((path) => isNamedBy(evaluation, path));
  }

  learn(task: Task, { checked, read }: Looks): void {
    const key = keyOf(task);
    if (key === undefined) return;
    const before = this.#habits.get(key);
    if (!before && checked.length + read.length === 0) return;
    const latest = [...new Set([...checked, ...read])].slice(0, MOST_FORECAST_PATHS);
    // A file that is read every time is not cached, and so its version is of no use.
    const steady = before ? before.latest.filter((path) => checked.includes(path)) : latest;
    makeRoomFor(this.#habits, key, MOST_PROGRAMS);
    this.#habits.set(key, { latest, steady });
    for (const path of checked.slice(0, MOST_RECENT_PATHS)) {
      makeRoomFor(this.#recent, path, MOST_RECENT_PATHS);
      this.#recent.add(path);
    }
  }
}

/** A file that cannot be looked up is left out, so that the failure comes only if the query wants it. */
export async function lookUp(paths: readonly string[], files: FileStore): Promise<Forecast> {
  const found = await Promise.allSettled(paths.map((path) => files.stat(path)));
  return found.flatMap((each, index): Forecast =>
    each.status === 'rejected' ? [] : [[paths[index], each.value ? listedFile(each.value) : null]],
  );
}
