import { pathOfUri } from '../../contract/paths.ts';
import { catchable } from '../../processor/errors.ts';
import { recordSequence } from '../../processor/exports/record-sequence.ts';
import { recordFileAt, StoredRecords } from '../../processor/exports/stored-records.ts';
import type { ModuleDescriptor } from '../../processor/library.ts';
import type { ModuleHost } from '../../processor/module-host.ts';
import { OWN_NS } from '../../processor/namespaces.ts';
import { FLAG, type OptionType, PARAMETERS, readOptions } from '../../processor/options.ts';
import { sessionOf } from '../../processor/queries/session.ts';
import { xqError } from '../../xquery/errors.ts';
import { defineWithContext, documentUri } from '../../xquery/functions.ts';
import { parseRecordPath } from '../../xquery/parsing.ts';
import type { CallContext, ReadOptions } from '../../xquery/running.ts';
import type { Value, XMap } from '../../xquery/values.ts';

const NAMESPACES: OptionType<Record<string, string>> = {
  ...PARAMETERS,
  expected: 'a map from prefixes to namespaces',
};
const OPTIONS = { namespaces: NAMESPACES, stripws: FLAG, stripns: FLAG, dtd: FLAG, repair: FLAG };

function storedAt(path: string, host: ModuleHost, options: ReadOptions): StoredRecords | undefined {
  const file = recordFileAt(path, host);
  return file && new StoredRecords(file, host, { options });
}

function records(
  context: CallContext,
  reference: string,
  written: string,
  map?: XMap | null,
): Value {
  const { host, readOptions: declared } = sessionOf(context);
  const { namespaces, ...options } = readOptions(map, OPTIONS);
  const path = parseRecordPath(written, {
    ...Object.fromEntries(context.scope.namespaces),
    ...namespaces,
  });
  const uri = documentUri(context, reference);
  const place = pathOfUri(uri);
  const isFile = place !== undefined && place !== '' && !place.endsWith('/');
  const stored = isFile && storedAt(place, host, { ...declared, ...options });
  if (!stored) throw xqError('FODC0002', `There is no stored file at ${uri}.`);
  host.adviseOnMemory(
    'If it keeps records, as sorting, grouping or returning them does, keep only the values that it needs, such as string($record/@id). A job with "each.split" writes results of any size.',
  );
  return catchable(() => recordSequence(stored, path, written));
}

export const descriptor: ModuleDescriptor = {
  namespaces: { xqless: OWN_NS.xqless },
  functions: [
    defineWithContext(
      'xqless:records($uri as xs:string, $path as xs:string, $options? as map(*)?) as element()*',
      records,
      {
        effects: ['reads-storage', 'creates-nodes'],
        permission: 'read',
        summary:
          'Returns the elements at a path in a stored file of any size, and reads them one at a time.',
      },
    ),
  ],
};
