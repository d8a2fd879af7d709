import type { Site } from '../context/static-context.ts';
import type { Comparator } from '../values/compare.ts';
import type { ArithmeticOperator, Expr, Forms } from './ast.ts';
import { parseArrowCall } from './calls.ts';
import { parseEnclosed, parseSingle } from './expressions.ts';
import { parseContainsText } from './full-text.ts';
import { forEachItem, otherwise, withContextValue } from './lowering.ts';
import { parseSimpleMap } from './paths.ts';
import type { Reader } from './reader.ts';
import { parseCastTarget, parseType, seesTernary } from './types.ts';

/** Operators from the loosest to the tightest. */
const CHOICE = 1;
const OR = 2;
const AND = 3;
const UPDATE = 4;
const COMPARISON = 5;
const CONTAINS = 6;
const OTHERWISE = 7;
const CONCAT = 8;
const RANGE = 9;
const ADDITIVE = 10;
const MULTIPLICATIVE = 11;
const UNION = 12;
const INTERSECT = 13;
const INSTANCE = 14;
const TREAT = 15;
const CASTABLE = 16;
const CAST = 17;
const PIPELINE = 18;
const ARROW = 19;
const TRANSFORM = 20;

interface Operator {
  level: number;
  /** Whether another operator of the same level may follow. */
  chains: boolean;
  /** It is not in XQuery 3.1 or the Update Facility. */
  isExtension?: boolean;
  /** Reads what follows the operator. */
  complete(reader: Reader, left: Expr, at: Site): Expr;
}

function binary(
  level: number,
  make: (at: Site, left: Expr, right: Expr) => Expr,
  chains = true,
): Operator {
  return {
    level,
    chains,
    complete: (reader, left, at) => make(at, left, parseOperators(reader, level + 1)),
  };
}

/** All operands of a run of one operator go into one expression. */
function variadic(
  level: number,
  token: string,
  make: (at: Site, operands: Expr[]) => Expr,
): Operator {
  const complete = (reader: Reader, left: Expr, at: Site): Expr => {
    const operands = [left];
    do operands.push(parseOperators(reader, level + 1));
    while (peekOperator(reader) === token && reader.acceptRaw(token));
    return make(at, operands);
  };
  return { level, chains: true, complete };
}

/** An operator of two words, the second of which is `word`. */
function suffix(level: number, word: string, complete: Operator['complete']): Operator {
  return {
    level,
    chains: false,
    complete(reader, left, at) {
      reader.expectWord(word);
      return complete(reader, left, at);
    },
  };
}

function logical(level: number, operator: 'and' | 'or'): Operator {
  return variadic(level, operator, (at, operands) => ({ kind: 'logical', at, operator, operands }));
}

function comparison(kind: 'valueComparison' | 'generalComparison', operator: Comparator): Operator {
  return binary(COMPARISON, (at, left, right) => ({ kind, at, operator, left, right }), false);
}

function nodeComparison(operator: Forms['nodeComparison']['operator']): Operator {
  const kind = 'nodeComparison';
  return binary(COMPARISON, (at, left, right) => ({ kind, at, operator, left, right }), false);
}

function arithmetic(level: number, operator: ArithmeticOperator): Operator {
  return binary(level, (at, left, right) => ({ kind: 'arithmetic', at, operator, left, right }));
}

function nodeSet(level: number, operator: Forms['nodeSet']['operator']): Operator {
  return binary(level, (at, left, right) => ({ kind: 'nodeSet', at, operator, left, right }));
}

function typeTest(level: number, word: string, kind: 'instanceOf' | 'treat'): Operator {
  return suffix(level, word, (reader, operand, at) => ({
    kind,
    at,
    operand,
    type: parseType(reader, true),
  }));
}

function casting(level: number, kind: 'cast' | 'castable'): Operator {
  return suffix(level, 'as', (reader, operand, at) => {
    const target = parseCastTarget(reader);
    return { kind, at, operand, target, optional: !seesTernary(reader) && reader.accept('?') };
  });
}

/** BaseX allows the braces after `update` to be left out. */
function parseModification(reader: Reader, input: Expr, at: Site): Expr {
  const modify = reader.sees('{') ? parseEnclosed(reader) : parseSingle(reader);
  return { kind: 'transformWith', at, input, modify };
}

/** BaseX's `A ?? B !! C`. */
function parseTernary(reader: Reader, condition: Expr, at: Site): Expr {
  const whenTrue = parseSingle(reader);
  reader.expect('!!');
  return { kind: 'if', at, condition, whenTrue, whenFalse: parseSingle(reader) };
}

function extension(level: number, complete: Operator['complete']): Operator {
  return { level, chains: true, complete, isExtension: true };
}

const OPERATORS = new Map<string, Operator>([
  ['??', extension(CHOICE, parseTernary)],
  ['?:', extension(CHOICE, (reader, left, at) => otherwise(at, left, parseSingle(reader)))],
  ['or', logical(OR, 'or')],
  ['and', logical(AND, 'and')],
  ['update', extension(UPDATE, parseModification)],
  ['=', comparison('generalComparison', 'eq')],
  ['!=', comparison('generalComparison', 'ne')],
  ['<', comparison('generalComparison', 'lt')],
  ['<=', comparison('generalComparison', 'le')],
  ['>', comparison('generalComparison', 'gt')],
  ['>=', comparison('generalComparison', 'ge')],
  ...(['eq', 'ne', 'lt', 'le', 'gt', 'ge'] as const).map(
    (word) => [word, comparison('valueComparison', word)] as const,
  ),
  ['is', nodeComparison('is')],
  ['<<', nodeComparison('<<')],
  ['>>', nodeComparison('>>')],
  [
    'contains',
    suffix(CONTAINS, 'text', (reader, input, at) =>
      parseContainsText(reader, input, at, {
        additive: () => parseOperators(reader, ADDITIVE),
        union: () => parseOperators(reader, UNION),
      }),
    ),
  ],
  ['otherwise', { ...binary(OTHERWISE, otherwise), isExtension: true }],
  [
    '||',
    variadic(CONCAT, '||', (at, operands) => ({ kind: 'concat', at, operands, joined: false })),
  ],
  ['to', binary(RANGE, (at, left, right) => ({ kind: 'range', at, left, right }), false)],
  ['+', arithmetic(ADDITIVE, '+')],
  ['-', arithmetic(ADDITIVE, '-')],
  ['*', arithmetic(MULTIPLICATIVE, '*')],
  ['div', arithmetic(MULTIPLICATIVE, 'div')],
  ['idiv', arithmetic(MULTIPLICATIVE, 'idiv')],
  ['mod', arithmetic(MULTIPLICATIVE, 'mod')],
  ['|', nodeSet(UNION, 'union')],
  ['union', nodeSet(UNION, 'union')],
  ['intersect', nodeSet(INTERSECT, 'intersect')],
  ['except', nodeSet(INTERSECT, 'except')],
  ['instance', typeTest(INSTANCE, 'of', 'instanceOf')],
  ['treat', typeTest(TREAT, 'as', 'treat')],
  ['castable', casting(CASTABLE, 'castable')],
  ['cast', casting(CAST, 'cast')],
  ['->', { ...binary(PIPELINE, withContextValue), isExtension: true }],
  [
    '=!>',
    extension(ARROW, (reader, left, at) =>
      forEachItem(at, left, (item) => parseArrowCall(reader, item)),
    ),
  ],
  ['=>', { level: ARROW, chains: true, complete: (reader, left) => parseArrowCall(reader, left) }],
  [
    'transform',
    suffix(TRANSFORM, 'with', (reader, input, at) => ({
      kind: 'transformWith',
      at,
      input,
      modify: parseEnclosed(reader),
    })),
  ],
]);

function chainingComparison(level: number, operator: Comparator): Operator {
  return binary(level, (at, left, right) => ({
    kind: 'generalComparison',
    at,
    operator,
    left,
    right,
  }));
}

/** In XPath 1.0 comparisons chain, and those of order bind more tightly than those of equality. */
const XPATH_1_OPERATORS = new Map<string, Operator>([
  ['=', chainingComparison(COMPARISON, 'eq')],
  ['!=', chainingComparison(COMPARISON, 'ne')],
  ['<', chainingComparison(COMPARISON + 1, 'lt')],
  ['<=', chainingComparison(COMPARISON + 1, 'le')],
  ['>', chainingComparison(COMPARISON + 1, 'gt')],
  ['>=', chainingComparison(COMPARISON + 1, 'ge')],
]);

/** The next token, if it were an operator. */
function peekOperator(reader: Reader): string {
  const word = reader.peekWord();
  if (word !== '') return word;
  if (reader.sees('=!>')) return '=!>';
  const pair = reader.text.slice(reader.offset, reader.offset + 2);
  return OPERATORS.has(pair) && !reader.startsName(reader.offset) ? pair : pair.charAt(0);
}

function parseUnary(reader: Reader): Expr {
  const at = reader.site();
  let negate = false;
  for (;;) {
    if (reader.accept('-')) negate = !negate;
    else if (!reader.accept('+')) break;
  }
  if (reader.offset === at.offset) return parseSimpleMap(reader);
  return { kind: 'unary', at, negate, operand: parseSimpleMap(reader) };
}

/** Precedence climbing over the operators of level `loosest` and tighter. */
export function parseOperators(reader: Reader, loosest = CHOICE): Expr {
  let left = parseUnary(reader);
  let tightest = TRANSFORM;
  for (;;) {
    const token = peekOperator(reader);
    const operator = (reader.scope.xpath1 && XPATH_1_OPERATORS.get(token)) || OPERATORS.get(token);
    if (!operator || operator.level < loosest || operator.level > tightest) return left;
    const at = reader.site();
    if (operator.isExtension) reader.extension(`The operator "${token}"`);
    reader.offset += token.length;
    left = operator.complete(reader, left, at);
    tightest = operator.chains ? operator.level : operator.level - 1;
  }
}
