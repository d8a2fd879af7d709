/** A figure beside its target. */
export interface Verdict {
  measure: string;
  target: string;
  measured: string;
  isMet: boolean;
}

/** What one part of the benchmark found. */
export interface Section {
  title: string;
  /** The first row is the head. */
  rows: string[][];
  verdicts: Verdict[];
  /** Wrong answers and errors of our own, which make the command fail. */
  faults: string[];
}

/** Three significant digits, without an exponent. NaN, for what was not measured, is left blank. */
export function figure(value: number): string {
  if (Number.isNaN(value)) return '';
  return value.toLocaleString(
    'en-US',
    value < 1000 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 0 },
  );
}

export function markdownTable([head, ...body]: readonly string[][]): string {
  const widths = head.map((title, column) =>
    Math.max(3, title.length, ...body.map((row) => row[column].length)),
  );
  const line = (cells: readonly string[]): string =>
    `| ${cells.map((cell, column) => cell.padEnd(widths[column])).join(' | ')} |`;
  return [head, widths.map((width) => '-'.repeat(width)), ...body].map(line).join('\n');
}

export function verdictTable(sections: readonly Pick<Section, 'verdicts'>[]): string {
  const rows = sections
    .flatMap(({ verdicts }) => verdicts)
    .map(({ measure, target, measured, isMet }) => [
      measure,
      target,
      measured,
      isMet ? 'met' : 'missed',
    ]);
  return markdownTable([['Measure', 'Target', 'Measured', 'Result'], ...rows]);
}

export function atMost(measure: string, value: number, limit: number, unit = ''): Verdict {
  const target = `${limit}${unit} or less`;
  return { measure, target, measured: figure(value) + unit, isMet: value <= limit };
}

export function atLeast(measure: string, value: number, limit: number, unit = ''): Verdict {
  const target = `${limit}${unit} or more`;
  return { measure, target, measured: figure(value) + unit, isMet: value >= limit };
}
