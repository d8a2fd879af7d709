import { type Command, Option } from 'commander';
import { file } from '../client/inputs.ts';
import type { JobRequest, JobUpdate } from '../client/jobs.ts';
import type { InputKind } from '../contract/input-file.ts';
import type { ExportFields, FileSelection, ScheduleOptions } from '../contract/jobs.ts';
import { type ColumnFlags, readColumns, withColumnFlags } from './exporting/columns.ts';
import { EXIT, Failure } from './failure.ts';
import {
  bindOption,
  inputOption,
  type Pairs,
  pairs,
  positiveNumber,
  repairOption,
  toBindings,
  tolerateOption,
  wholeNumber,
  withStartFlags,
} from './options.ts';

export interface ExportFlags extends ColumnFlags {
  rows?: string;
  split?: string;
  partition?: string[];
  tolerate?: number;
  partSize?: number;
}

/** The flags that say what a job is, for creating one and for changing one. */
export interface JobFlags extends ScheduleOptions, RetryFlags, ExportFlags {
  file?: string;
  module?: string;
  context?: string;
  bind?: Pairs;
  each?: string;
  suffix?: string;
  input?: InputKind;
  changed?: boolean;
  repair?: boolean;
  template?: string;
  mode?: string;
  combine?: string;
  target?: string;
  eachTarget?: string;
  serialize?: Pairs;
  id?: string;
  cache?: boolean;
  service?: boolean;
  timeout?: number;
  memory?: number;
}

export interface RetryFlags {
  retries?: number;
  keep?: string;
}

const FIELDS = ['context', 'each', 'combine', 'target', 'columns', 'partition'];
const OPTIONS = [
  ...['start', 'end', 'interval', 'cron', 'timezone', 'cache', 'service'],
  ...['timeout', 'memory', 'repair', 'template', 'mode', 'retries', 'keep'],
  ...['tolerate', 'part-size'],
];

/** Where in the body of a change each flag's value stands. */
const PLACES = new Map<string, [field: string, part?: string]>([
  ...FIELDS.map((name): [string, [string]] => [name, [name]]),
  ...OPTIONS.map((name): [string, [string, string]] => [name, ['options', name]]),
  ['bind', ['bindings']],
  ['serialize', ['output']],
  ['namespace', ['namespaces']],
  ['split', ['each', 'split']],
  ['suffix', ['each', 'suffix']],
  ['input', ['each', 'input']],
  ['changed', ['each', 'changed']],
  ['each-target', ['each', 'target']],
]);

export function withRetryFlags(command: Command): Command {
  return command
    .option('--retries <count>', 'how often to try again after an error', wholeNumber)
    .option('--keep <duration>', 'how long a result lasts, such as P7D');
}

export function withExportFlags(command: Command): Command {
  return withColumnFlags(
    command.option('--rows <path>', 'in place of a query, export a row for each of these records'),
  )
    .option('--split <path>', 'run the query for each of these records of each file')
    .option(
      '--partition <column>',
      'a column whose values choose folders, such as year=2026/',
      (name: string, earlier?: string[]) => [...(earlier ?? []), name],
    )
    .addOption(tolerateOption())
    .option('--part-size <megabytes>', 'how much of a file goes into each {part}', positiveNumber);
}

export function withJobFlags(command: Command): Command {
  command
    .option('-f, --file <file>', 'take the query from a local file')
    .option('--module <path>', 'run a stored module or stylesheet')
    .option('--context <path>', 'a stored document as the context item')
    .addOption(bindOption())
    .option('--start <time>', 'a duration from now (PT5M), a time or a dateTime')
    .option('--end <time>', 'when to stop repeating')
    .option('--interval <duration>', 'repeat at this interval, such as PT15M')
    .option(
      '--cron <expression>',
      "repeat by a cron expression, or EventBridge's cron(…) or rate(…)",
    )
    .option('--timezone <zone>', 'an IANA zone for times and cron (default: UTC)')
    .option('--each <prefix>', 'run once for each stored file with this prefix')
    .option('--suffix <text>', 'with --each, only paths that end with this, in any case')
    .addOption(inputOption())
    .option('--changed', 'with --each, only files that are new or changed since the last run')
    .option('--combine <query>', 'with --each, a query over $results')
    .option(
      '--each-target <path>',
      "with --each, where to store each file's result: out/{name}.json",
    )
    .option('--target <path>', "where to store each run's result, such as reports/{date}.csv")
    .option('-s, --serialize <name=value>', 'a serialization parameter for the target', pairs)
    .addOption(repairOption())
    .option('--cache', "keep a repeating job's latest result")
    .option('--service', 'register the job as a service')
    .option('--timeout <seconds>', 'the time limit of a run', positiveNumber)
    .option('--memory <megabytes>', 'the memory limit of a run', positiveNumber);
  return withExportFlags(withRetryFlags(withStartFlags(command)));
}

export function unsetOption(): Option {
  return new Option('--unset <flag...>', 'remove what these flags have set').choices([
    ...PLACES.keys(),
  ]);
}

function selectionOf(flags: JobFlags): FileSelection | undefined {
  const { each: prefix, suffix, input, changed, split, eachTarget: target } = flags;
  const selection = { prefix, suffix, input, changed, split, target };
  return Object.values(selection).some((value) => value !== undefined) ? selection : undefined;
}

export async function toExportFields(flags: ExportFlags): Promise<ExportFields> {
  const { columns, namespaces } = await readColumns(flags);
  return {
    rows: flags.rows,
    columns,
    namespaces: Object.keys(namespaces).length > 0 ? namespaces : undefined,
    partition: flags.partition,
  };
}

export async function toJobRequest(
  query: string | undefined,
  flags: JobFlags,
): Promise<JobRequest> {
  const { start, end, interval, cron, timezone, id, cache, service } = flags;
  const { timeout, memory, repair, template, mode, retries, keep } = flags;
  const schedule = { start, end, interval, cron, timezone };
  return {
    query,
    uri: flags.module,
    ...(await toExportFields(flags)),
    bindings: toBindings(flags.bind),
    context: flags.context === undefined ? undefined : file(flags.context),
    each: selectionOf(flags),
    combine: flags.combine,
    target: flags.target,
    output: flags.serialize && Object.fromEntries(flags.serialize),
    options: {
      ...schedule,
      id,
      cache,
      service,
      timeout,
      memory,
      repair,
      template,
      mode,
      retries,
      keep,
      tolerate: flags.tolerate,
      'part-size': flags.partSize,
    },
  };
}

export async function toJobUpdate(
  query: string | undefined,
  flags: JobFlags,
  unset: string[],
): Promise<JobUpdate> {
  const body: Record<string, unknown> = { ...(await toJobRequest(query, flags)) };
  for (const [name, [field, part]] of PLACES) {
    if (!unset.includes(name) || body[field] === null) continue;
    const parts = body[field] as Record<string, unknown> | undefined;
    if ((part === undefined ? parts : parts?.[part]) !== undefined) {
      throw new Failure(EXIT.usage, `--${name} cannot be given and unset at once.`);
    }
    body[field] = part === undefined ? null : { ...parts, [part]: null };
  }
  return body;
}
