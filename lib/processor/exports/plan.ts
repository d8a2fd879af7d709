/** The task `plan-export`. */
import { exportKind, hasColumns } from '../../contract/export-kinds.ts';
import type { Column, ExportPlan } from '../../contract/exports.ts';
import { badRequest } from '../../contract/problem.ts';
import type { PlanExportTask } from '../../contract/tasks.ts';
import { refuseRepeatedColumns } from '../output/rows.ts';
import { openSink } from '../output/sinks/open-sink.ts';
import { SchemaInferrer } from '../output/sinks/schema-inferrer.ts';
import type { Feed } from './feed.ts';
import { feedFrom, type Job, refuseUnlessItFits, type Supply, supplyOf } from './job.ts';
import { withListsAsJson } from './inferred-columns.ts';
import { Cells, type ColumnQuery } from './per-item.ts';
import { type Rows, staticTypesOf } from './rows.ts';
import { inferColumns, sample, unlessItFails } from './sample.ts';
import type { RecordProgram } from './split.ts';

function whyIndivisible(supply: Supply): string | undefined {
  if ('items' in supply) return supply.obstacle;
  const { stored, path } = supply;
  if (!stored.source().isSeekable)
    return `${stored.file.path} is compressed, so it can only be read from its start.`;
  return stored.open(path).whyIndivisible();
}

function schemaOfResults(feed: Feed, program: RecordProgram): Column[] {
  const inferrer = new SchemaInferrer();
  sample(feed, (record) =>
    unlessItFails(() => {
      const result = program.evaluate(record);
      inferrer.addItems(result);
      return result !== null;
    }),
  );
  return inferrer.columns();
}

function schemaOfRows(supply: Supply, { session }: Rows, columns: ColumnQuery[]): Column[] {
  if (columns.length === 0) return [];
  const names = columns.map(({ name }) => name);
  const inferrer = new SchemaInferrer(names, staticTypesOf(columns));
  const cells = new Cells(columns, session);
  const feed = feedFrom(supply, session.host);
  let position = 0;
  sample(feed, (item) =>
    unlessItFails(() => {
      if (supply.isRow?.(item) === false) return false;
      inferrer.addRow(cells.of(item, ++position, feed.size ?? 0));
      return true;
    }),
  );
  return inferrer.columns();
}

function planRows(task: PlanExportTask, job: Job, rows: Rows): Omit<ExportPlan, 'isDivisible'> {
  if (!hasColumns(exportKind(task.format)))
    throw badRequest('Rows are written as .jsonl, .csv, .tsv or .parquet.');
  const given = 'columns' in task.work ? task.work.columns : undefined;
  refuseRepeatedColumns(given);
  let columns = rows.columns(given ?? []);
  const supply = supplyOf(job, task, columns);
  const inferred = given ? undefined : inferColumns(rows, feedFrom(supply, job.host), supply.isRow);
  if (inferred && exportKind(task.format) === 'csv')
    inferred.columns = withListsAsJson(inferred.columns);
  if (inferred) columns = rows.columns(inferred.columns, inferred.namespaces);
  const numbered = given && rows.numberedColumn(columns);
  return {
    work: inferred
      ? { rows: rows.text, columns: inferred.columns, namespaces: inferred.namespaces }
      : task.work,
    isInferred: inferred !== undefined,
    sampled: inferred?.sampled,
    schema: schemaOfRows(supply, rows, columns),
    reason:
      whyIndivisible(supply) ??
      (numbered && `Column "${numbered}" calls position(), which counts from the file's start.`),
  };
}

function planSplit(
  task: PlanExportTask,
  job: Job,
  program: RecordProgram,
): Omit<ExportPlan, 'isDivisible'> {
  const supply = supplyOf(job, task);
  const needsSchema = hasColumns(exportKind(task.format, program.declared.method));
  return {
    work: task.work,
    isInferred: false,
    schema: needsSchema ? schemaOfResults(feedFrom(supply, job.host), program) : undefined,
    reason: whyIndivisible(supply),
  };
}

function check(task: PlanExportTask, job: Job): ExportPlan {
  const { source } = job;
  const { work, format } = task;
  const given = ('columns' in work && work.columns) || [];
  refuseRepeatedColumns(given);
  const columns = 'rows' in source ? source.rows.columns(given) : [];
  const obstacle = 'rows' in source && source.rows.streamed(columns);
  if (typeof obstacle === 'string') refuseUnlessItFits(task, obstacle);
  else supplyOf(job, task, columns);
  const declared = 'rows' in source ? undefined : source.program.declared;
  // Only the records tell the columns, so any will do for trying the format.
  const names = new Set([...(format.partition ?? []), '']);
  const schema = [...names].map((name): Column => ({ name, type: { kind: 'string' } }));
  openSink(format, schema, () => {}, { declared, warn: () => {} });
  return { work, isInferred: false, isDivisible: false };
}

export function planExport(task: PlanExportTask, job: Job): ExportPlan {
  if (task.checksOnly) return check(task, job);
  const { source } = job;
  const plan =
    'rows' in source ? planRows(task, job, source.rows) : planSplit(task, job, source.program);
  const declared = 'rows' in source ? undefined : source.program.declared;
  // A bad parameter or partition is refused before any worker starts.
  // A file without records has no columns to partition by, and a batch takes them from its next file.
  const format = plan.schema?.length === 0 ? { ...task.format, partition: undefined } : task.format;
  openSink(format, plan.schema, () => {}, { declared, warn: () => {} });
  return { ...plan, isDivisible: plan.reason === undefined };
}
