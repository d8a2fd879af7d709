/** The task `export`. */
import type { ExportOutcome, ExportPlan } from '../../contract/exports.ts';
import { badRequest, Problem, type ProblemDetails } from '../../contract/problem.ts';
import type { ExportTask } from '../../contract/tasks.ts';
import { XQueryError } from '../../xquery/errors.ts';
import { budget } from '../../xquery/running.ts';
import type { Item } from '../../xquery/values.ts';
import { detailsOf, shortened } from '../errors.ts';
import { openSink } from '../output/sinks/open-sink.ts';
import type { Sink } from '../output/sinks/sink.ts';
import { type Feed, feedOf } from './feed.ts';
import { type Job, type Supply, supplyOf } from './job.ts';
import { namingLargeRecords } from './large-records.ts';
import { Cells, type ColumnQuery } from './per-item.ts';
import type { Rows } from './rows.ts';
import { coverageCheck } from './sample.ts';
import { ANY_ELEMENT } from './split.ts';

const LISTED_FAILURES = 100;

interface Suspension {
  version: 1;
  sink: string;
  /** Of the latest row. */
  position: number;
}

/** Writes what a record gives, and counts the rows. */
type Write = (record: Item, sink: Sink) => number;

/** The host's refusal of the output, which is no record's fault. */
class OutputFailure extends Error {}

function suspensionOf(resumes: string | undefined): Suspension | undefined {
  const suspension = resumes === undefined ? undefined : (JSON.parse(resumes) as Suspension);
  if (!suspension || (suspension.version as number) === 1) return suspension;
  const detail = 'Another version of xqless began this export. Run it again.';
  throw new Problem({ status: 409, code: 'xqless:conflict', detail });
}

function rowWriter(
  rows: Rows,
  columns: ColumnQuery[],
  supply: Supply,
  { sampled, work }: ExportPlan,
  counter: { position: number },
): Write {
  const { isRow } = supply;
  const size = 'items' in supply ? supply.items.length : 0;
  const itemType = 'items' in supply ? undefined : ANY_ELEMENT;
  const cells = new Cells(columns, rows.session, itemType);
  const check = sampled && coverageCheck(rows, sampled, work.namespaces);
  return (record, sink) => {
    if (isRow && !isRow(record)) return 0;
    counter.position++;
    check?.(record);
    sink.addRow(cells.of(record, counter.position, size));
    return 1;
  };
}

class StretchExport {
  readonly outcome: ExportOutcome = { records: 0, lines: 0, rows: 0, failed: 0, failures: [] };
  readonly #task: ExportTask;
  readonly #job: Job;
  readonly #deadline: number;
  readonly #supply: Supply;
  readonly #sink: Sink;
  readonly #write: Write;
  readonly #counter: { position: number };

  constructor(task: ExportTask, job: Job) {
    this.#task = task;
    this.#job = job;
    const { plan, format, seconds = Infinity } = task;
    const { source, world, host } = job;
    const resumed = suspensionOf(task.resumes);
    this.#deadline = performance.now() + seconds * 1000;
    this.#counter = { position: resumed?.position ?? 0 };
    if ('rows' in source) {
      const columns = source.rows.columns('columns' in plan.work ? (plan.work.columns ?? []) : []);
      this.#supply = supplyOf(job, task, columns);
      this.#write = rowWriter(source.rows, columns, this.#supply, plan, this.#counter);
    } else {
      this.#supply = supplyOf(job, task);
      this.#write = (record, sink) => sink.addItems(source.program.evaluate(record));
    }
    const writeOutput = (folder: string, bytes: Uint8Array): void => {
      try {
        world.callHost('writeOutput', { folder, bytes });
      } catch (cause) {
        throw new OutputFailure('The output was refused.', { cause });
      }
    };
    this.#sink = openSink(format, plan.schema, writeOutput, {
      declared: 'rows' in source ? undefined : source.program.declared,
      resumes: resumed?.sink,
      warn: (warning) => host.warn(warning),
    });
  }

  run(): void {
    const supply = this.#supply;
    if ('items' in supply) return this.#drain(feedOf(supply.items), Infinity);
    const { stretch } = this.#task;
    const { stored, path, written } = supply;
    const records = stored.open(path, stretch);
    this.#drain(namingLargeRecords(records, this.#job.host, stretch), this.#deadline);
    stored.warnOfReading(records);
    const isFromStart = !stretch.from || ('near' in stretch.from && stretch.from.near === 0);
    if (isFromStart && !this.outcome.start) stored.warnOfNoMatch(records, written);
  }

  #drain(feed: Feed, deadline: number): void {
    const { outcome } = this;
    const { tolerates, stretch } = this.#task;
    outcome.start = feed.start();
    let isLate = false;
    while (!isLate && outcome.failed <= tolerates) {
      const record = feed.next();
      if (record === undefined) break;
      outcome.records++;
      budget.spend(20);
      this.#take(record, feed.offset);
      isLate = deadline !== Infinity && performance.now() >= deadline;
    }
    outcome.end = feed.position();
    outcome.lines = feed.lines();
    if (outcome.failed > tolerates) return;
    if (this.#job.world.tree?.revision)
      throw badRequest('An export stores only its target, so its query cannot change files.');
    if (isLate && outcome.end && outcome.end.offset < (stretch.until ?? Infinity)) {
      const { position } = this.#counter;
      const suspension: Suspension = { version: 1, sink: this.#sink.suspend(), position };
      outcome.suspended = JSON.stringify(suspension);
    } else this.#sink.finish();
  }

  #take(item: Item, offset: number): void {
    const { outcome } = this;
    const { before } = this.#task.stretch;
    const record = (before?.records ?? 0) + outcome.records;
    try {
      outcome.rows += this.#write(item, this.#sink);
    } catch (thrown) {
      const error = problemOf(thrown, this.#job);
      // The store's failures are not the record's, and trying again may mend them.
      if (error.status >= 500) throw thrown;
      if (++outcome.failed <= LISTED_FAILURES) outcome.failures.push({ record, offset, error });
    }
  }
}

/** Throws again what is no fault of the query or the file. */
function problemOf(thrown: unknown, { world }: Job): ProblemDetails {
  if (!(thrown instanceof Problem || thrown instanceof XQueryError)) throw thrown;
  const details = thrown instanceof Problem ? thrown.details : detailsOf(thrown, 422);
  const status = details.code === 'xqless:unavailable' ? 503 : details.status;
  return { ...details, status, code: shortened(details.code, world.errorPrefixes) };
}

export function exportStretch(task: ExportTask, job: Job): ExportOutcome {
  const work = new StretchExport(task, job);
  try {
    work.run();
    return work.outcome;
  } catch (thrown) {
    if (thrown instanceof OutputFailure) throw thrown.cause;
    const error = problemOf(thrown, job);
    if (error.status >= 500) throw new Problem(error);
    if (thrown instanceof Problem) throw thrown;
    return { ...work.outcome, end: undefined, error };
  }
}
