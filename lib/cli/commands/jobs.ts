import { type Command, Option } from 'commander';
import type { XqlessClient } from '../../client/client.ts';
import { describeExport, formatCount, formatSchedule, formatSource } from '../../client/format.ts';
import { isRepeating, type JobUpdate, keepsResult } from '../../client/jobs.ts';
import { toJson } from '../../client/plain-json.ts';
import type { JsonItem } from '../../contract/items.ts';
import {
  JOB_STATES,
  type JobFilter,
  type JobInfo,
  type JobResult,
  RUN_OUTCOMES,
  type RunInfo,
} from '../../contract/jobs.ts';
import { noteFailedRecords } from '../exporting/failed-records.ts';
import { EXIT, Failure, toFailure } from '../failure.ts';
import {
  type JobFlags,
  toJobRequest,
  toJobUpdate,
  unsetOption,
  withJobFlags,
} from '../job-flags.ts';
import { connect, connected, type ConnectionFlags } from '../options.ts';
import { isStylesheetFile } from '../query/stylesheet-file.ts';
import { located, type Texts } from '../query/locate.ts';
import { readInput, readText } from '../read-input.ts';
import { note, ProgressBar, warn, write, writeJson, writeListing } from '../terminal.ts';

interface CreateFlags extends ConnectionFlags, JobFlags {
  wait?: boolean;
  preview?: boolean;
}

interface UpdateFlags extends ConnectionFlags, JobFlags {
  unset?: string[];
  resume?: boolean;
}

interface RunFlags extends ConnectionFlags {
  failedOnly?: boolean;
  wait?: boolean;
}

function toLine(item: JsonItem): string {
  return `${'value' in item ? item.value : toJson([item])}\n`;
}

async function writeJobResult(result: JobResult, { json }: ConnectionFlags): Promise<void> {
  await (json ? writeJson(result) : write(result.items.map(toLine).join('')));
  const { failures = [], trace = [] } = result;
  if (!json) for (const message of trace) note(message);
  for (const { path, error } of failures) {
    for (const message of error.trace ?? []) note(`${path}: ${message}`);
    note(`${path}: ${toFailure(error).message}`);
  }
  if (failures.length > 0)
    throw new Failure(EXIT.failed, 'The result leaves out the files that failed.');
}

async function* withRemarks(
  runs: AsyncIterable<RunInfo>,
  { trace }: { trace?: boolean },
): AsyncGenerator<RunInfo> {
  for await (const run of runs) {
    for (const { code, detail } of run.warnings ?? [])
      warn({ code, detail: `The run of ${run.started}: ${detail}` });
    yield run;
    if (!trace) continue;
    for (const message of run.trace ?? []) note(`The run of ${run.started}: ${message}`);
    if (run.error) note(`The run of ${run.started}: ${toFailure(run.error).message}`);
  }
}

async function follow(
  { jobs }: XqlessClient,
  id: string,
  flags: ConnectionFlags,
  runs?: number,
): Promise<void> {
  const bar = new ProgressBar();
  const job = await jobs
    .wait(id, {
      runs,
      onUpdate({ progress, export: info }) {
        if (info) return bar.show(info.bytes.done / info.bytes.total, describeExport(info));
        if (!progress) return;
        const { total, done, failed } = progress;
        bar.show(
          (done + failed) / total,
          `${done + failed} of ${formatCount(total, 'file')}, ${failed} failed`,
        );
      },
    })
    .finally(() => bar.clear());
  if (job.export) noteFailedRecords(job.export.failures ?? [], job.export.failedRecords);
  // A stopped schedule stays stopped after an extra run.
  if (runs === undefined ? job.state === 'stopped' : job.outcome === 'stopped') {
    throw new Failure(EXIT.failed, job.error?.detail ?? `The job ${id} was stopped.`);
  }
  if (job.error)
    throw toFailure(job.error, job.error.module ? undefined : { name: id, text: job.query }, id);
  if (job.export?.athena && !flags.json && process.stderr.isTTY)
    note(`"xqless jobs athena ${id}" prints the table's statement for Athena.`);
  if (job.resultExpires) await writeJobResult(await jobs.result(id), flags);
  else {
    for (const message of job.trace ?? []) note(message);
    if (isRepeating(job) && !keepsResult(job)) {
      note(`The job ${id} has kept no result. A repeating job needs --cache for that.`);
    }
  }
  if (runs !== undefined && job.failedFiles) throw new Failure(EXIT.failed, `${errorOf(job)}.`);
}

/** As a query, a stylesheet would only construct itself. */
function readQueryFile(file: string): Promise<string> {
  if (!isStylesheetFile(file)) return readText(file);
  const advice = 'Store it with "xqless files put", and name it with --module.';
  throw new Failure(EXIT.usage, `A job cannot take the stylesheet ${file} as text. ${advice}`);
}

function countSources(text: string | undefined, { file, module, rows }: JobFlags): number {
  return [text, file, module, rows].filter((source) => source !== undefined).length;
}

function textsOf({ query, rows, columns }: JobUpdate, { file }: JobFlags): Texts {
  return {
    query: { name: file ?? 'query', text: query ?? rows ?? undefined },
    columns: Array.isArray(columns) ? Object.fromEntries(columns) : undefined,
  };
}

async function athena(id: string, flags: ConnectionFlags): Promise<void> {
  const statement = (await connect(flags).jobs.get(id)).export?.athena;
  if (statement !== undefined) return write(`${statement}\n`);
  const reason = 'An export of Parquet, JSON Lines or CSV has one once its run has succeeded.';
  throw new Failure(EXIT.conflict, `The job ${id} has no statement for Athena. ${reason}`);
}

async function create(text: string | undefined, flags: CreateFlags): Promise<void> {
  const client = connect(flags);
  const { start, end, interval, cron, timezone } = flags;
  const schedule = { start, end, interval, cron, timezone };
  if (flags.preview) return write(`${(await client.jobs.preview(schedule)).join('\n')}\n`);

  if (countSources(text, flags) !== 1) {
    throw new Failure(EXIT.usage, 'Give one of a query, --file, --module and --rows.');
  }
  for (const name of ['suffix', 'input', 'changed', 'split'] as const) {
    if (flags[name] !== undefined && flags.each === undefined)
      throw new Failure(EXIT.usage, `--${name} needs --each.`);
  }
  if (flags.eachTarget !== undefined && flags.each === undefined) {
    throw new Failure(EXIT.usage, '--each-target needs --each.');
  }
  const query = flags.file ? await readQueryFile(flags.file) : text;
  const request = await toJobRequest(query, flags);
  const created = await located(client.jobs.create(request), textsOf(request, flags));
  if (flags.wait) return follow(client, created.id, flags);
  return flags.json ? writeJson(created) : write(`${created.id}\n`);
}

function isBlank(value: unknown): boolean {
  if (typeof value !== 'object' || value === null) return value === undefined;
  return !Array.isArray(value) && Object.values(value).every(isBlank);
}

async function update(id: string, text: string | undefined, flags: UpdateFlags): Promise<void> {
  if (countSources(text, flags) > 1) {
    throw new Failure(EXIT.usage, 'Give at most one of a query, --file, --module and --rows.');
  }
  const query = flags.file ? await readQueryFile(flags.file) : text;
  const change = { ...(await toJobUpdate(query, flags, flags.unset ?? [])), resume: flags.resume };
  if (isBlank(change)) {
    throw new Failure(EXIT.usage, 'Say what to change. "xqless help jobs update" lists the flags.');
  }
  const job = await located(connect(flags).jobs.update(id, change), textsOf(change, flags));
  if (flags.json) await writeJson(job);
}

async function runAgain(id: string, flags: RunFlags): Promise<void> {
  const client = connect(flags);
  const job = await client.jobs.run(id, { failedOnly: flags.failedOnly });
  // A quick run has ended by the time of the answer.
  const runs = job.finished === undefined ? job.runs + 1 : job.runs;
  if (flags.wait) return follow(client, id, flags, runs);
  if (flags.json) await writeJson(job);
}

/** What was wrong with the latest run, or why the job was stopped. */
function errorOf({ error, failedFiles, retry, warnings }: JobInfo): string | undefined {
  const cause = retry?.error ?? error;
  if (cause) return `${cause.code}: ${cause.detail}`.slice(0, 200);
  if (failedFiles) return `${formatCount(failedFiles, 'file')} failed`;
  return warnings?.some(({ code }) => code === 'xqless:no-files') ? 'no files matched' : undefined;
}

export function addJobCommands(program: Command): void {
  const jobs = program
    .command('jobs')
    .description('run queries in the background or on a schedule');

  withJobFlags(connected(jobs, 'create [query]', 'create a job, and print its id'))
    .option('--id <id>', 'an id of your own')
    .option('--wait', 'wait for the job to end, and print its result')
    .option('--preview', 'only print the next run times')
    .option('--json', 'print JSON')
    .action(create);

  withJobFlags(connected(jobs, 'update <id> [query]', 'change a job, and keep its history'))
    .addOption(unsetOption())
    .option('--resume', 'let a stopped job go on with its schedule')
    .option('--json', 'print the job as JSON')
    .action(update);

  connected(jobs, 'run <id>', 'run a job once more, now')
    .option('--failed-only', "only a batch's failed files")
    .option('--wait', 'wait for the run to end, and print its result')
    .option('--json', 'print JSON')
    .action(runAgain);

  connected(jobs, 'ls', 'list jobs, newest first')
    .addOption(new Option('--state <state>', 'only jobs in this state').choices(JOB_STATES))
    .addOption(
      new Option('--outcome <outcome>', 'only jobs whose latest run ended so')
        .choices(RUN_OUTCOMES)
        .implies({ long: true }),
    )
    .addOption(
      new Option('--trigger <id>', 'only jobs that this trigger started').implies({ long: true }),
    )
    .option('--prefix <text>', 'only jobs whose id starts with this')
    .option('-l, --long', 'add the file and the error also in a pipe')
    .option('--json', 'print JSON, one job a line')
    .action((flags: ConnectionFlags & JobFilter & { long?: boolean }) =>
      writeListing(
        connect(flags).jobs.list(flags),
        {
          ID: (job) => job.id,
          STATE: (job) => job.state,
          SCHEDULE: formatSchedule,
          RUNS: (job) => job.runs,
          NEXT: (job) => job.nextRun,
          QUERY: (job) => formatSource(job).slice(0, 50),
          // Scripts count on the six columns above, and on the query being the last.
          ...((flags.long || process.stdout.isTTY) && {
            FILE: (job: JobInfo) => job.file,
            ERROR: errorOf,
          }),
        },
        flags,
      ),
    );

  connected(jobs, 'get <id>', 'print a job as JSON').action(
    async (id: string, flags: ConnectionFlags) => writeJson(await connect(flags).jobs.get(id)),
  );

  connected(jobs, 'result <id>', "print a job's result, waiting for one if need be")
    .option('--no-wait', 'fail if there is none yet')
    .option('--json', 'print typed items as JSON')
    .action(async (id: string, flags: ConnectionFlags & { wait: boolean }) =>
      writeJobResult(await connect(flags).jobs.result(id, { wait: flags.wait }), flags),
    );

  connected(jobs, 'athena <id>', "print Athena's CREATE EXTERNAL TABLE for an export").action(
    athena,
  );

  connected(jobs, 'runs <id>', "list a job's runs, newest first")
    .option('--trace', "also print each run's trace, and its error with the stack")
    .option('--json', 'print JSON, one run a line')
    .action((id: string, flags: ConnectionFlags & { trace?: boolean }) =>
      writeListing(
        withRemarks(connect(flags).jobs.runs(id), flags),
        {
          STARTED: (run) => run.started,
          OUTCOME: (run) => run.outcome,
          MS: (run) => Date.parse(run.finished) - Date.parse(run.started),
          ERROR: (run) => run.error?.detail,
        },
        flags,
      ),
    );

  connected(jobs, 'stop <id>', 'stop a job')
    .option('--service', 'also unregister it as a service')
    .action((id: string, flags: ConnectionFlags & { service?: boolean }) =>
      connect(flags).jobs.stop(id, { service: flags.service }),
    );

  connected(jobs, 'export', 'print all services as jobs.xml').action(
    async (flags: ConnectionFlags) => write(await connect(flags).services.get()),
  );

  connected(jobs, 'import <file>', 'replace all services with those of a jobs.xml').action(
    async (path: string, flags: ConnectionFlags) =>
      connect(flags).services.put(await readInput(path)),
  );
}
