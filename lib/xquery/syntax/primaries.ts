import type { Site } from '../context/static-context.ts';
import type { Expr } from './ast.ts';
import { dynamicCall, parseArguments, parseInlineFunction, parseNamedFunction } from './calls.ts';
import { parseComputedConstructor } from './computed-constructors.ts';
import { parseDirectConstructor } from './direct-constructors.ts';
import { parseBetween, parseEnclosed, parseSingle, parseUntil } from './expressions.ts';
import {
  literal,
  matchRaw,
  parseInteger,
  parseLiteral,
  seesNumber,
  seesString,
} from './literals.ts';
import { parseVariableName } from './names.ts';
import type { Reader } from './reader.ts';
import { isDigit } from './scanner.ts';

function parseLookup(reader: Reader, at: Site, input: Expr): Expr {
  reader.expect('?');
  if (reader.accept('*')) return { kind: 'lookup', at, input };
  if (reader.accept('(')) return { kind: 'lookup', at, input, key: parseUntil(reader, ')') };
  if (!isDigit(reader.peek()) && !reader.startsName(reader.offset)) {
    reader.failExpecting('a name, an integer, "*" or "(" after "?"');
  }
  const key = isDigit(reader.peek()) ? parseInteger(reader) : reader.readNCName();
  return { kind: 'lookup', at, input, key: literal(key, at) };
}

/** Also takes `:=` between key and value, as the drafts of XQuery 3.1 wrote it. */
function parseMap(reader: Reader, at: Site): Expr {
  reader.expect('{');
  const entries = reader.listUntil('}', () => {
    const key = parseSingle(reader);
    if (!reader.accept(':=')) reader.expect(':');
    return { key, value: parseSingle(reader) };
  });
  return { kind: 'map', at, entries };
}

const TEMPLATE_RUN = /[^]*?(?=`\{|\]``)/y;

function parseStringConstructor(reader: Reader, at: Site): Expr {
  reader.expect('``[');
  const operands: Expr[] = [];
  for (;;) {
    const [run] =
      matchRaw(reader, TEMPLATE_RUN) ??
      reader.fail('This string constructor is never closed with "]``".', at.offset);
    if (run !== '') operands.push(literal(run, at));
    if (reader.acceptRaw(']``')) return { kind: 'concat', at, operands, joined: true };
    reader.expectRaw('`{');
    operands.push(parseUntil(reader, '}`'));
  }
}

function parseNamedPrimary(reader: Reader, at: Site): Expr | undefined {
  const word = reader.peekWord();
  if (word === 'function' && reader.peekAfterWord() === '(') return parseInlineFunction(reader, at);
  const isBraced = word === 'map' || word === 'array' || word === 'ordered' || word === 'unordered';
  if (isBraced && reader.peekAfterWord() === '{') {
    reader.skipWord();
    if (word === 'map') return parseMap(reader, at);
    const content = parseEnclosed(reader);
    return word === 'array' ? { kind: 'curlyArray', at, content } : content;
  }
  return parseComputedConstructor(reader, at) ?? parseNamedFunction(reader, at);
}

/** Consumes nothing if no primary expression starts here. */
export function parsePrimary(reader: Reader): Expr | undefined {
  const at = reader.site();
  if (seesString(reader) || seesNumber(reader)) return literal(parseLiteral(reader), at);
  switch (reader.peek()) {
    case '$':
      return { kind: 'unresolvedVariable', at, name: parseVariableName(reader) };
    case '(':
      reader.offset++;
      return parseUntil(reader, ')');
    case '.':
      reader.offset++;
      return { kind: 'contextItem', at };
    case '[':
      reader.offset++;
      return { kind: 'squareArray', at, members: reader.listUntil(']', () => parseSingle(reader)) };
    case '<':
      return parseDirectConstructor(reader, false);
    case '?':
      return parseLookup(reader, at, { kind: 'contextItem', at });
    case '%':
      return parseInlineFunction(reader, at);
    case '`':
      return parseStringConstructor(reader, at);
    default:
      return reader.startsName(at.offset) ? parseNamedPrimary(reader, at) : undefined;
  }
}

/** The predicates, argument lists and lookups after a primary expression. */
export function parsePostfix(reader: Reader, primary: Expr): Expr {
  let input = primary;
  for (
    let next = reader.peek();
    next === '[' || next === '(' || next === '?';
    next = reader.peek()
  ) {
    const at = reader.site();
    if (next === '[')
      input = { kind: 'filter', at, input, predicate: parseBetween(reader, '[', ']') };
    else if (next === '(') input = dynamicCall(at, input, parseArguments(reader));
    else input = parseLookup(reader, at, input);
  }
  return input;
}
