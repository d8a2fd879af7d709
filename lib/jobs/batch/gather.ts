import type { JsonItem } from '../../contract/items.ts';
import type { FailedFile } from '../../contract/jobs.ts';
import { Problem, withoutInsight } from '../../contract/problem.ts';
import { describeLimit, type Limits, MEGABYTE } from '../../contract/settings.ts';
import { Trace } from '../../contract/trace.ts';
import { Warnings } from '../../contract/warnings.ts';
import type { Batch, Definition, Job, Rest } from '../state/job.ts';
import type { Chunks } from './chunks.ts';
import { roundOf } from './lanes.ts';

const CHUNKS_READ_AT_ONCE = 16;

/** Later ones keep only their error, since all failures are held in memory at once. */
const FAILURES_WITH_INSIGHT = 1000;

export interface Gathered extends Rest {
  failures: FailedFile[];
  /** The items are incomplete, because there was no room for them all. */
  isTooLarge: boolean;
}

/** Otherwise the files' results are dropped at once. */
export function usesResults(
  { cache }: Job,
  { combine, target }: Pick<Definition, 'combine' | 'target'>,
): boolean {
  return cache || combine !== undefined || target !== undefined;
}

export function resultsTooLarge(limits: Limits): Problem {
  const detail = `The results of the batch are over a quarter of ${describeLimit(limits, 'memoryMegabytes')}. Store them as files, with "each.target".`;
  return new Problem({ status: 422, code: 'xquery:memory', detail });
}

/** The outcomes of a round's files in order. With `earlier`, each result goes into its gap there. */
export async function gather(
  chunks: Chunks,
  batch: Batch,
  earlier: Rest | undefined,
  limits: Limits,
  signal: AbortSignal,
): Promise<Gathered> {
  const items: JsonItem[] = [];
  const gaps: number[] = [];
  const failures: FailedFile[] = [];
  const trace = new Trace();
  const warnings = new Warnings();
  warnings.addAll(batch.warnings);
  warnings.addAll(earlier?.warnings);
  // The items are held as objects, as text and as bytes before they are stored.
  let room = (limits.memoryMegabytes * MEGABYTE) / 4;
  let copied = 0;
  const copyEarlier = (end = 0): void => {
    for (const item of earlier?.items.slice(copied, end) ?? []) {
      room -= JSON.stringify(item).length;
      items.push(item);
    }
    copied = end;
  };

  let file = 0;
  for (let first = 0; first < batch.chunks; first += CHUNKS_READ_AT_ONCE) {
    signal.throwIfAborted();
    const length = Math.min(CHUNKS_READ_AT_ONCE, batch.chunks - first);
    const reads = Array.from({ length }, (_, i) => chunks.read(roundOf(batch), first + i));
    for (const chunk of await Promise.all(reads)) {
      if (room < 0 && chunk.failed === 0) continue;
      for (const [index, part] of (await chunks.parts(chunk)).entries()) {
        copyEarlier(earlier?.gaps[file++]);
        const path = chunk.paths[index];
        if ('error' in part) {
          const isEarly = failures.length < FAILURES_WITH_INSIGHT;
          failures.push({ path, error: isEarly ? part.error : withoutInsight(part.error) });
          gaps.push(items.length);
        } else if ((room -= JSON.stringify(part.items).length) >= 0) {
          for (const item of part.items) items.push(item);
          for (const message of part.trace ?? []) trace.add(`${path}: ${message}`);
          warnings.addAll(part.warnings);
        }
      }
    }
  }
  copyEarlier(earlier?.items.length);
  return {
    items,
    gaps,
    trace: trace.list(),
    warnings: warnings.list(),
    failures,
    isTooLarge: room < 0,
  };
}
