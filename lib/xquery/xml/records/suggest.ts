import { Cutter, type RecordOptions } from './cutter.ts';
import type { ElementPath } from './outline.ts';
import type { Source } from './source.ts';

const SAMPLE_BYTES = 4 * 2 ** 20;
const MOST_SUGGESTIONS = 10;
/** No element has an empty name. */
const NO_RECORDS = [{ isDescendant: false, local: '' }];

/**
 * The elements that repeat in a file's first megabytes, the outermost and then the most frequent
 * first. If none repeats, it gives the root's children, or else the root.
 */
export function suggestRecordPaths(source: Source, options: RecordOptions = {}): ElementPath[] {
  const cutter = new Cutter(source, NO_RECORDS, options);
  while (!cutter.hasEnded && cutter.progress < SAMPLE_BYTES) cutter.step();
  const paths = cutter.outline.paths();
  const choices = [paths.filter((path) => path.repeats), paths.filter((path) => path.depth === 2)];
  return (choices.find((choice) => choice.length > 0) ?? paths)
    .toSorted((a, b) => a.depth - b.depth || b.count - a.count)
    .slice(0, MOST_SUGGESTIONS);
}
