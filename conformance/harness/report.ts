import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import type { Results } from './isolation.ts';
import type { CaseResult } from './suite.ts';

const LONGEST_DETAIL = 600;

function idOf({ set, name }: CaseResult): string {
  return `${set}/${name}`;
}

function isFailure({ outcome }: CaseResult): boolean {
  return 'detail' in outcome;
}

function printTally(labels: string[]): void {
  const counts = new Map<string, number>();
  for (const label of labels) counts.set(label, (counts.get(label) ?? 0) + 1);
  for (const [label, count] of [...counts].sort((a, b) => b[1] - a[1])) {
    console.log(`${String(count).padStart(8)}  ${label}`);
  }
}

function printFailure(result: CaseResult): void {
  if (!('detail' in result.outcome)) return;
  const detail = result.outcome.detail.replace(/\s+/g, ' ').slice(0, LONGEST_DETAIL);
  console.log(`FAIL ${idOf(result)}: ${detail}`);
}

export function printReport(suite: string, { cases, absentSets }: Results, verbose: boolean): void {
  const failures = cases.filter(isFailure);
  const passed = cases.filter(({ outcome }) => outcome.status === 'passed').length;
  const wrongCodes = cases.filter(({ outcome }) => outcome.status === 'wrongCode').length;
  const reasons = cases.flatMap(({ outcome }) => ('reason' in outcome ? outcome.reason : []));
  const applicable = passed + failures.length;
  if (verbose) failures.forEach(printFailure);
  console.log(`not applicable: ${reasons.length}`);
  printTally(reasons);
  if (absentSets.length > 0) console.log(`absent sets: ${absentSets.join(', ')}`);
  const absent = cases.filter(({ outcome }) => outcome.status === 'absent');
  if (absent.length > 0) console.log(`cases whose source file is absent: ${absent.length}`);
  printTally(absent.map(({ set }) => set));
  console.log(`failed: ${failures.length}, of which ${wrongCodes} with a wrong error code`);
  printTally(failures.map(({ set }) => set));
  const percent = (Math.floor((10_000 * passed) / (applicable || 1)) / 100).toFixed(2);
  console.log(`${suite}: passed ${passed} of ${applicable} applicable cases (${percent}%)`);
}

/** The committed list of failing cases: `set/case` a line, and optionally ` # why`. */
export class KnownFailures {
  readonly #file: URL;
  /** Each line by its case. */
  readonly #lines: Map<string, string>;

  constructor(file: URL) {
    this.#file = file;
    const lines = existsSync(file) ? readFileSync(file, 'utf8').split('\n').filter(Boolean) : [];
    this.#lines = new Map(lines.map((line) => [line.split(' #')[0], line]));
  }

  /** Whether the list is exact for these cases: it may neither miss a failure nor keep an old one. */
  check(cases: CaseResult[], verbose: boolean): boolean {
    const changed = cases.filter((each) => isFailure(each) !== this.#lines.has(idOf(each)));
    const fresh = changed.filter(isFailure);
    if (changed.length === 0) return true;
    if (!verbose) fresh.slice(0, 20).forEach(printFailure);
    console.log(
      `${fresh.length} new failures; ${changed.length - fresh.length} known ones no longer fail. ` +
        '--verbose shows every failure, and --update rewrites the list.',
    );
    return false;
  }

  /** Leaves the lines of cases that did not run as they are. */
  update(cases: CaseResult[]): void {
    for (const each of cases) {
      const id = idOf(each);
      if (isFailure(each)) this.#lines.set(id, this.#lines.get(id) ?? id);
      else this.#lines.delete(id);
    }
    const lines = [...this.#lines.values()].sort();
    writeFileSync(this.#file, lines.map((line) => `${line}\n`).join(''));
  }
}
