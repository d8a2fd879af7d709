/** A job as its form holds it, and as the service takes it. */
import type { ExternalVariable } from '../../../client/client.ts';
import { file } from '../../../client/inputs.ts';
import type { InputKind } from '../../../contract/input-file.ts';
import type { InputValue } from '../../../contract/items.ts';
import type { JobBody, JobChange, JobOptions, ScheduleOptions } from '../../../contract/jobs.ts';
import {
  toColumns,
  toPartition,
  toTypedColumns,
  type TypedColumns,
} from '../../exports/typed-export.ts';
import {
  type Bindings,
  toBindings,
  toTyped,
  toTypedInputs,
  type TypedInputs,
} from './typed-bindings.ts';
import { toDuration, toMoment } from './typed-times.ts';

/** What comes from a stored job and has no field of its own, or none that holds it exactly. */
export interface Carried {
  bindings?: Bindings;
  context?: InputValue;
  options?: JobOptions;
  concurrency?: number;
}

export const BLANK_JOB = {
  source: 'query' as 'query' | 'module' | 'rows',
  query: '',
  uri: '',
  rows: '',
  columns: [] as TypedColumns,
  namespaces: '',
  split: '',
  partition: '',
  context: '',
  inputs: {} as TypedInputs,
  over: 'once' as 'once' | 'each',
  prefix: '',
  suffix: '.xml',
  input: undefined as InputKind | undefined,
  changed: false,
  combine: '',
  eachTarget: '',
  target: '',
  output: '',
  repeat: 'never' as 'never' | 'interval' | 'cron',
  start: '',
  end: '',
  interval: '15m',
  cron: '0 2 * * *',
  timezone: Intl.DateTimeFormat().resolvedOptions().timeZone,
  retries: '',
  keep: '',
  id: '',
  service: false,
  carried: {} as Carried,
};

export type TypedJob = typeof BLANK_JOB;

function given(text: string): string | undefined {
  return text.trim() || undefined;
}

export function isExport({ source, over, split }: TypedJob): boolean {
  return source === 'rows' || (over === 'each' && given(split) !== undefined);
}

/** Empty for rows, which have no program. */
export function toSource({ source, query, uri }: TypedJob): { query: string } | { uri: string } {
  if (source === 'rows') return { query: '' };
  return source === 'query' ? { query } : { uri: uri.trim() };
}

export function toSchedule(typed: TypedJob): ScheduleOptions {
  const { repeat } = typed;
  return {
    start: given(toMoment(typed.start)),
    end: repeat === 'never' ? undefined : given(toMoment(typed.end)),
    interval: repeat === 'interval' ? toDuration(typed.interval) : undefined,
    cron: repeat === 'cron' ? typed.cron.trim() : undefined,
    timezone: given(typed.timezone),
  };
}

const PARAMETER = /([^\s=]*)=("(?:[^"\\\p{Cc}]|\\["\\bfnrt]|\\u[\da-f]{4})*")(?!\S)|\S+/gu;

/** Reads `separator=; item-separator=", "`. The server refuses a name that it does not know. */
export function toOutput(text: string): JobBody['output'] {
  const pairs = [...text.matchAll(PARAMETER)].map(([pair, name, quoted]): [string, string] => {
    if (quoted) return [name, JSON.parse(quoted) as string];
    const [plainName, ...value] = pair.split('=');
    return [plainName, value.join('=')];
  });
  return pairs.length > 0 ? Object.fromEntries(pairs) : undefined;
}

export function formatOutput(output: JobBody['output'] = {}): string {
  return Object.entries(output)
    .map(([name, value]) => `${name}=${/[\s"]/.test(value) ? JSON.stringify(value) : value}`)
    .join(' ');
}

/** `subject` starts the sentence of a refusal. */
export function toCount(subject: string, typed: string): number | undefined {
  if (!/^\s*\d*\s*$/.test(typed))
    throw new Error(`${subject} must be a whole number, not "${typed}".`);
  return given(typed) === undefined ? undefined : Number(typed);
}

export function toJob(typed: TypedJob, variables: readonly ExternalVariable[]): JobBody {
  const { prefix, suffix, input, repeat, carried } = typed;
  const context = given(typed.context);
  const each = {
    prefix,
    suffix,
    input,
    changed: (typed.changed && repeat !== 'never') || undefined,
    target: given(typed.eachTarget),
    concurrency: carried.concurrency,
    split: typed.source === 'rows' ? undefined : given(typed.split),
  };
  return {
    ...(typed.source === 'rows'
      ? { rows: typed.rows.trim(), columns: toColumns(typed.columns) }
      : toSource(typed)),
    ...(isExport(typed) && {
      namespaces: toOutput(typed.namespaces),
      partition: toPartition(typed.partition),
    }),
    bindings: toBindings(carried.bindings, typed.inputs, variables),
    ...(typed.over === 'each'
      ? { each, combine: given(typed.combine) }
      : { context: context ? file(context) : carried.context }),
    target: given(typed.target),
    output: toOutput(typed.output),
    options: {
      // Without it, a repeating job would have no result to show.
      cache: true,
      ...carried.options,
      ...toSchedule(typed),
      retries: toCount('Retries', typed.retries),
      keep: given(toDuration(typed.keep)),
      id: given(typed.id),
      service: typed.service && repeat !== 'never',
    },
  };
}

/** Without the id and the registration as a service, which belong to the stored job alone. */
export function toTypedJob(job: JobBody): TypedJob {
  const { query, uri, rows, bindings, each, options: all = {} } = job;
  const { start, end, interval, cron, timezone, retries, keep, ...others } = all;
  const { id: _id, service: _service, ...options } = others;
  const context = toTyped(job.context);
  const isFile = context?.kind === 'file';
  return {
    ...BLANK_JOB,
    source: rows !== undefined ? 'rows' : uri === undefined ? 'query' : 'module',
    query: query ?? '',
    uri: uri ?? '',
    rows: rows ?? '',
    columns: toTypedColumns(job.columns),
    namespaces: formatOutput(job.namespaces),
    partition: job.partition?.join(', ') ?? '',
    context: isFile ? context.text : '',
    inputs: toTypedInputs(bindings),
    ...(each && {
      over: 'each',
      prefix: each.prefix ?? '',
      suffix: each.suffix ?? '',
      input: each.input,
      changed: each.changed ?? false,
      eachTarget: each.target ?? '',
      split: each.split ?? '',
    }),
    combine: job.combine ?? '',
    target: job.target ?? '',
    output: formatOutput(job.output),
    ...(interval !== undefined && { repeat: 'interval', interval: String(interval) }),
    ...(cron !== undefined && { repeat: 'cron', cron }),
    start: String(start ?? ''),
    end: String(end ?? ''),
    timezone: timezone ?? '',
    retries: String(retries ?? ''),
    keep: keep ?? '',
    carried: {
      bindings,
      context: isFile ? undefined : job.context,
      options,
      concurrency: each?.concurrency,
    },
  };
}

/** The fields that differ, with `null` for those that are gone. */
function difference(before: object = {}, after: object = {}): Record<string, unknown> {
  const [was, is] = [before, after].map((fields) => new Map(Object.entries(fields)));
  const changed = [...new Set([...was.keys(), ...is.keys()])].filter(
    (name) => JSON.stringify(was.get(name)) !== JSON.stringify(is.get(name)),
  );
  return Object.fromEntries(changed.map((name) => [name, is.get(name) ?? null]));
}

/**
 * Names only what differs, so that a start of `PT5M` is not counted anew, and a change that
 * someone else has made to another field stays.
 */
export function toChange(before: JobBody, after: JobBody): JobChange {
  const change = difference(before, after);
  for (const name of ['options', 'each', 'bindings', 'output'] as const) {
    if (change[name]) change[name] = difference(before[name], after[name]);
  }
  // Each replaces the others.
  for (const name of ['query', 'uri', 'rows']) if (change[name] === null) delete change[name];
  return change;
}
