import { DEFAULT_LIMITS } from '../../lib/contract/settings.ts';
import { atMost, figure, markdownTable, type Verdict, verdictTable } from '../report/section.ts';
import { median } from '../statistics.ts';
import type { Figures, Site } from './site.ts';

type Measured = Pick<Site, 'documents' | 'figures'>;

const OF_BASEX = ', BaseX';
const SEARCHES = ['rare-word', 'word', 'common-word'];

/** NaN for what has not been measured. */
function middle(figures: Figures, name: string): number {
  return figures[name] ? median(figures[name]) : NaN;
}

function worst(figures: Figures, name: string): number {
  return Math.max(...(figures[name] ?? [NaN]));
}

function figureTable({ documents, figures }: Measured): string {
  const names = new Set(Object.keys(figures).map((name) => name.replace(OF_BASEX, '')));
  const cells = (name: string): string[] =>
    [middle(figures, name), figures[name]?.length === 1 ? NaN : worst(figures, name)].map(figure);
  return markdownTable([
    [`${figure(documents)} documents`, 'Median', 'Worst', 'BaseX, median', 'BaseX, worst'],
    ...Array.from(names, (name) => [name, ...cells(name), ...cells(name + OF_BASEX)]),
  ]);
}

/** Of the largest corpus, and of the growth from the smallest. What lacks a figure is left out. */
export function verdictsOf(sites: readonly Measured[]): Verdict[] {
  const [small, { documents, figures }] = [sites[0], sites.at(-1)!];
  const verdicts: Verdict[] = [];
  const check = (measure: string, value: number, limit: number, unit = ''): void => {
    if (Number.isNaN(value + limit)) return;
    verdicts.push({
      ...atMost(measure, value, limit, unit),
      target: `${figure(limit)}${unit} or less`,
    });
  };
  const checkWorst = (name: string, limit: number): void =>
    check(name, worst(figures, name), limit);
  const checkGrowth = (name: string, limit: number): void => {
    if (small.documents === documents) return;
    const measure = `${name}, over that of ${figure(small.documents)} documents`;
    check(measure, middle(figures, name) / middle(small.figures, name), limit, ' times');
  };

  checkWorst('cold lookup, round trips', 6);
  checkWorst('cold lookup, requests', 20);
  checkWorst('cold lookup, MB', 4);
  for (const workload of ['lookup', ...SEARCHES]) {
    const name = `warm ${workload}, ms`;
    const limit = Math.max(workload === 'lookup' ? 5 : 50, middle(figures, name + OF_BASEX) || 0);
    check(name, middle(figures, name), limit);
    checkGrowth(name, 2);
  }
  checkWorst('sum, requests', 999);
  checkWorst('sum, ms', DEFAULT_LIMITS.jobSeconds * 1000);
  checkWorst('build, s', middle(figures, `build, s${OF_BASEX}`));
  checkWorst('index, MB', 1.5 * middle(figures, 'XML, MB'));
  // Bounded requests do not grow with the corpus. The margin is for a merge that one side makes.
  for (const step of ['writing a file', 'the next lookup', 'taking the file in'])
    checkGrowth(`${step}, requests`, 1.5);
  return verdicts;
}

/** `sites` rise in size. */
export function report(sites: readonly Measured[]): string {
  const section = { title: '', rows: [], faults: [], verdicts: verdictsOf(sites) };
  return [...sites.map(figureTable), verdictTable([section])].join('\n\n');
}
