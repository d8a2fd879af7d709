/** A query's text as a fixed outline, with gaps where its comments and plain literals seem to be. */
import { type Atomic, cast, XS } from '../../xquery/values.ts';

export type LiteralType = 'string' | 'integer' | 'decimal';

export interface Gap {
  kind: 'comment' | LiteralType;
  start: number;
  text: string;
}

export interface Outline {
  /** The same for texts that differ only within their gaps. */
  key: string;
  gaps: Gap[];
}

/** It does not know markup from code, so a gap is only a guess. Whole strings match, to stay in step. */
const TOKEN =
  // oxlint-disable-next-line no-control-regex -- they are not XML characters
  /\(:(?:[^(:\0-\x08\v\f\x0e-\x1f\ud800-\udfff\ufffe\uffff]|\((?!:)|:(?!\)))*:\)|(?:"[^"]*")+|(?:'[^']*')+|(?<![\w.:$#\u0080-\uffff-])\d{1,15}(?:\.\d{1,15})?(?![\w.\u0080-\uffff])/g;
// oxlint-disable-next-line no-control-regex -- they are not XML characters
const PLAIN_STRING =
  /^(?:"[^"&\0-\x1f\ud800-\udfff\ufffe\uffff]*"|'[^'&\0-\x1f\ud800-\udfff\ufffe\uffff]*')$/;

function kindOf(token: string): Gap['kind'] | undefined {
  if (token[0] === '(') return 'comment';
  if (token[0] === '"' || token[0] === "'") return PLAIN_STRING.test(token) ? 'string' : undefined;
  return token.includes('.') ? 'decimal' : 'integer';
}

/** The text has no NUL. */
export function outlineOf(text: string): Outline {
  const gaps: Gap[] = [];
  const key = text.replace(TOKEN, (token, start: number) => {
    const kind = kindOf(token);
    if (!kind) return token;
    gaps.push({ kind, start, text: token });
    return `\0${kind[0]}`;
  });
  return { key, gaps };
}

export function valueOfLiteral(type: LiteralType, text: string): Atomic {
  return type === 'string' ? text.slice(1, -1) : cast(text, XS[type]);
}
