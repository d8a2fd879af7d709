import { budget } from '../context/budget.ts';
import type { Match } from '../regex/matcher.ts';
import { compileRegex } from '../regex/regex.ts';
import { TreeBuilder } from '../tree/builder.ts';
import { nameId } from '../tree/names.ts';
import type { XNode } from '../tree/node.ts';
import { NS } from '../values/namespaces.ts';
import { trimWhitespace } from '../xml/characters.ts';
import { type Builtin, define } from './builtin.ts';

function matches(text: string | null, pattern: string, flags?: string): boolean {
  return compileRegex(pattern, flags).test(text ?? '');
}

function replace(
  text: string | null,
  pattern: string,
  replacement: string,
  flags?: string,
): string {
  return compileRegex(pattern, flags).replace(text ?? '', replacement);
}

function words(text: string | null): string[] {
  const trimmed = trimWhitespace(text ?? '');
  budget.spend(trimmed.length >> 3);
  return trimmed === '' ? [] : trimmed.split(/[ \t\n\r]+/);
}

function tokenize(text: string | null, pattern: string, flags?: string): string[] {
  const tokens = compileRegex(pattern, flags).split(text ?? '');
  return text ? tokens : [];
}

/** Writes the text of a group, with the groups that it holds as elements. */
function writeGroup(
  builder: TreeBuilder,
  text: string,
  match: Match,
  parents: readonly number[],
  group: number,
): void {
  const end = match[2 * group + 1];
  const inner: number[] = [];
  for (let other = group + 1; other < parents.length; other++)
    if (parents[other] === group) inner.push(other);
  let offset = match[2 * group];
  for (const child of inner.sort((left, right) => match[2 * left] - match[2 * right])) {
    // It took no part, or only in an earlier round of a loop around both.
    if (match[2 * child] < offset || match[2 * child + 1] > end) continue;
    builder.text(text.slice(offset, match[2 * child]));
    builder.startElement(nameId(NS.fn, 'group'));
    builder.attribute(nameId('', 'nr'), String(child));
    writeGroup(builder, text, match, parents, child);
    builder.end();
    offset = match[2 * child + 1];
  }
  builder.text(text.slice(offset, end));
}

function analyzeString(input: string | null, pattern: string, flags?: string): XNode {
  const text = input ?? '';
  const regex = compileRegex(pattern, flags);
  const found = regex.matches(text);
  const matchName = nameId(NS.fn, 'match');
  const nonMatchName = nameId(NS.fn, 'non-match');
  const builder = new TreeBuilder();
  let offset = 0;
  const writeNonMatch = (end: number): void => {
    if (offset === end) return;
    builder.startElement(nonMatchName);
    builder.text(text.slice(offset, end));
    builder.end();
  };
  builder.startElement(nameId(NS.fn, 'analyze-string-result'));
  builder.namespace('', NS.fn);
  for (const match of found) {
    budget.spend(match.length);
    writeNonMatch(match[0]);
    builder.startElement(matchName);
    writeGroup(builder, text, match, regex.pattern.parents, 0);
    builder.end();
    offset = match[1];
  }
  writeNonMatch(text.length);
  builder.end();
  return builder.finish();
}

export const regexFunctions: Builtin[] = [
  define(
    'fn:matches($value as xs:string?, $pattern as xs:string, $flags? as xs:string) as xs:boolean',
    matches,
  ),
  define(
    'fn:replace($value as xs:string?, $pattern as xs:string, $replacement as xs:string, $flags? as xs:string) as xs:string',
    replace,
  ),
  define('fn:tokenize($value as xs:string?) as xs:string*', words),
  define(
    'fn:tokenize($value as xs:string?, $pattern as xs:string, $flags? as xs:string) as xs:string*',
    tokenize,
  ),
  define(
    'fn:analyze-string($value as xs:string?, $pattern as xs:string, $flags? as xs:string) as element(fn:analyze-string-result)',
    analyzeString,
  ),
];
