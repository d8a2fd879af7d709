/** Columns as flags, and as a file that a person edits. */
import type { Command } from 'commander';
import { EXIT, Failure } from '../failure.ts';
import { type Pairs, pairs } from '../options.ts';
import { nameOf, readText } from '../read-input.ts';

export interface ColumnFlags {
  column?: Pairs;
  /** A file of them. */
  columns?: string;
  namespace?: Pairs;
}

export function withNamespaceFlag(command: Command): Command {
  return command.option('-n, --namespace <prefix=uri>', 'a namespace prefix', pairs);
}

export function withColumnFlags(command: Command): Command {
  return withNamespaceFlag(
    command
      .option('-c, --column <name=expression>', 'a column, evaluated for each row', pairs)
      .option('--columns <file>', 'a file with a line name=expression for each column'),
  );
}

/** An indented line continues the expression before it. */
export function formatColumns(columns: Pairs): string {
  return columns.map(([name, text]) => `${name}=${text.replaceAll('\n', '\n ')}\n`).join('');
}

function parseColumns(text: string, file: string): Pairs {
  const columns: Pairs = [];
  for (const [index, line] of text.split(/\r?\n/).entries()) {
    const [last, at] = [columns.at(-1), line.indexOf('=')];
    if (last && /^\s/.test(line)) last[1] += `\n${line.slice(1)}`;
    else if (at > 0) columns.push([line.slice(0, at).trim(), line.slice(at + 1)]);
    else if (line.trim() !== '')
      throw new Failure(EXIT.usage, `${nameOf(file)}:${index + 1}: Write it as name=expression.`);
  }
  if (columns.length === 0) throw new Failure(EXIT.usage, `${nameOf(file)} has no columns.`);
  return columns;
}

/** Those of the file and then those of the flags. Undefined if they are to be inferred. */
export async function readColumns({ column, columns }: ColumnFlags): Promise<Pairs | undefined> {
  const all =
    columns === undefined
      ? column
      : [...parseColumns(await readText(columns), columns), ...(column ?? [])];
  const seen = new Set<string>();
  for (const [name] of all ?? []) {
    if (seen.has(name)) throw new Failure(EXIT.usage, `The column "${name}" is given twice.`);
    seen.add(name);
  }
  return all;
}
