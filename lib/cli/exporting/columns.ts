/** Columns as flags, and as a file that a person edits. */
import type { Command } from 'commander';
import type { RecordWork } from '../../contract/exports.ts';
import { EXIT, Failure } from '../failure.ts';
import { type Pairs, pairs } from '../options.ts';
import type { Columns } from '../query/backend.ts';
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

const NAMESPACE_LINE = /^xmlns(?::|$)/;

/** `xmlns:prefix=uri` binds a prefix, and an indented line continues the expression before it. */
export function formatColumns(work: RecordWork): string {
  const bindings = Object.entries(work.namespaces ?? {}).map(([prefix, uri]) => [
    prefix ? `xmlns:${prefix}` : 'xmlns',
    uri,
  ]);
  return [...bindings, ...(('columns' in work && work.columns) || [])]
    .map(([name, text]) => `${name}=${text.replaceAll('\n', '\n ')}\n`)
    .join('');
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

/** Those of the file and then those of the flags. */
export async function readColumns(flags: ColumnFlags): Promise<Columns> {
  const { columns: file, column = [], namespace = [] } = flags;
  const lines = file === undefined ? [] : parseColumns(await readText(file), file);
  const bindings = lines
    .filter(([name]) => NAMESPACE_LINE.test(name))
    .map(([name, uri]): Pairs[number] => [name.replace(NAMESPACE_LINE, ''), uri.trim()]);
  const columns = [...lines.filter(([name]) => !NAMESPACE_LINE.test(name)), ...column];
  const seen = new Set<string>();
  for (const [name] of columns) {
    if (seen.has(name)) throw new Failure(EXIT.usage, `The column "${name}" is given twice.`);
    seen.add(name);
  }
  return {
    columns: columns.length > 0 ? columns : undefined,
    namespaces: Object.fromEntries([...bindings, ...namespace]),
  };
}
