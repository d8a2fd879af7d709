import type { Site } from '../context/static-context.ts';
import type { QName } from '../values/qname.ts';
import { countAnnotations, declaresUpdating, parseAnnotations, VISIBILITY } from './annotations.ts';
import type { Annotation, Callee, Expr, UserFunction } from './ast.ts';
import { parseEnclosed, parseSingle } from './expressions.ts';
import { parseTypedVariable, requireDistinct } from './flwor.ts';
import { parseInteger } from './literals.ts';
import { readName, resolveFunctionName } from './names.ts';
import { parsePrimary } from './primaries.ts';
import type { Reader } from './reader.ts';
import { parseTypeDeclaration } from './types.ts';

/** `null` is the placeholder of a partial application. */
type Argument = Expr | null;

function parseArgument(reader: Reader): Argument {
  const start = reader.offset;
  if (reader.accept('?') && (reader.sees(',') || reader.sees(')'))) return null;
  reader.offset = start;
  return parseSingle(reader);
}

export function parseArguments(reader: Reader): Argument[] {
  reader.expect('(');
  return reader.listUntil(')', () => parseArgument(reader));
}

function isComplete(args: Argument[]): args is Expr[] {
  return !args.includes(null);
}

export function dynamicCall(at: Site, target: Expr, args: Argument[]): Expr {
  return isComplete(args)
    ? { kind: 'dynamicCall', at, target, args, updating: false }
    : { kind: 'partialCall', at, target, args };
}

function staticCall(at: Site, name: QName, args: Argument[]): Expr {
  const callee: Callee = { kind: 'unresolved', name };
  if (isComplete(args)) return { kind: 'call', at, callee, args };
  return dynamicCall(at, { kind: 'functionReference', at, callee, arity: args.length }, args);
}

/** `name(…)` or `name#arity`. Consumes nothing if the name is followed by neither. */
export function parseNamedFunction(reader: Reader, at: Site): Expr | undefined {
  const { text } = reader;
  const isWildcard = reader.sees('Q{') && text[text.indexOf('}', at.offset) + 1] === '*';
  if (isWildcard) return undefined;
  const written = readName(reader);
  if (reader.sees('(') && !reader.sees('(#')) {
    return staticCall(at, resolveFunctionName(reader, written), parseArguments(reader));
  }
  if (reader.accept('#')) {
    const callee: Callee = { kind: 'unresolved', name: resolveFunctionName(reader, written) };
    return { kind: 'functionReference', at, callee, arity: Number(parseInteger(reader)) };
  }
  reader.offset = at.offset;
  return undefined;
}

/** What follows `=>`. */
export function parseArrowCall(reader: Reader, first: Expr): Expr {
  const at = reader.site();
  const target = reader.sees('$') || reader.sees('(') ? parsePrimary(reader) : undefined;
  if (target) return dynamicCall(at, target, [first, ...parseArguments(reader)]);
  const name = resolveFunctionName(reader, readName(reader));
  return staticCall(at, name, [first, ...parseArguments(reader)]);
}

/** The parameters and the result type of a declared or inline function. */
export function parseSignature(
  reader: Reader,
  at: Site,
  annotations: Annotation[],
): Omit<UserFunction, 'name' | 'body'> {
  reader.expect('(');
  const parameters = reader.listUntil(')', () => parseTypedVariable(reader));
  requireDistinct(reader, parameters, 'XQST0039', at);
  const result = parseTypeDeclaration(reader);
  const updating = declaresUpdating(reader, annotations, at);
  if (updating && result) {
    reader.report('XUST0028', 'An updating function cannot declare a result type.', at);
  }
  return { at, annotations, updating, parameters, result };
}

export function parseInlineFunction(reader: Reader, at: Site): Expr {
  const annotations = parseAnnotations(reader);
  if (countAnnotations(annotations, VISIBILITY) > 0) {
    reader.report('XQST0125', 'An inline function cannot be %public or %private.', at);
  }
  reader.expectWord('function');
  const signature = parseSignature(reader, at, annotations);
  const body = parseEnclosed(reader);
  return { kind: 'inlineFunction', at, function: { ...signature, name: null, body } };
}
