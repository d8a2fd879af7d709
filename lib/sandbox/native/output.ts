import { checkParameter } from '../../xquery/serialize/parameters.ts';
import type { Parameters } from '../../xquery/serialize/parameters.ts';
import { serializeToBytes } from '../../xquery/serialize/serialize.ts';
import { XNode } from '../../xquery/tree/node.ts';
import { ATTRIBUTE, NAMESPACE } from '../../xquery/tree/tree.ts';
import { isAtomic } from '../../xquery/values/atomic.ts';
import { toItems } from '../../xquery/values/sequence.ts';
import type { Value } from '../../xquery/values/sequence.ts';
import type { TaskResult } from '../tasks.ts';
import { csvOptions, writeCsv } from '../worker/csv.ts';
import { stage } from './errors.ts';
import { tableOf } from './table.ts';

/** Refuses bad parameters before the query runs. */
export function checkOutput({ method, ...parameters }: Parameters = {}): void {
  if (method === 'csv') return void csvOptions(parameters);
  stage(400, () => {
    if (method !== undefined) checkParameter('method', method);
    for (const [name, value] of Object.entries(parameters)) checkParameter(name, value);
  });
}

/** `requested` has passed `checkOutput`, and goes over what the query has `declared`. */
export function serializeResult(
  value: Value,
  requested: Parameters,
  declared?: Parameters,
  extension?: string,
): TaskResult {
  const isOpen = requested.method === undefined && declared?.method === undefined;
  const implied = isOpen ? methodForFile(extension, value) : undefined;
  if (implied) return serializeResult(value, { ...requested, method: implied }, declared);
  const { method, ...rest } = requested;
  if (method === 'csv') {
    const { names, rows } = tableOf(value);
    return writeCsv(names, rows, csvOptions(rest));
  }
  const given = { ...declared, ...requested };
  const parameters =
    'method' in given ? given : { method: methodFor(value), 'item-separator': '\n', ...given };
  const { bytes, mediaType } = serializeToBytes(value, parameters);
  return { body: bytes, mediaType };
}

/** A result of plain values is taken to be the file's text already. */
function methodForFile(extension: string | undefined, value: Value): string | undefined {
  if (extension !== 'json' && extension !== 'csv' && extension !== 'html') return undefined;
  const plainest = methodFor(value);
  const fits = {
    json: plainest === 'adaptive',
    csv: plainest !== 'text',
    html: plainest === 'xml',
  };
  return fits[extension] ? extension : undefined;
}

/** Where no method is named, the plainest that can show the whole result. */
function methodFor(value: Value): string {
  let method = 'text';
  for (const item of toItems(value)) {
    if (isAtomic(item)) continue;
    if (!(item instanceof XNode) || item.kind === ATTRIBUTE || item.kind === NAMESPACE)
      return 'adaptive';
    method = 'xml';
  }
  return method;
}
