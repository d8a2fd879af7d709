/** What can be seen to be wrong with a job that reads records, before it runs. */
import { exportKind, hasColumns } from '../../contract/export-kinds.ts';
import type { FileSelection, JobOptions } from '../../contract/jobs.ts';
import { checkPath } from '../../contract/paths.ts';
import { badRequest } from '../../contract/problem.ts';
import { wrongTarget } from '../../contract/targets.ts';
import { quoted } from '../errors.ts';
import type { Definition } from '../state/job.ts';

type Request = Definition & { each?: FileSelection; options: JobOptions };
type Shape = Pick<Request, 'rows' | 'split' | 'each' | 'target'>;

export function readsRecords({ rows, split, each }: Shape): boolean {
  return rows !== undefined || (each?.split ?? split) !== undefined;
}

/** Whether the records' results stream to files. Otherwise they become the job's result. */
export function isExport(request: Shape): boolean {
  const { each, target } = request;
  if (!readsRecords(request)) return false;
  return each ? each.target !== undefined || !!target?.includes('{part}') : target !== undefined;
}

export function contextFileOf({ bindings: { '': context } }: Definition): string {
  if (typeof context === 'object' && context && 'type' in context && context.type === 'file')
    return checkPath(String(context.value));
  throw badRequest(
    '"rows" needs a stored file as its context, such as {"type": "file", "value": "export.xml"}, or "each".',
  );
}

/** A trigger's request has the trigger's `target`, and its file comes later. */
export function checkRecordFields(
  request: Request,
  { isOfTrigger }: { isOfTrigger: boolean },
): void {
  const { rows, namespaces, partition, each, options, target } = request;
  const streams = isExport(request);
  const refuse = (given: Record<string, unknown>, needs: string): void => {
    const name = Object.keys(given).find((key) => given[key] !== undefined);
    if (name) throw badRequest(`"${name}" ${needs}.`);
  };
  if (!readsRecords(request)) {
    const given = {
      namespaces,
      partition,
      tolerate: options.tolerate,
      'part-size': options['part-size'],
    };
    return refuse(given, `needs "rows" or "${isOfTrigger ? '' : 'each.'}split"`);
  }
  if (rows)
    refuse(
      { 'each.split': each?.split, split: request.split },
      'runs a query, and "rows" has none',
    );
  if (rows && !each && !isOfTrigger && contextFileOf(request) === target)
    throw wrongTarget(target, 'it is the file that the job reads');
  if ((each?.input ?? 'xml') !== 'xml') throw badRequest('Only XML can be read record by record.');
  if (options.engine === 'fontoxpath')
    throw badRequest('Only the native engine reads files record by record.');
  const template = each?.target ?? target ?? '';
  if (!template.includes('{part}'))
    refuse({ 'part-size': options['part-size'] }, 'needs a target with {part}');
  if (!streams && (rows || !each)) {
    const wanted = each ? '"each.target", or a "target" with {part}' : 'a "target"';
    throw badRequest(`"${rows ? 'rows' : 'split'}" needs ${wanted}.`);
  }
  if (!streams) return refuse({ partition }, 'needs "each.target", or a "target" with {part}');

  const gathering = {
    combine: request.combine,
    target: each?.target === undefined ? undefined : target,
  };
  refuse(
    gathering,
    `cannot be used here, since the records' results go straight to ${quoted(template)}`,
  );
  if (each?.changed && each.target === undefined && !/\{(?:date|time)\}/.test(template))
    throw wrongTarget(
      template,
      'with "each.changed", a run would replace the parts of the files that have not changed. Use "each.target", or add {date} and {time}',
    );
  // A query may declare a method of its own, which only compiling it shows.
  if (rows && !hasColumns(exportKind({ name: template, output: request.output })))
    throw wrongTarget(template, 'rows need a format with columns: .jsonl, .csv, .tsv or .parquet');
  const names = rows?.columns?.map(([name]) => name);
  for (const [index, name] of (partition ?? []).entries()) {
    if (partition?.indexOf(name) !== index)
      throw badRequest(`"partition" has ${quoted(name)} twice.`);
    if (names && !names.includes(name))
      throw badRequest(`"partition" has ${quoted(name)}, which is not among the columns.`);
  }
}
