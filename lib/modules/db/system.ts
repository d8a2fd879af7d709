/** The server's limits and the query's options, under BaseX's names where it has any. */
import manifest from '../../../package.json' with { type: 'json' };
import { DEFAULT_LIMITS, type Limits, MEGABYTE } from '../../contract/settings.ts';
import { moduleError } from '../../processor/namespaces.ts';
import { type Session, sessionOf } from '../../processor/queries/session.ts';
import { READ_OPTIONS } from '../../processor/reading/options.ts';
import { type Builtin, defineWithContext } from '../../xquery/functions.ts';
import type { CallContext } from '../../xquery/running.ts';
import type { XNode } from '../../xquery/trees.ts';
import { Double, quote } from '../../xquery/values.ts';
import { type Facts, factsAsMap, factsAsXml, indexSwitches } from './facts.ts';

function globalOptions({ host }: Session): Facts {
  const limits = (Object.keys(DEFAULT_LIMITS) as (keyof Limits)[]).map((name) => {
    const limit = host.limits[name];
    return [name.toLowerCase(), Number.isSafeInteger(limit) ? limit : new Double(limit)] as const;
  });
  // Databases are the folders at the root of the file tree.
  return { dbpath: '/', ...Object.fromEntries(limits) };
}

function localOptions({ readOptions }: Session): Facts {
  const reading = Array.from(
    READ_OPTIONS,
    ([name, option]) => [name, readOptions?.[option] === true] as const,
  );
  return {
    ...Object.fromEntries(reading),
    parser: 'xml',
    mainmem: false,
    writeback: true,
    ...indexSwitches(),
  };
}

function allOptions(context: CallContext): Facts {
  const session = sessionOf(context);
  return { ...globalOptions(session), ...localOptions(session) };
}

function option(context: CallContext, given: string): Facts[string] {
  const options = allOptions(context);
  const name = given.toLowerCase();
  if (Object.hasOwn(options, name)) return options[name];
  const text = `xqless has no option ${quote(given)}. db:option-map() lists those that it has.`;
  throw moduleError('db', 'option', text);
}

function system(context: CallContext): XNode {
  const session = sessionOf(context);
  const usedmemory = `${Math.round(process.memoryUsage().heapUsed / MEGABYTE)} MB`;
  return factsAsXml('system', {
    generalinformation: { product: manifest.name, version: manifest.version, usedmemory },
    globaloptions: globalOptions(session),
    localoptions: localOptions(session),
  });
}

// The options stay the same during a run, but a compiled query is used for many runs.
export const systemFunctions: Builtin[] = [
  defineWithContext('db:system() as element(system)', system, {
    effects: ['volatile'],
    summary: 'Describes the version of xqless, its limits, and the options of the query.',
  }),
  defineWithContext('db:option($key as xs:string) as xs:anyAtomicType', option, {
    effects: ['reads-storage'],
    summary: 'Returns a limit of the server or an option of the query, such as `stripws`.',
  }),
  defineWithContext('db:option-map() as map(*)', (context) => factsAsMap(allOptions(context)), {
    effects: ['reads-storage'],
    summary: 'Returns all that `db:option` knows.',
  }),
];
