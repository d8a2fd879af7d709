import { once } from 'node:events';
import type { Warning } from '../contract/warnings.ts';

const BAR_WIDTH = 24;
const REDRAW_MILLISECONDS = 80;

/** Others' text must not steer the terminal. Tabs and line breaks stay. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\t\n]/gu, '\uFFFD');
}

/** To standard output, no faster than its reader takes it. */
export async function write(content: string | Uint8Array): Promise<void> {
  if (!process.stdout.write(content)) await once(process.stdout, 'drain');
}

/** A result, ended by a line break if it is text that lacks one. */
export async function writeResult(bytes: Uint8Array): Promise<void> {
  await write(bytes);
  const isUtf16 = bytes[0] >= 0xfe;
  if (bytes.length > 0 && bytes.at(-1) !== 0x0a && !isUtf16) await write('\n');
}

export function writeJson(value: unknown): Promise<void> {
  return write(`${JSON.stringify(value)}\n`);
}

/** To standard error, so that it stays out of pipes. */
export function note(text: string): void {
  process.stderr.write(`${printable(text)}\n`);
}

const warned = new Set<string>();

/** Each once, though a job that is polled repeats its warnings. */
export function warn({ detail }: Warning): void {
  if (!warned.has(detail)) note(`xqless: warning: ${detail}`);
  warned.add(detail);
}

type Cell = string | number | undefined;

/** Aligned under headings for a person; for a pipe, tab-separated lines or JSON Lines as they come. */
export async function writeListing<Entry>(
  entries: AsyncIterable<Entry>,
  columns: Record<string, (entry: Entry) => Cell>,
  { json }: { json?: boolean },
): Promise<void> {
  const table = [Object.keys(columns)];
  for await (const entry of entries) {
    const cells = Object.values(columns).map((cell) =>
      printable(String(cell(entry) ?? '-')).replace(/[\t\n]/g, ' '),
    );
    if (json) await writeJson(entry);
    else if (process.stdout.isTTY) table.push(cells);
    else await write(`${cells.join('\t')}\n`);
  }
  if (table.length === 1) return;
  const widths = table[0].map((_, at) =>
    table.reduce((widest, row) => Math.max(widest, row[at].length), 0),
  );
  for (const row of table) {
    await write(
      `${row
        .map((cell, at) => cell.padEnd(widths[at]))
        .join('  ')
        .trimEnd()}\n`,
    );
  }
}

/** Drawn on standard error, and only if that is a terminal. */
export class ProgressBar {
  #drawnAt = 0;

  /** Without a fraction, only the text is shown. */
  show(fraction: number | undefined, text: string): void {
    if (!process.stderr.isTTY || Date.now() - this.#drawnAt < REDRAW_MILLISECONDS) return;
    this.#drawnAt = Date.now();
    const bar = '█'.repeat(Math.round((fraction || 0) * BAR_WIDTH)).padEnd(BAR_WIDTH, '░');
    const line = fraction === undefined ? text : `${bar} ${text}`;
    process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
  }

  clear(): void {
    if (this.#drawnAt > 0) process.stderr.write('\r\x1b[K');
  }
}
