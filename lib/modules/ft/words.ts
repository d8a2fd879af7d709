/** The words of a text or a database, in the forms in which a search compares them. */
import { readOptions } from '../../processor/options.ts';
import {
  canonical,
  eachWord,
  fold,
  languageCode,
  type MatchOptions,
  stemmerFor,
  withoutCase,
  withoutDiacritics,
} from '../../xquery/full-text.ts';
import { budget, type CallContext } from '../../xquery/running.ts';
import { compareCodepoints } from '../../xquery/text.ts';
import { nameId, TEXT, TreeBuilder, type XNode } from '../../xquery/trees.ts';
import type { Item } from '../../xquery/values.ts';
import { eachDocument, open } from '../db/documents.ts';
import { writeAttributes } from '../shared/elements.ts';
import { WORD_OPTIONS } from './options.ts';
import { optionsOfIndex } from './search.ts';

function normalizer(options: MatchOptions): (word: string) => string {
  const { case: letters, diacritics, stemming, language = 'en' } = options;
  const stem = stemming ? stemmerFor(languageCode(language) ?? language) : undefined;
  return (word) => {
    budget.spend(1);
    const cased = letters === 'sensitive' ? canonical(word) : withoutCase(word);
    const plain = diacritics === 'sensitive' ? cased : withoutDiacritics(cased);
    const form = stem ? stem(fold(word)) : plain;
    return letters === 'upper' ? form.toUpperCase() : form;
  };
}

export function tokenize(value: string | null, options?: Item | null): string[] {
  const normal = normalizer(readOptions(options, WORD_OPTIONS));
  const text = value ?? '';
  const words: string[] = [];
  eachWord(text, 0, text.length, (start, end) => words.push(normal(text.slice(start, end))));
  return words;
}

export function normalize(value: string | null, options?: Item | null): string {
  const normal = normalizer(readOptions(options, WORD_OPTIONS));
  const text = value ?? '';
  let result = '';
  let done = 0;
  eachWord(text, 0, text.length, (start, end) => {
    result += text.slice(done, start) + normal(text.slice(start, end));
    done = end;
  });
  return result + text.slice(done);
}

function entry([word, count]: [string, number]): XNode {
  const builder = new TreeBuilder();
  builder.startElement(nameId('', 'entry'));
  writeAttributes(builder, { count });
  builder.text(word);
  builder.end();
  return builder.finish();
}

/** As in BaseX, shorter words come first. */
export function tokens(context: CallContext, database: string, prefix?: string | null): XNode[] {
  const documents = open(context, database);
  const options = optionsOfIndex(context, database);
  const normal = normalizer(options);
  const beginning = normalizer({ ...options, stemming: false })(prefix ?? '');
  const counts = new Map<string, number>();
  for (const { tree, row: root } of eachDocument(documents)) {
    const add = (start: number, end: number): void => {
      const word = normal(tree.text.slice(start, end));
      if (!word.startsWith(beginning)) return;
      const count = counts.get(word);
      counts.set(count ? word : tree.lasting(word), (count ?? 0) + 1);
    };
    for (let row = root; row < tree.end(root); row++)
      if (tree.kind(row) === TEXT) eachWord(tree.text, tree.textAt[row], tree.textAt[row + 1], add);
  }
  return [...counts]
    .sort(([left], [right]) => left.length - right.length || compareCodepoints(left, right))
    .map(entry);
}
