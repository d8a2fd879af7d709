import { readFileSync, writeFileSync } from 'node:fs';
import { cpus, totalmem, type } from 'node:os';
import { basename } from 'node:path';
import { ratioChart } from './chart.ts';
import { type QuerySection, ratioTable } from './query-sections.ts';
import { markdownTable, type Section } from './section.ts';

const FIGURES = /(?<=<!-- npm run bench: start -->)[^]*(?=<!-- npm run bench: end -->)/;

export function describeMachine(): string {
  const processors = cpus();
  const memory = Math.round(totalmem() / 2 ** 30);
  return `${processors.length} cores of ${processors[0].model}, ${memory} GB, ${type()}, Node ${process.versions.node}`;
}

export function sectionText({ title, rows, faults }: Section): string {
  return `### ${title}\n\n${markdownTable(rows)}\n${faults.map((fault) => `\n${fault}\n`).join('')}`;
}

function writeFigures(page: string, blocks: readonly string[]): void {
  const figures = [`Measured on ${describeMachine()}.`, ...blocks].map((block) => block.trim());
  const text = readFileSync(page, 'utf8');
  if (!FIGURES.test(text)) throw new Error(`${page} has no markers for the figures.`);
  writeFileSync(
    page,
    text.replace(FIGURES, () => `\n\n${figures.join('\n\n')}\n\n`),
  );
}

/** Replaces the table between the markers of a page, and draws the chart beside it. */
export function writeRatios(page: string, sections: readonly QuerySection[]): void {
  const chart = page.replace(/\.md$/, '.svg');
  writeFileSync(chart, ratioChart(sections));
  writeFigures(page, [
    ratioTable(sections),
    `![xqless's time over the faster peer's, for each query and mode](${basename(chart)})`,
  ]);
}

/** The manual gives figures alone: targets are for the terminal. */
export function writeMeasures(page: string, sections: readonly Section[]): void {
  const rows = sections
    .flatMap(({ verdicts }) => verdicts)
    .map(({ measure, measured }) => [measure, measured]);
  writeFigures(page, [
    markdownTable([['Measure', 'Measured'], ...rows]),
    ...sections.map(sectionText),
  ]);
}
