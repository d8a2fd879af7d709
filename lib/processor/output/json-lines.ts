import type { TaskResult } from '../../contract/tasks.ts';
import { xqError, XQueryError } from '../../xquery/errors.ts';
import { budget } from '../../xquery/running.ts';
import { type Parameters, serialize, serializeToBytes } from '../../xquery/serializing.ts';
import { XNode } from '../../xquery/trees.ts';
import { toItems, type Value } from '../../xquery/values.ts';
import { typedCell } from './cells.ts';

export const JSON_LINES = 'application/jsonl';

export function refuseIndent({ indent = 'no' }: Parameters): void {
  if (!['yes', 'true', '1'].includes(indent.trim())) return;
  throw xqError('SEPM0016', 'JSON Lines cannot be indented: each item takes one line.');
}

/**
 * The method `jsonl`: each item as the method `json` writes it, on a line of its own. But nodes
 * within maps and arrays give their text, as in an export, unless a method is named for them.
 */
export function writeJsonLines(value: Value, parameters: Parameters): TaskResult {
  refuseIndent(parameters);
  const { 'media-type': type = JSON_LINES, 'byte-order-mark': mark, ...rest } = parameters;
  const asJson = { ...rest, method: 'json' };
  const keepsMarkup = 'json-node-output-method' in parameters;
  const lines = toItems(value).map((item, index) => {
    budget.spend(1);
    try {
      const line = keepsMarkup || item instanceof XNode ? item : typedCell(item);
      return `${serialize(line, asJson)}\n`;
    } catch (error) {
      if (!(error instanceof XQueryError)) throw error;
      throw new XQueryError(error.code, `Line ${index + 1}: ${error.message}`);
    }
  });
  const { bytes, mediaType } = serializeToBytes(lines.join(''), {
    method: 'text',
    'media-type': type,
    ...(rest.encoding && { encoding: rest.encoding }),
    ...(mark && { 'byte-order-mark': mark }),
  });
  return { body: bytes, mediaType };
}
