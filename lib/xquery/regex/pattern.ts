import type { CharacterSet } from './character-set.ts';

export interface Repeat {
  kind: 'repeat';
  body: Term;
  min: number;
  /** May be infinite. */
  max: number;
  isGreedy: boolean;
}

export type Anchor = 'start' | 'end' | 'line-start' | 'line-end';

export type Term =
  | { kind: 'set'; set: CharacterSet }
  | { kind: 'sequence'; terms: readonly Term[] }
  | { kind: 'choice'; terms: readonly Term[] }
  | { kind: 'group'; number: number; body: Term }
  | Repeat
  | { kind: 'anchor'; anchor: Anchor }
  | { kind: 'reference'; number: number; ignoresCase: boolean };

/** A regular expression, parsed, with its flags worked in. */
export interface Pattern {
  text: string;
  root: Term;
  /** For each group, the group around it. Group 0 is the whole match. */
  parents: readonly number[];
}

export function subterms(term: Term): readonly Term[] {
  if ('terms' in term) return term.terms;
  return 'body' in term ? [term.body] : [];
}

/** The term and all within it. */
export function descendants(term: Term): Term[] {
  return [term, ...subterms(term).flatMap(descendants)];
}

const ANCHOR_SOURCES: Readonly<Record<Anchor, string>> = {
  start: '^',
  end: '$',
  'line-start': String.raw`(?:^|(?<=\n)(?!$))`,
  'line-end': String.raw`(?:(?=\n)|(?<!\n)$)`,
};

/** The same term as a JavaScript pattern, for the flag `u`. */
export function nativeSource(term: Term, captures: boolean): string {
  const inner = subterms(term).map((subterm) => nativeSource(subterm, captures));
  switch (term.kind) {
    case 'set':
      return term.set.source;
    case 'sequence':
      return inner.join('');
    case 'choice':
      return `(?:${inner.join('|')})`;
    case 'group':
      return `(${captures ? '' : '?:'}${inner[0]})`;
    case 'repeat':
      return `(?:${inner[0]}){${term.min},${term.max === Infinity ? '' : term.max}}${term.isGreedy ? '' : '?'}`;
    case 'anchor':
      return ANCHOR_SOURCES[term.anchor];
    case 'reference':
      return `(?:\\${term.number})`;
  }
}
