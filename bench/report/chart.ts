import { MODE_TITLES, type QuerySection } from './query-sections.ts';
import { figure } from './section.ts';

const LABEL_WIDTH = 170;
const PANEL_WIDTH = 230;
const ROW_HEIGHT = 15;
const TITLE_HEIGHT = 34;
/** Above each workload's bars, for its headings and the axis. */
const HEAD_HEIGHT = 48;
/** The axis is logarithmic; longer bars are cut off, and their figures stand. */
const LEAST = 0.05;
const MOST = 10;
const FASTER = '#1f77b4';
const SLOWER = '#d95f02';

function position(ratio: number): number {
  const share = Math.log(Math.min(Math.max(ratio, LEAST), MOST) / LEAST) / Math.log(MOST / LEAST);
  return Math.round(share * (PANEL_WIDTH - 40));
}

function text(x: number, y: number, content: string, attributes = ''): string {
  const escaped = content.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  return `<text x="${x}" y="${y}" ${attributes}>${escaped}</text>`;
}

function moved(x: number, y: number, content: readonly string[]): string {
  return [`<g transform="translate(${x} ${y})">`, ...content, '</g>'].join('\n');
}

function panel({ mode, ratios }: QuerySection): string[] {
  const grid = [0.1, 1, 10].flatMap((ratio) => [
    `<path d="M${position(ratio)} -2V${ratios.size * ROW_HEIGHT}" stroke="${ratio === 1 ? '#333' : '#ddd'}"/>`,
    text(position(ratio), -6, String(ratio), 'text-anchor="middle" fill="#666"'),
  ]);
  const bars = [...ratios.values()].flatMap((ratio, row) => {
    const y = row * ROW_HEIGHT;
    const [left, right] = [position(Math.min(ratio, 1)), position(Math.max(ratio, 1))];
    const colour = ratio > 1 ? SLOWER : FASTER;
    return [
      `<rect x="${left}" y="${y + 2}" width="${right - left}" height="11" fill="${colour}"/>`,
      text(right + 4, y + 11, figure(Number(ratio.toPrecision(2)))),
    ];
  });
  const heading = text(position(1), -22, MODE_TITLES[mode], 'text-anchor="middle"');
  return [heading, ...grid, ...bars];
}

/** A band for each workload, a panel for each mode, and a bar from parity to each query's ratio. */
export function ratioChart(sections: readonly QuerySection[]): string {
  let height = TITLE_HEIGHT;
  const bands = [...new Set(sections.map(({ workload }) => workload))].map((workload) => {
    const panels = sections.filter((section) => section.workload === workload);
    const names = [...panels[0].ratios.keys()];
    const top = height + HEAD_HEIGHT;
    height = top + names.length * ROW_HEIGHT;
    return moved(LABEL_WIDTH, top, [
      text(-6, -22, workload, 'text-anchor="end" font-weight="bold"'),
      ...names.map((name, row) => text(-6, row * ROW_HEIGHT + 11, name, 'text-anchor="end"')),
      ...panels.map((section, column) => moved(column * PANEL_WIDTH, 0, panel(section))),
    ]);
  });
  const width = LABEL_WIDTH + new Set(sections.map(({ mode }) => mode)).size * PANEL_WIDTH;
  const title = "xqless's time over the faster peer's: blue is faster, orange is slower";
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height + 12}" font-family="sans-serif" font-size="11">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(12, 22, title, 'font-size="14"'),
    ...bands,
    '</svg>\n',
  ].join('\n');
}
