import type { QueryResult, Timing } from '../queries/trial.ts';
import { type Engine, ENGINES, type Mode, MODES, PEERS } from '../settings.ts';
import { geometricMean, median } from '../statistics.ts';
import { atMost, figure, markdownTable, type Section, type Verdict } from './section.ts';

export type Targets = Partial<Record<Mode, { mean: number; worst?: number }>>;

/** One workload in one mode. */
export interface QuerySection extends Section {
  workload: string;
  mode: Mode;
  /** Our time over the faster peer's, by query. */
  ratios: ReadonlyMap<string, number>;
}

export const MODE_TITLES: Record<Mode, string> = {
  same: 'Same text',
  changed: 'Changed text',
  first: 'First run',
};

/** Ten times the data may take this many times as long: sorting and caches. */
const GROWTH_ALLOWANCE = 25;

function timeOf({ timings }: QueryResult, engine: Engine): number {
  const timing = timings[engine];
  return timing && 'milliseconds' in timing ? timing.milliseconds : NaN;
}

function cell(timing: Timing | undefined): string {
  if (!timing) return '';
  return 'milliseconds' in timing ? figure(timing.milliseconds) : 'fails';
}

function greatest(values: ReadonlyMap<string, number>): [string, number] {
  return Array.from(values).reduce((worst, each) => (each[1] > worst[1] ? each : worst));
}

function modeSection(
  workload: string,
  mode: Mode,
  results: readonly QueryResult[],
  target: Targets[Mode],
): QuerySection {
  const title = `${workload}, ${MODE_TITLES[mode].toLowerCase()}`;
  const ratios = new Map<string, number>();
  const faults: string[] = [];
  const engines = ENGINES.filter((engine) => results.some(({ timings }) => timings[engine]));
  const rows = results.map((result) => {
    const { name, timings } = result;
    const theirs = PEERS.map((peer) => timeOf(result, peer)).filter((time) => time > 0);
    const ratio = theirs.length > 0 ? timeOf(result, 'xqless') / Math.min(...theirs) : NaN;
    if (ratio > 0) ratios.set(name, ratio);
    for (const [engine, timing] of Object.entries(timings))
      if ('failure' in timing) faults.push(`${title}, ${name}, ${engine}: ${timing.failure}`);
    return [name, ...engines.map((engine) => cell(timings[engine])), figure(ratio)];
  });
  const verdicts: Verdict[] = [];
  if (target && ratios.size > 0) {
    const mean = geometricMean([...ratios.values()]);
    const [name, worst] = greatest(ratios);
    verdicts.push(atMost(`${title}: geometric mean of ${ratios.size}`, mean, target.mean));
    if (target.worst) verdicts.push(atMost(`${title}: the worst, ${name}`, worst, target.worst));
    for (const verdict of verdicts) verdict.isMet &&= faults.length === 0;
  }
  const head = ['Query', ...engines.map((engine) => `${engine}, ms`), 'xqless / faster peer'];
  return { title, workload, mode, rows: [head, ...rows], verdicts, faults, ratios };
}

export function querySections(
  workload: string,
  results: readonly QueryResult[],
  targets: Targets,
): QuerySection[] {
  return MODES.flatMap((mode) => {
    const ofMode = results.filter((result) => result.mode === mode);
    return ofMode.length > 0 ? [modeSection(workload, mode, ofMode, targets[mode])] : [];
  });
}

/** A few queries can pull a mean far down, so the median and the worst stand beside it. */
export function ratioTable(sections: readonly QuerySection[]): string {
  const rows = sections
    .filter(({ ratios }) => ratios.size > 0)
    .map(({ workload, mode, ratios }) => {
      const values = [...ratios.values()];
      const [name, worst] = greatest(ratios);
      const figures = [geometricMean(values), median(values)].map(figure);
      return [workload, MODE_TITLES[mode], ...figures, `${figure(worst)} (${name})`];
    });
  return markdownTable([['Workload', 'Mode', 'Geometric mean', 'Median', 'Worst'], ...rows]);
}

/** Of the same queries and modes on a document and on one of ten times its size. */
export function growthVerdicts(
  small: readonly QueryResult[],
  large: readonly QueryResult[],
): Verdict[] {
  const growths = new Map<string, number>();
  for (const [index, after] of large.entries()) {
    const growth = timeOf(after, 'xqless') / timeOf(small[index], 'xqless');
    if (after.mode === 'same' && growth > 0) growths.set(after.name, growth);
  }
  if (growths.size === 0) return [];
  const [name, worst] = greatest(growths);
  return [
    atMost(`Our time at 35 MB over that at 3.5 MB: the worst, ${name}`, worst, GROWTH_ALLOWANCE),
  ];
}
