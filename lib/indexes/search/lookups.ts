/** Where in a dictionary the answer to a condition lies. */
import type { IndexOptions } from '../../contract/indexes.ts';
import { stemmerFor } from '../../xquery/full-text.ts';
import type { Condition, Holder, WordProbe } from '../../xquery/running.ts';
import {
  bytesOfText,
  END,
  LAST,
  leadingBytes,
  LONG_VALUE,
  nameTag,
  ORDERED_KINDS,
  orderedKey,
  SHORT_VALUE,
  VALUE_KIND,
  valueKey,
  WORD,
  wordKey,
  wordOfKey,
} from '../segments/keys.ts';
import { isBlank, stemLanguage } from '../segments/terms.ts';

/** The terms from `from` up to but not including `to`, or those among them that it `accepts`. */
export interface Lookup {
  from: string;
  to: string;
  accepts?: (key: string) => boolean;
  /** The `reachOf` all that it accepts. */
  reach?: string;
}

export type Leaf = Exclude<Condition, { kind: 'all' | 'any' }>;

/** After every key that goes on with a name's tag, which may hold any bytes. */
const PAST_TAGS = LAST.repeat(4);

export function only(key: string): Lookup {
  return { from: key, to: key + END };
}

function startingWith(prefix: string, accepts?: Lookup['accepts']): Lookup {
  return { from: prefix, to: prefix + PAST_TAGS, accepts };
}

function tagOf({ kind, local }: Holder): string | undefined {
  return local === undefined ? undefined : nameTag(local, kind === 'attribute');
}

/** Whether a folded word is one that the probe stands for. */
export function wordTest(probe: WordProbe): (folded: string) => boolean {
  if (probe.kind === 'pattern')
    return (folded) => folded.startsWith(probe.prefix) && probe.accepts(folded);
  const stemmer = probe.kind === 'stem' ? stemmerFor(probe.language) : undefined;
  if (!stemmer) return (folded) => folded === probe.folded;
  const stem = stemmer(probe.folded);
  return (folded) => stemmer(folded) === stem;
}

/** Exactly the words that `wordTest` accepts, because scores count on it. */
export function wordLookup(probe: WordProbe, { fullText }: IndexOptions): Lookup {
  const language = stemLanguage(fullText);
  const stemmer = language === undefined ? undefined : stemmerFor(language);
  if (probe.kind === 'exact') return only(wordKey(probe.folded, stemmer?.(probe.folded)));
  if (probe.kind === 'stem' && stemmer && probe.language === language)
    return startingWith(wordKey('', stemmer(probe.folded)));
  const test = wordTest(probe);
  const prefix = probe.kind === 'pattern' && !stemmer ? wordKey(probe.prefix) : WORD;
  return startingWith(prefix, (key) => test(wordOfKey(key)));
}

/** Among the short and the long values, from the bytes of `min` to those of `max` and then `past`. */
function values(
  tag: string | undefined,
  min: string,
  max: string | undefined,
  past: string,
): Lookup[] {
  const within = (kind: string, bytesOf: (value: string) => string): Lookup => ({
    from: kind + bytesOf(min),
    to: kind + (max === undefined ? LAST : bytesOf(max) + past),
    ...(tag !== undefined && { accepts: (key) => key.endsWith(tag), reach: kind + tag }),
  });
  return [within(SHORT_VALUE, bytesOfText), within(LONG_VALUE, leadingBytes)];
}

/** A document meets the condition only if it has one of these terms. Undefined if there is no telling. */
export function lookupsFor(leaf: Leaf, options: IndexOptions): Lookup[] | undefined {
  if (leaf.kind === 'word') return options.fullText && [wordLookup(leaf.probe, options)];
  const tag = tagOf(leaf.holder);
  // Text nodes of white space alone have no terms.
  const isText = leaf.holder.kind === 'text';
  switch (leaf.kind) {
    case 'exists':
      return tag === undefined ? undefined : [startingWith(VALUE_KIND + tag)];
    case 'token':
    case 'equal':
      if (leaf.kind === 'token' && leaf.holder.kind !== 'attribute') return undefined;
      if (isText && leaf.values.some(isBlank)) return undefined;
      return leaf.values.map(valueKey).map((key) => (tag ? only(key + tag) : startingWith(key)));
    case 'prefix':
      if (isText && isBlank(leaf.prefix)) return undefined;
      return values(tag, leaf.prefix, leaf.prefix, LAST);
    case 'between': {
      const { min = '', max } = leaf;
      return isText && min < '!' ? undefined : values(tag, min, max, '\x01');
    }
    case 'range': {
      if (tag === undefined || Number.isNaN(leaf.min) || Number.isNaN(leaf.max)) return undefined;
      const kind = ORDERED_KINDS[leaf.type];
      const valid = {
        from: orderedKey(kind, tag, leaf.min),
        to: orderedKey(kind, tag, leaf.max) + END,
      };
      const invalid = startingWith(VALUE_KIND + tag, (key) => !key.endsWith(kind));
      return leaf.orInvalid ? [valid, invalid] : [valid];
    }
  }
}
