/** The method `parquet`, for a result that is in memory. Every row has a say in the columns' types. */
import type { Column } from '../../contract/exports.ts';
import type { TaskResult } from '../../contract/tasks.ts';
import { Warnings } from '../../contract/warnings.ts';
import { budget } from '../../xquery/running.ts';
import { type SequenceType, toItems, type Value } from '../../xquery/values.ts';
import { openSink } from './sinks/open-sink.ts';
import { SchemaInferrer } from './sinks/schema-inferrer.ts';
import type { Sink } from './sinks/sink.ts';

const PARQUET = 'application/vnd.apache.parquet';

function written(schema: Column[], fill: (sink: Sink) => void): TaskResult {
  const pieces: Uint8Array[] = [];
  const warnings = new Warnings();
  const sink = openSink({ name: '.parquet' }, schema, (_folder, bytes) => void pieces.push(bytes), {
    warn: (warning) => warnings.add(warning),
  });
  fill(sink);
  sink.finish();
  return { body: Buffer.concat(pieces), mediaType: PARQUET, warnings: warnings.list() };
}

export function writeParquet(value: Value): TaskResult {
  const inferrer = new SchemaInferrer();
  const eachItem = (to: Pick<SchemaInferrer, 'addItems'>): void => {
    for (const item of toItems(value)) {
      budget.spend(1);
      to.addItems(item);
    }
  };
  eachItem(inferrer);
  return written(inferrer.columns(), eachItem);
}

export function writeParquetRows(
  names: readonly string[],
  rows: readonly (readonly Value[])[],
  staticTypes?: readonly SequenceType[],
): TaskResult {
  const inferrer = new SchemaInferrer(names, staticTypes);
  for (const row of rows) inferrer.addRow(row);
  return written(inferrer.columns(), (sink) => {
    for (const row of rows) sink.addRow(row);
  });
}
