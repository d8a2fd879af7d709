import type { Site } from '../context/static-context.ts';
import { type NodeTest, one } from '../values/sequence-type.ts';
import { ATTRIBUTE, ELEMENT, NAMESPACE } from '../values/tree.ts';
import type { Axis, Expr } from './ast.ts';
import { parseBetween, parseUntil } from './expressions.ts';
import { elementNamespace, parseNamePattern, readName, readRawName, resolveName } from './names.ts';
import { parsePostfix, parsePrimary } from './primaries.ts';
import type { Reader } from './reader.ts';
import { closest, didYouMean } from './suggest.ts';
import { parseKindTest, seesKindTest } from './types.ts';

const AXES: readonly Axis[] = [
  'child',
  'descendant',
  'attribute',
  'self',
  'descendant-or-self',
  'following-sibling',
  'following',
  'parent',
  'ancestor',
  'preceding-sibling',
  'preceding',
  'ancestor-or-self',
];

function parseNamespaceTest(reader: Reader): NodeTest {
  if (!seesKindTest(reader))
    return { kind: 'node', nodeKind: NAMESPACE, ...parseNamePattern(reader, '') };
  const test = parseKindTest(reader);
  return test.nodeKind === undefined && !test.names ? { ...test, nodeKind: NAMESPACE } : test;
}

function parseNodeTest(reader: Reader, axis: Axis): NodeTest {
  if (axis === 'namespace') return parseNamespaceTest(reader);
  if (seesKindTest(reader)) return parseKindTest(reader);
  const isAttribute = axis === 'attribute';
  const { uri, local } = parseNamePattern(reader, isAttribute ? '' : elementNamespace(reader));
  return { kind: 'node', nodeKind: isAttribute ? ATTRIBUTE : ELEMENT, uri, local };
}

function finishStep(reader: Reader, at: Site, axis: Axis, test: NodeTest): Expr {
  const predicates: Expr[] = [];
  // A step searches for one name, so a union of names is tested afterwards.
  const { names, ...searched } = test;
  if (names) {
    const operand: Expr = { kind: 'contextItem', at };
    predicates.push({ kind: 'instanceOf', at, operand, type: one(test) });
  }
  while (reader.sees('[')) predicates.push(parseBetween(reader, '[', ']'));
  return { kind: 'step', at, axis, test: searched, predicates };
}

/** Consumes `axis::` if it stands here. */
function acceptAxis(reader: Reader): Axis | undefined {
  const word = reader.peekWord();
  const start = reader.offset;
  reader.skipWord();
  if (word === '' || !reader.accept('::')) {
    reader.offset = start;
    return undefined;
  }
  if (word === 'namespace' && reader.scope.xslt) return word;
  const language = reader.scope.xslt ? 'XPath' : 'XQuery';
  return (
    AXES.find((axis) => axis === word) ??
    reader.fail(`${language} has no axis "${word}".${didYouMean(closest(word, AXES))}`, start)
  );
}

function parseStep(reader: Reader): Expr {
  const at = reader.site();
  if (reader.acceptRaw('..')) return finishStep(reader, at, 'parent', { kind: 'node' });
  const axis = reader.acceptRaw('@') ? 'attribute' : acceptAxis(reader);
  if (axis) return finishStep(reader, at, axis, parseNodeTest(reader, axis));
  if (seesKindTest(reader)) {
    const test = parseKindTest(reader);
    if (test.nodeKind === NAMESPACE) {
      if (reader.scope.xslt) return finishStep(reader, at, 'namespace', test);
      reader.report('XQST0134', 'XQuery has no namespace axis; use in-scope-prefixes().', at);
    }
    return finishStep(reader, at, test.nodeKind === ATTRIBUTE ? 'attribute' : 'child', test);
  }
  const primary = parsePrimary(reader);
  if (primary) return parsePostfix(reader, primary);
  if (!reader.sees('*') && !reader.startsName(reader.offset)) reader.failExpecting('an expression');
  return finishStep(reader, at, 'child', parseNodeTest(reader, 'child'));
}

/** A `/` stands alone only if nothing that could start a step follows it. */
function seesStep(reader: Reader): boolean {
  const next = reader.peek();
  if (next === '<') return !reader.scope.xslt && !reader.sees('<=') && !reader.sees('<<');
  return (
    next !== '' && ('*@.$("\'[?%`0123456789'.includes(next) || reader.startsName(reader.offset))
  );
}

function parsePath(reader: Reader): Expr {
  let left: Expr;
  if (!reader.sees('/')) left = parseStep(reader);
  else {
    left = { kind: 'root', at: reader.site() };
    if (!reader.sees('//')) {
      reader.offset++;
      if (!seesStep(reader)) return left;
      left = { kind: 'path', at: left.at, left, right: parseStep(reader) };
    }
  }
  while (reader.sees('/')) {
    const at = reader.site();
    reader.offset++;
    if (reader.acceptRaw('/')) {
      const axis = 'descendant-or-self';
      const right: Expr = { kind: 'step', at, axis, test: { kind: 'node' }, predicates: [] };
      left = { kind: 'path', at, left, right };
    }
    left = { kind: 'path', at, left, right: parseStep(reader) };
  }
  return left;
}

export function parsePragmas(reader: Reader): void {
  const at = reader.site();
  reader.beyondXPath('A pragma');
  while (reader.accept('(#')) {
    reader.skipRawSpace();
    const name = resolveName(reader, readRawName(reader), '');
    if (!reader.isSkimming) reader.pragmas.push({ at, name });
    if (reader.skipRawSpace()) reader.readRawUntil('#)', 'pragma');
    else reader.expectRaw('#)');
  }
}

/** No pragma is recognised, so an extension expression is its content. */
function parseExtension(reader: Reader): Expr {
  const at = reader.site();
  parsePragmas(reader);
  reader.expect('{');
  if (reader.sees('}')) {
    reader.report('XQST0079', 'This pragma is unknown, so its braces need an expression.', at);
  }
  return parseUntil(reader, '}');
}

function parseValidate(reader: Reader): Expr {
  reader.beyondXPath('"validate"');
  reader.report(
    'XQST0075',
    'The expression "validate" is not supported, because nodes stay untyped. Use validate:xsd.',
    reader.site(),
  );
  reader.skipWord();
  if (reader.acceptWord('type')) readName(reader);
  else reader.skipWord();
  return parseBetween(reader, '{', '}');
}

const AFTER_VALIDATE = ['{', 'lax', 'strict', 'type'];

export function parseSimpleMap(reader: Reader): Expr {
  if (reader.sees('(#')) return parseExtension(reader);
  if (reader.peekWord() === 'validate' && AFTER_VALIDATE.includes(reader.peekAfterWord())) {
    return parseValidate(reader);
  }
  let left = parsePath(reader);
  while (reader.sees('!') && !reader.sees('!=') && !reader.sees('!!')) {
    const at = reader.site();
    reader.offset++;
    left = { kind: 'simpleMap', at, left, right: parsePath(reader) };
  }
  return left;
}
