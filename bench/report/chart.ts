import { figure, type Section } from './section.ts';

const PANEL_WIDTH = 340;
const LABEL_WIDTH = 150;
const ROW_HEIGHT = 17;
const TOP = 74;
/** The axis is logarithmic; longer bars are cut off, and their figures stand. */
const LEAST = 0.01;
const MOST = 4;
const FASTER = '#1f77b4';
const SLOWER = '#d95f02';

function position(ratio: number): number {
  const share = Math.log(Math.min(Math.max(ratio, LEAST), MOST) / LEAST) / Math.log(MOST / LEAST);
  return Math.round(LABEL_WIDTH + share * (PANEL_WIDTH - LABEL_WIDTH - 34));
}

function text(x: number, y: number, content: string, attributes = ''): string {
  const escaped = content.replaceAll('&', '&amp;').replaceAll('<', '&lt;');
  return `<text x="${x}" y="${y}" ${attributes}>${escaped}</text>`;
}

function panel(title: string, ratios: ReadonlyMap<string, number>): string[] {
  const bottom = TOP + ratios.size * ROW_HEIGHT;
  const grid = [0.01, 0.1, 1].flatMap((ratio) => [
    `<path d="M${position(ratio)} ${TOP - 4}V${bottom}" stroke="${ratio === 1 ? '#333' : '#ddd'}"/>`,
    text(position(ratio), TOP - 8, String(ratio), 'text-anchor="middle" fill="#666"'),
  ]);
  const bars = Array.from(ratios).flatMap(([name, ratio], row) => {
    const y = TOP + row * ROW_HEIGHT;
    const [left, right] = [position(Math.min(ratio, 1)), position(Math.max(ratio, 1))];
    const colour = ratio > 1 ? SLOWER : FASTER;
    return [
      text(LABEL_WIDTH - 6, y + 11, name, 'text-anchor="end"'),
      `<rect x="${left}" y="${y + 2}" width="${right - left}" height="11" fill="${colour}"/>`,
      text(right + 4, y + 11, figure(Number(ratio.toPrecision(2)))),
    ];
  });
  return [text(LABEL_WIDTH, TOP - 28, title, 'font-weight="bold"'), ...grid, ...bars];
}

/** A bar for each query, from parity with BaseX to our ratio. */
export function ratioChart(sections: readonly Section[]): string {
  const panels = sections.flatMap(({ title, ratios }) => (ratios?.size ? [{ title, ratios }] : []));
  const width = panels.length * PANEL_WIDTH;
  const height = TOP + Math.max(0, ...panels.map(({ ratios }) => ratios.size)) * ROW_HEIGHT + 12;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${width} ${height}" font-family="sans-serif" font-size="11">`,
    `<rect width="${width}" height="${height}" fill="#fff"/>`,
    text(12, 22, "xqless's time over BaseX's: left of 1, xqless is faster", 'font-size="14"'),
    ...panels.flatMap(({ title, ratios }, index) => [
      `<g transform="translate(${index * PANEL_WIDTH})">`,
      ...panel(title, ratios),
      '</g>',
    ]),
    '</svg>\n',
  ].join('\n');
}
