import type { RecordPosition, Stretch } from '../../contract/exports.ts';
import { xqError } from '../../xquery/errors.ts';
import {
  type ElementPath,
  type RecordOptions,
  type RecordPath,
  RecordReader,
} from '../../xquery/parsing.ts';
import type { ReadOptions } from '../../xquery/running.ts';
import { childElements, rootOf, type TreeInfo, type XNode } from '../../xquery/trees.ts';
import { stripped } from '../reading/strip.ts';
import type { ByteSource, Records } from './seams.ts';

export { parseRecordPath, type RecordPath } from '../../xquery/parsing.ts';

/** A whole DTD is asked for by `files.readsAll`. */
export type OpenOptions = RecordOptions & Pick<ReadOptions, 'stripws' | 'stripns' | 'xinclude'>;

export interface OpenRecords extends Records {
  /** Why the file's encoding keeps a stretch from beginning `near` a byte, if it does. */
  whyIndivisible(): string | undefined;
  /** The elements before the first record, for `describeOutline` if there was none. */
  outline(): ElementPath[];
  /** The repairs, guessed entities and missing DTDs so far. */
  notes(): TreeInfo;
}

/** Once namespaces are stripped, a name in none stands for that name in any. */
function beforeStripping(path: RecordPath): RecordPath {
  return path.map((step) => (step.uri ? { ...step, local: '' } : { ...step, uri: undefined }));
}

function strippedRecord(record: XNode, options: ReadOptions): XNode {
  let copy = stripped(rootOf(record.tree), options);
  for (let above = record.parent(); above; above = above.parent()) [copy] = childElements(copy);
  return copy;
}

/** The records of a stretch of a file. */
export function openRecords(
  source: ByteSource,
  path: RecordPath,
  stretch: Stretch = {},
  options: OpenOptions = {},
): OpenRecords {
  const { stripws, stripns, xinclude } = options;
  if (xinclude) {
    throw xqError('FODC0002', 'Records are read without XInclude. Remove the option db:xinclude.');
  }
  const reader = new RecordReader(source, stripns ? beforeStripping(path) : path, stretch, options);
  return {
    next() {
      const record = reader.next();
      return record && (stripws || stripns) ? strippedRecord(record, { stripws, stripns }) : record;
    },
    get offset() {
      return reader.offset;
    },
    start: () => reader.start(),
    position(): RecordPosition | undefined {
      const position = reader.position();
      if (!position || reader.whyIndivisible()) return position;
      const unpacking = source.checkpoint(position.offset);
      return unpacking === undefined ? position : { ...position, unpacking };
    },
    lines: () => reader.lines(),
    whyIndivisible: () => reader.whyIndivisible(),
    outline: () => reader.outline(),
    notes: () => reader.notes(),
  };
}
