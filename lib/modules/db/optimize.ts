import type { FullTextOptions, Optimization } from '../../contract/indexes.ts';
import { allows } from '../../contract/permission.ts';
import { FLAG, readOptions, TEXT } from '../../processor/options.ts';
import { sessionOf } from '../../processor/queries/session.ts';
import { languageCode, stemmerFor } from '../../xquery/full-text.ts';
import type { CallContext } from '../../xquery/running.ts';
import { quote, stringOf, XMap } from '../../xquery/values.ts';
import { inputOptions } from './input-options.ts';
import { PendingOptimization } from './pending.ts';
import { flush, type Options } from './requests.ts';

const INDEX_OPTIONS = {
  ftindex: FLAG,
  language: TEXT,
  stemming: FLAG,
  casesens: FLAG,
  diacritics: FLAG,
};

type Ignore = (detail: string) => void;

function wishesIn(options: Options, ignore: Ignore): Omit<Optimization, 'database'> {
  const given = [...(options?.entries() ?? [])]
    .map(([key, value]) => [stringOf(key).toLowerCase(), value] as const)
    .filter(([name, value]) => Object.hasOwn(INDEX_OPTIONS, name) && value !== null);
  const map = new XMap(
    given.map(([name]) => name),
    given.map(([, value]) => value),
  );
  const { ftindex, language, stemming, casesens, diacritics } = readOptions(map, INDEX_OPTIONS);
  const words: Partial<FullTextOptions> = { language, stemming, case: casesens, diacritics };
  const code = languageCode(language ?? 'en');
  if (code === undefined) {
    ignore(`The language ${quote(language ?? '')} is unknown, so db:optimize has ignored it.`);
    words.language = undefined;
  } else if (stemming && !stemmerFor(code)) {
    ignore(`There is no stemmer for the language ${quote(code)}, so the index has no stems.`);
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
  const ignore: Ignore = (detail) => host.warn({ code: 'xqless:ignored', detail });
  const wishes = wishesIn(options, ignore);
  if (allows(host.permission, 'create'))
    context.run.updates.addExternal(new PendingOptimization({ database, ...wishes }));
  else
    ignore(
      `Building or changing the index of ${database} needs the permission "create", so db:optimize has done nothing.`,
    );
  return null;
}
