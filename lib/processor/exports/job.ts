/** What both tasks of an export make of its work. */
import type { Evaluation } from '../../contract/evaluation.ts';
import type { FileVersion } from '../../contract/exports.ts';
import { badRequest, Problem } from '../../contract/problem.ts';
import { MEGABYTE } from '../../contract/settings.ts';
import { parseRecordPath, type RecordPath } from '../../xquery/parsing.ts';
import type { Item } from '../../xquery/values.ts';
import { stage } from '../errors.ts';
import { valueOfInput } from '../items/inputs.ts';
import type { QueryHost, World } from '../query-host.ts';
import { type Feed, feedOf } from './feed.ts';
import { namingLargeRecords } from './large-records.ts';
import type { ColumnQuery } from './per-item.ts';
import type { Rows } from './rows.ts';
import type { RecordProgram } from './split.ts';
import { fullPathOf, StoredRecords } from './stored-records.ts';

export interface Job {
  host: QueryHost;
  world: World;
  source:
    | { rows: Rows }
    | { split: { split: string; namespaces?: Record<string, string> }; program: RecordProgram };
}

export type Supply =
  | {
      stored: StoredRecords;
      path: RecordPath;
      /** The path as the user wrote it. */
      written: string;
      isRow?: (record: Item) => boolean;
    }
  /** `obstacle` says why they are in memory. */
  | { items: readonly Item[]; obstacle: string; isRow?: undefined };

/** From the file's start. */
export function feedFrom(supply: Supply, host: Pick<QueryHost, 'adviseOnMemory'>): Feed {
  if ('items' in supply) return feedOf(supply.items);
  return namingLargeRecords(supply.stored.open(supply.path), host);
}

/** A parsed document takes at least so many times the size of its file. */
const LEAST_PARSING_FACTOR = 2;

function cannotStream(obstacle: string): string {
  return `The rows cannot be read record by record, so the whole file must fit in memory. ${obstacle}`;
}

/** For a job that is being created. */
export function refuseUnlessItFits(
  { evaluation: { memoryMegabytes }, file }: { evaluation: Evaluation; file: FileVersion },
  obstacle: string,
): void {
  if (file.size * LEAST_PARSING_FACTOR <= memoryMegabytes * MEGABYTE) return;
  throw badRequest(
    `${file.path} is too large for the memory limit of ${memoryMegabytes} MB. ${cannotStream(obstacle)}`,
  );
}

/** Runs what holds a whole file, and has its failures for lack of room say what to write instead. */
export function inPlaceOfStreaming<Result>(
  obstacle: string,
  host: Pick<QueryHost, 'adviseOnMemory'>,
  action: () => Result,
): Result {
  host.adviseOnMemory(cannotStream(obstacle));
  try {
    return action();
  } catch (error) {
    if (!(error instanceof Problem) || error.details.status !== 413) throw error;
    const detail = `${error.details.detail} ${cannotStream(obstacle)}`;
    throw new Problem({ ...error.details, detail });
  }
}

export function supplyOf(
  { host, source }: Job,
  { evaluation: { memoryMegabytes }, file }: { evaluation: Evaluation; file: FileVersion },
  columns: readonly ColumnQuery[] = [],
): Supply {
  if ('split' in source) {
    const { split, namespaces } = source.split;
    const path = stage(400, () => parseRecordPath(split, namespaces), 'The field "each.split"');
    const options = source.program.readOptions;
    const stored = new StoredRecords(file, host, { options, memoryMegabytes });
    return { stored, path, written: split };
  }
  const { rows } = source;
  const options = rows.session.readOptions;
  const streamed = rows.streamed(columns);
  if (typeof streamed !== 'string') {
    const stored = new StoredRecords(file, host, { options, memoryMegabytes });
    return { stored, path: streamed.path, written: rows.text, isRow: rows.filter(streamed) };
  }
  const items = inPlaceOfStreaming(streamed, host, () => {
    if (file.size * LEAST_PARSING_FACTOR > memoryMegabytes * MEGABYTE) {
      const detail = `${file.path} is too large for the memory limit of ${memoryMegabytes} MB.`;
      throw new Problem({ status: 413, code: 'xqless:limit', detail });
    }
    const context = { type: 'file', value: fullPathOf(file) } as const;
    const document = stage(400, () => valueOfInput(context, host, options), 'The context');
    if (host.versionsOf([file.path])[0] === file.etag) return rows.inMemory(document);
    const detail = `${file.path} has changed since the export began.`;
    throw new Problem({ status: 412, code: 'xqless:precondition', detail });
  });
  return { items, obstacle: streamed };
}
