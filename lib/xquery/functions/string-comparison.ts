import { trimWhitespace } from '../base/characters.ts';
import { type Builtin, define, defineWithContext, PURE } from '../calls/builtin.ts';
import type { CallContext } from '../calls/run.ts';
import { Binary } from '../values/binary.ts';
import { CODEPOINT } from '../values/collation.ts';
import { partOf } from '../values/detached.ts';
import { collationOf } from './collation-argument.ts';

type Text = string | null;

function compare(context: CallContext, left: Text, right: Text, uri?: string): number | null {
  const collation = collationOf(context, uri);
  return left === null || right === null ? null : Math.sign(collation.compare(left, right));
}

function codepointEqual(left: Text, right: Text): boolean | null {
  return left === null || right === null ? null : left === right;
}

function collationKey(context: CallContext, text: string, uri?: string): Binary {
  // UTF-8 keeps the order of codepoints.
  return new Binary(new TextEncoder().encode(collationOf(context, uri).key(text)));
}

function containsToken(
  context: CallContext,
  texts: readonly string[],
  token: string,
  uri?: string,
): boolean {
  const collation = collationOf(context, uri);
  const wanted = trimWhitespace(token);
  const isWanted = (each: string): boolean => each !== '' && collation.compare(each, wanted) === 0;
  return wanted !== '' && texts.some((text) => text.split(/[ \t\n\r]+/).some(isWanted));
}

function contains(context: CallContext, text: Text, part: Text, uri?: string): boolean {
  const collation = collationOf(context, uri);
  if (collation === CODEPOINT) return (text ?? '').includes(part ?? '');
  return collation.find(text ?? '', part ?? '') !== undefined;
}

function startsWith(context: CallContext, text: Text, part: Text, uri?: string): boolean {
  return collationOf(context, uri).startsWith(text ?? '', part ?? '');
}

function endsWith(context: CallContext, text: Text, part: Text, uri?: string): boolean {
  return collationOf(context, uri).endsWith(text ?? '', part ?? '');
}

function substringBefore(context: CallContext, text: Text, part: Text, uri?: string): string {
  const found = collationOf(context, uri).find(text ?? '', part ?? '');
  return found && text !== null ? partOf(text, text.slice(0, found[0])) : '';
}

function substringAfter(context: CallContext, text: Text, part: Text, uri?: string): string {
  const found = collationOf(context, uri).find(text ?? '', part ?? '');
  return found && text !== null ? partOf(text, text.slice(found[1])) : '';
}

const SEARCH = '($value as xs:string?, $substring as xs:string?, $collation? as xs:string)';

export const stringComparisonFunctions: Builtin[] = [
  defineWithContext(
    'fn:default-collation() as xs:string',
    ({ scope }: CallContext) => scope.defaultCollation,
    PURE,
  ),
  defineWithContext(
    'fn:compare($value1 as xs:string?, $value2 as xs:string?, $collation? as xs:string) as xs:integer?',
    compare,
    PURE,
  ),
  define(
    'fn:codepoint-equal($value1 as xs:string?, $value2 as xs:string?) as xs:boolean?',
    codepointEqual,
    PURE,
  ),
  defineWithContext(
    'fn:collation-key($value as xs:string, $collation? as xs:string) as xs:base64Binary',
    collationKey,
    PURE,
  ),
  defineWithContext(
    'fn:contains-token($value as xs:string*, $token as xs:string, $collation? as xs:string) as xs:boolean',
    containsToken,
    PURE,
  ),
  defineWithContext(`fn:contains${SEARCH} as xs:boolean`, contains, PURE),
  defineWithContext(`fn:starts-with${SEARCH} as xs:boolean`, startsWith, PURE),
  defineWithContext(`fn:ends-with${SEARCH} as xs:boolean`, endsWith, PURE),
  defineWithContext(`fn:substring-before${SEARCH} as xs:string`, substringBefore, PURE),
  defineWithContext(`fn:substring-after${SEARCH} as xs:string`, substringAfter, PURE),
];
