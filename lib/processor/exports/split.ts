/** A query that runs for each record, with that as its context item. */
import type { Evaluation } from '../../contract/evaluation.ts';
import type { FileVersion } from '../../contract/exports.ts';
import type { InputFile } from '../../contract/input-file.ts';
import { Problem } from '../../contract/problem.ts';
import type { Query } from '../../xquery/index.ts';
import type { ReadOptions } from '../../xquery/running.ts';
import { type Parameters, withParameterDocument } from '../../xquery/serializing.ts';
import { ELEMENT } from '../../xquery/trees.ts';
import type { Item, ItemType, Value } from '../../xquery/values.ts';
import { stage } from '../errors.ts';
import { bindInputFile } from '../items/input-file.ts';
import type { QueryCache } from '../queries/query-cache.ts';
import { Session } from '../queries/session.ts';
import type { QueryHost } from '../query-host.ts';
import { declaredReading, requestedReading } from '../reading/options.ts';
import { perItem, programOf } from './per-item.ts';

export const ANY_ELEMENT: ItemType = { kind: 'node', nodeKind: ELEMENT };

export interface RecordProgram {
  readOptions: ReadOptions | undefined;
  /** Its own `output:` declarations. */
  declared: Parameters;
  evaluate(record: Item): Value;
}

export function queryForRecords(
  { query, bindings }: { query: Query; bindings: Map<string, Value> },
  evaluation: Evaluation,
  { path }: FileVersion,
  { host, queries }: { host: QueryHost; queries: QueryCache },
): RecordProgram {
  const { program } = query;
  if (program.updating) {
    const detail =
      'A query for records cannot update. Return what is to be stored, and give the job a target.';
    throw new Problem({ status: 400, code: 'xquery:update', detail });
  }
  const file: InputFile = { event: 'listed', ...evaluation.file, path, input: 'none' };
  bindInputFile(bindings, file, program, host);
  const session = new Session(host, queries, bindings);
  session.readOptions = requestedReading(evaluation);
  const evaluate = stage(400, () =>
    perItem(query, programOf(query, session), session, ANY_ELEMENT),
  );
  return {
    readOptions: requestedReading(evaluation, declaredReading(program).options),
    declared: withParameterDocument(program.output, host, program.scope.baseUri),
    evaluate: (record) => evaluate(record, 1, 1),
  };
}
