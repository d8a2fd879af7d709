import { budget } from '../values/budget.ts';
import { quote } from '../values/describe.ts';
import { xqError } from '../values/errors.ts';
import { BacktrackingRisk } from './backtracking-risk.ts';
import { type Match, Matcher } from './matcher.ts';
import { parsePattern } from './parser.ts';
import { descendants, nativeSource, type Pattern, subterms, type Term } from './pattern.ts';
import { Program } from './program.ts';
import { parseReplacement, type Replacement } from './replacement.ts';

/** JavaScript's replacements cannot name more groups, and its compiler refuses huge patterns. */
const MOST_NATIVE_GROUPS = 99;
const LONGEST_NATIVE = 5000;
/** A program is written out for texts of at least this length, so that short ones share it. */
const USUAL_TEXT = 100;
const LOCATING_CREDIT = 64;

function hasGroup(term: Term): boolean {
  return term.kind === 'group' || subterms(term).some(hasGroup);
}

/** JavaScript forgets a loop's captures at each round, while XPath keeps the last of each. */
function maySkipGroupInLoop(term: Term, isInLoop: boolean): boolean {
  const isOptional = term.kind === 'choice' || (term.kind === 'repeat' && term.min === 0);
  if (isInLoop && isOptional) return hasGroup(term);
  const loops = isInLoop || (term.kind === 'repeat' && term.max > 1);
  return subterms(term).some((each) => maySkipGroupInLoop(each, loops));
}

function fitsNative({ text, root, parents }: Pattern): boolean {
  if (text.length > LONGEST_NATIVE || parents.length > MOST_NATIVE_GROUPS) return false;
  return (
    !maySkipGroupInLoop(root, false) && descendants(root).every((term) => term.kind !== 'reference')
  );
}

/** The only text that the term matches, if that is plain to see. */
function literalOf(term: Term): string | undefined {
  if (term.kind !== 'sequence') return undefined;
  let literal = '';
  for (const each of term.terms) {
    if (each.kind !== 'set' || each.set.only === undefined) return undefined;
    literal += String.fromCodePoint(each.set.only);
  }
  return literal;
}

/** The expression is global. It is left at the start, which is where `matchAll` takes it up. */
function search(regex: RegExp, text: string, offset: number): RegExpExecArray | null {
  regex.lastIndex = offset;
  const found = regex.exec(text);
  regex.lastIndex = 0;
  return found;
}

/** The offsets of a short match, if the text of each group occurs only once in it. */
function locateGroups(found: RegExpExecArray): Match | undefined {
  const whole = found[0];
  if (whole.length > USUAL_TEXT) return undefined;
  const match = [found.index, found.index + whole.length];
  for (let group = 1; group < found.length; group++) {
    const part: string | undefined = found[group];
    if (part === undefined) match.push(-1, -1);
    else {
      const at = whole.indexOf(part);
      if (whole.includes(part, at + 1)) return undefined;
      match.push(found.index + at, found.index + at + part.length);
    }
  }
  return match;
}

/** A regular expression of XPath. JavaScript runs it where that is safe, and `Matcher` elsewhere. */
export class Regex {
  readonly pattern: Pattern;
  readonly flags: string;
  readonly #literal: string | undefined;
  readonly #risk: BacktrackingRisk | undefined;
  #plain: RegExp | undefined;
  #capturing: RegExp | undefined;
  #withOffsets: RegExp | undefined;
  #program: Program | undefined;
  #matchesEmpty: boolean | undefined;
  #lastReplacement: Replacement | undefined;
  /** Runs out if `locateGroups` fails too often to be worth trying. */
  #locatingCredit = LOCATING_CREDIT;

  constructor(pattern: string, flags: string) {
    this.pattern = parsePattern(pattern, flags);
    this.flags = flags;
    this.#literal = literalOf(this.pattern.root);
    if (fitsNative(this.pattern)) this.#risk = new BacktrackingRisk(this.pattern);
  }

  test(text: string): boolean {
    budget.spend(text.length >> 3);
    if (this.#literal !== undefined) return text.includes(this.#literal);
    if (!this.#risk?.isSafeOn(text)) return this.#matcher(text).find(0) !== undefined;
    return (this.#plain ??= this.#native(false, 'u')).test(text);
  }

  /** The text between the matches. */
  split(text: string): string[] {
    this.#prepareScan(text);
    if (this.#literal !== undefined) return text.split(this.#literal);
    if (this.#risk?.isSafeOn(text)) return text.split((this.#plain ??= this.#native(false, 'u')));
    const tokens: string[] = [];
    let offset = 0;
    for (const [start, end] of this.#ownMatches(text)) {
      tokens.push(text.slice(offset, start));
      offset = end;
    }
    tokens.push(text.slice(offset));
    return tokens;
  }

  replace(text: string, template: string): string {
    this.#prepareScan(text);
    if (this.#lastReplacement?.text !== template) {
      this.#lastReplacement = parseReplacement(
        template,
        this.pattern.parents.length - 1,
        this.flags.includes('q'),
      );
    }
    const { parts, native } = this.#lastReplacement;
    if (this.#risk?.isSafeOn(text))
      return text.replace((this.#capturing ??= this.#native(true, 'gu')), native);
    let result = '';
    let offset = 0;
    for (const match of this.#ownMatches(text)) {
      result += text.slice(offset, match[0]);
      for (const part of parts) {
        result +=
          typeof part === 'string' ? part : text.slice(match[2 * part], match[2 * part + 1]);
      }
      offset = match[1];
    }
    return result + text.slice(offset);
  }

  matches(text: string): Iterable<Match> {
    this.#prepareScan(text);
    return this.#risk?.isSafeOn(text) ? this.#nativeMatches(text) : this.#ownMatches(text);
  }

  /** Visits each match with the text of its groups. Unlike elsewhere, a match may be empty. */
  scan(
    text: string,
    visit: (start: number, end: number, groups: readonly (string | undefined)[]) => void,
  ): void {
    budget.spend(text.length >> 3);
    if (this.#risk?.isSafeOn(text)) {
      for (const match of text.matchAll((this.#capturing ??= this.#native(true, 'gu'))))
        visit(match.index, match.index + match[0].length, match);
      return;
    }
    const matcher = this.#matcher(text);
    for (let match = matcher.find(0); match;) {
      const [start, end] = match;
      const groups: string[] = [];
      for (let index = 0; index < match.length; index += 2)
        groups.push(text.slice(match[index], match[index + 1]));
      visit(start, end, groups);
      const next = start < end ? end : end + ((text.codePointAt(end) ?? 0) > 0xffff ? 2 : 1);
      match = next <= text.length ? matcher.find(next) : undefined;
    }
  }

  #prepareScan(text: string): void {
    budget.spend(text.length >> 3);
    if ((this.#matchesEmpty ??= this.test(''))) {
      throw xqError(
        'FORX0003',
        `The regular expression ${quote(this.pattern.text)} matches an empty string.`,
      );
    }
  }

  #native(captures: boolean, flags: string): RegExp {
    return new RegExp(nativeSource(this.pattern.root, captures), flags);
  }

  *#nativeMatches(text: string): Generator<Match> {
    // `matchAll` would copy the expression at each call.
    for (let offset = 0; offset < text.length;) {
      const match = this.#nativeMatch(text, offset);
      if (!match) return;
      offset = match[1];
      yield match;
    }
  }

  /** Asking JavaScript for the offsets of groups takes longer than the search itself. */
  #nativeMatch(text: string, offset: number): Match | undefined {
    if (this.#locatingCredit > 0) {
      const found = search((this.#capturing ??= this.#native(true, 'gu')), text, offset);
      if (!found) return undefined;
      const located = locateGroups(found);
      this.#locatingCredit = Math.min(this.#locatingCredit + (located ? 1 : -2), LOCATING_CREDIT);
      if (located) return located;
    }
    const indices = search(
      (this.#withOffsets ??= this.#native(true, 'dgu')),
      text,
      offset,
    )?.indices;
    if (!indices) return undefined;
    const match: number[] = [];
    for (const span of indices) match.push(span?.[0] ?? -1, span?.[1] ?? -1);
    return match;
  }

  #matcher(text: string): Matcher {
    const program = this.#program ?? new Program(this.pattern, Math.max(text.length, USUAL_TEXT));
    if (!program.isCut) this.#program = program;
    return new Matcher(program, text);
  }

  /** No match is empty: a pattern that can match nothing somewhere also matches the empty string. */
  *#ownMatches(text: string): Generator<Match> {
    const matcher = this.#matcher(text);
    for (let match = matcher.find(0); match; match = matcher.find(match[1])) yield match;
  }
}

const MOST_CACHED = 500;
const LONGEST_CACHED = 100_000;
/** By pattern; one for each set of flags. */
const cache = new Map<string, Regex[]>();
let cachedCount = 0;
let cachedLength = 0;

export function compileRegex(pattern: string, flags = ''): Regex {
  for (const cached of cache.get(pattern) ?? []) if (cached.flags === flags) return cached;
  budget.spend(100 * pattern.length);
  const regex = new Regex(pattern, flags);
  if (cachedCount >= MOST_CACHED || cachedLength > LONGEST_CACHED) {
    cache.clear();
    cachedCount = cachedLength = 0;
  }
  cache.set(pattern, [...(cache.get(pattern) ?? []), regex]);
  cachedCount++;
  cachedLength += pattern.length;
  return regex;
}
