import type { FullTextOptions, Optimization } from '../../contract/indexes.ts';
import { allows } from '../../contract/permission.ts';
import { FLAG, readOptions, TEXT } from '../../processor/options.ts';
import { sessionOf } from '../../processor/queries/session.ts';
import { languageCode, stemmerFor } from '../../xquery/full-text.ts';
import type { CallContext } from '../../xquery/running.ts';
import { quote, stringOf, type Value, XMap } from '../../xquery/values.ts';
import { inputOptions } from './input-options.ts';
import { PendingOptimization } from './pending.ts';
import { create, flush, type Options } from './requests.ts';

const INDEX_OPTIONS = {
  ftindex: FLAG,
  language: TEXT,
  stemming: FLAG,
  casesens: FLAG,
  diacritics: FLAG,
};

const INDEX_SWITCHES = { textindex: FLAG, attrindex: FLAG, tokenindex: FLAG, ftindex: FLAG };

function ignore(context: CallContext, detail: string): void {
  sessionOf(context).host.warn({ code: 'xqless:ignored', detail });
}

/** The options that `known` has, under their names in lower case. */
function optionsAmong(options: Options, known: object): XMap {
  const given = [...(options?.entries() ?? [])]
    .map(([key, value]) => [stringOf(key).toLowerCase(), value] as const)
    .filter(([name, value]) => Object.hasOwn(known, name) && value !== null);
  return new XMap(
    given.map(([name]) => name),
    given.map(([, value]) => value),
  );
}

function wishesIn(context: CallContext, options: Options): Omit<Optimization, 'database'> {
  const map = optionsAmong(options, INDEX_OPTIONS);
  const { ftindex, language, stemming, casesens, diacritics } = readOptions(map, INDEX_OPTIONS);
  const words: Partial<FullTextOptions> = { language, stemming, case: casesens, diacritics };
  const code = languageCode(language ?? 'en');
  if (code === undefined) {
    ignore(context, `The language ${quote(language ?? '')} is unknown, so it is ignored.`);
    words.language = undefined;
  } else if (stemming && !stemmerFor(code)) {
    ignore(
      context,
      `There is no stemmer for the language ${quote(code)}, so the index has no stems.`,
    );
    words.stemming = false;
  }
  return { hasFullText: ftindex, words };
}

export function optimize(
  context: CallContext,
  database: string,
  _all?: boolean | null,
  options?: Options,
): null {
  inputOptions(options);
  flush(context, database);
  const { host } = sessionOf(context);
  const wishes = wishesIn(context, options);
  if (allows(host.permission, 'create'))
    context.run.updates.addExternal(new PendingOptimization({ database, ...wishes }));
  else
    ignore(
      context,
      `Building or changing the index of ${database} needs the permission "create", so db:optimize has done nothing.`,
    );
  return null;
}

/** `db:create`, which also asks for an index if its options switch one on. */
export function createIndexed(
  context: CallContext,
  database: string,
  inputs?: Value,
  paths?: readonly string[],
  options?: Options,
): null {
  create(context, database, inputs, paths, options);
  const switches = readOptions(optionsAmong(options, INDEX_SWITCHES), INDEX_SWITCHES);
  if (Object.values(switches).includes(true)) {
    const wishes = wishesIn(context, options);
    context.run.updates.addExternal(new PendingOptimization({ database, ...wishes }));
  }
  return null;
}
