import type { TaskResult } from '../../contract/tasks.ts';
import { xqError } from '../../xquery/errors.ts';
import {
  checkNesting,
  checkParameter,
  type Parameters,
  serializeToBytes,
} from '../../xquery/serializing.ts';
import { ATTRIBUTE, NAMESPACE, XNode } from '../../xquery/trees.ts';
import {
  isAtomic,
  type Item,
  quote,
  toItems,
  type Value,
  XArray,
  XMap,
} from '../../xquery/values.ts';
import { stage } from '../errors.ts';
import { writeBytes } from './binary.ts';
import { csvOptions, writeCsv } from './csv.ts';
import { convertOutput } from './declared.ts';
import { refuseIndent, writeJsonLines } from './json-lines.ts';
import { writeParquet } from './parquet.ts';
import { refuseParquetParameters } from './sinks/open-sink.ts';
import { tableOf } from './table.ts';

const METHODS = [
  'xml',
  'html',
  'xhtml',
  'text',
  'json',
  'jsonl',
  'adaptive',
  'basex',
  'csv',
  'parquet',
  'binary',
];

/** Refuses bad parameters before the query runs. */
export function checkOutput({ method, ...parameters }: Parameters = {}): void {
  if (method === 'csv') return void csvOptions(parameters);
  if (method === 'parquet') return refuseParquetParameters(parameters);
  stage(400, () => {
    if (method !== undefined && !METHODS.includes(method)) {
      throw xqError('SEPM0016', `The method ${quote(method)} is none of ${METHODS.join(', ')}.`);
    }
    if (method === 'jsonl') refuseIndent(parameters);
    for (const [name, value] of Object.entries(parameters)) checkParameter(name, value);
  });
}

/** `requested` has passed `checkOutput`, and goes over what the query has `declared`. */
export function serializeResult(
  result: Value,
  requested: Parameters,
  declared: Parameters = {},
): TaskResult {
  const method = requested.method ?? declared.method;
  const isDeclared = requested.method === undefined && declared.method !== undefined;
  if (method === 'csv' && !isDeclared) return asCsv(result, requested);
  const { csv: _csv, json: _json, ...standard } = declared;
  const [value, given] = isDeclared
    ? convertOutput(result, { ...declared, ...requested })
    : [result, { ...standard, ...requested, ...(method && { method }) }];
  if (given.method === 'csv') return asCsv(value, given);
  if (given.method === 'parquet') return writeParquet(value);
  if (given.method === 'binary') return writeBytes(value, given);
  if (given.method === 'jsonl') return writeJsonLines(value, given);
  const parameters =
    'method' in given ? given : { method: methodFor(value), 'item-separator': '\n', ...given };
  const { bytes, mediaType } = serializeToBytes(value, parameters);
  return { body: bytes, mediaType };
}

function asCsv(value: Value, { method: _method, ...parameters }: Parameters): TaskResult {
  const { names, rows, warnings } = tableOf(value);
  return { ...writeCsv(names, rows, csvOptions(parameters)), warnings };
}

/** Where no method is named, the plainest that can show the whole result. */
function methodFor(value: Value): string {
  let method = 'text';
  for (const item of toItems(value)) {
    if (isAtomic(item)) continue;
    if (!(item instanceof XNode)) refuseFunctions(item, 0);
    const isMarkup = item instanceof XNode && item.kind !== ATTRIBUTE && item.kind !== NAMESPACE;
    method = isMarkup && method !== 'adaptive' ? 'xml' : 'adaptive';
  }
  return method;
}

/** The method `adaptive` shows a function's name, which only a caller who asks for it expects. */
function refuseFunctions(item: Item, depth: number): void {
  if (isAtomic(item) || item instanceof XNode) return;
  if (!(item instanceof XMap || item instanceof XArray)) {
    throw xqError('FOTY0013', 'A function cannot leave a query.');
  }
  checkNesting(depth);
  for (const value of item instanceof XMap ? item.values : item.members) {
    for (const inner of toItems(value)) refuseFunctions(inner, depth + 1);
  }
}
