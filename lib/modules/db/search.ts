/** Finding text nodes and attributes by their values. */
import { xqError } from '../../xquery/errors.ts';
import { type Builtin, defineWithContext } from '../../xquery/functions.ts';
import {
  budget,
  type CallContext,
  type Condition,
  Gathering,
  type Holder,
  StoredDocuments,
} from '../../xquery/running.ts';
import { compareCodepoints, isNCName } from '../../xquery/text.ts';
import { ATTRIBUTE, TEXT, XNode } from '../../xquery/trees.ts';
import {
  type Atomic,
  QName,
  quote,
  splitQName,
  stringOf,
  type Value,
} from '../../xquery/values.ts';
import { eachDocument, open } from './documents.ts';
import { reading } from './traits.ts';

type Test =
  | { kind: 'value' | 'token'; wanted: ReadonlySet<string> }
  | { kind: 'range'; min: string; max: string };

const ROWS_PER_STEP = 1024;

function among(kind: 'value' | 'token', values: readonly Atomic[]): Test {
  budget.spend(values.length);
  return { kind, wanted: new Set(values.map(stringOf)) };
}

function between(min: Atomic, max: Atomic): Test {
  return { kind: 'range', min: stringOf(min), max: stringOf(max) };
}

function meets(value: string, test: Test): boolean {
  if (test.kind === 'range') {
    const { min, max } = test;
    return compareCodepoints(value, min) >= 0 && compareCodepoints(value, max) <= 0;
  }
  const { kind, wanted } = test;
  if (kind === 'value') return wanted.has(value);
  return value.split(/[ \t\r\n]+/).some((token) => token !== '' && wanted.has(token));
}

function conditionFor(test: Test, holder: Holder): Condition {
  if (test.kind === 'range') return { kind: 'between', holder, min: test.min, max: test.max };
  return { kind: test.kind === 'value' ? 'equal' : 'token', holder, values: [...test.wanted] };
}

function attributeName({ scope }: CallContext, text: string): QName {
  const [, braced, local] = /^Q\{([^{}]*)\}(.*)$/s.exec(text) ?? [];
  if (braced !== undefined && isNCName(local)) return new QName(braced, local);
  const name = splitQName(text);
  if (!name) throw xqError('FOCA0002', `${quote(text)} is not the name of an attribute.`);
  const uri = name.prefix === '' ? '' : scope.namespaces.get(name.prefix);
  if (uri === undefined) throw xqError('FONS0004', `The prefix of ${text} is not declared.`);
  return new QName(uri, name.local);
}

function search(
  context: CallContext,
  database: string,
  kind: typeof TEXT | typeof ATTRIBUTE,
  test: Test,
  givenName?: string | null,
): Value {
  const name = typeof givenName === 'string' ? attributeName(context, givenName) : undefined;
  const found = new Gathering();
  const holder: Holder = { kind: kind === TEXT ? 'text' : 'attribute', local: name?.local };
  const all = open(context, database);
  const isIndexed = all instanceof StoredDocuments && all.isIndexed;
  const documents = isIndexed ? all.narrowed(conditionFor(test, holder)) : all;
  for (const { tree, row: root } of eachDocument(documents)) {
    const end = tree.end(root);
    for (let row = root; row < end; row++) {
      if ((row - root) % ROWS_PER_STEP === 0) budget.spend(Math.min(ROWS_PER_STEP, end - row));
      if (tree.kind(row) !== kind || (name && !name.equals(tree.name(row)))) continue;
      if (meets(tree.stringValue(row), test)) found.add(new XNode(tree, row));
    }
  }
  return found.value();
}

export const searchFunctions: Builtin[] = [
  defineWithContext(
    'db:text($db as xs:string, $values as xs:anyAtomicType*) as text()*',
    (context, database: string, values: readonly Atomic[]) =>
      search(context, database, TEXT, among('value', values)),
    reading('Returns the text nodes of a database that have one of the values.'),
  ),
  defineWithContext(
    'db:text-range($db as xs:string, $min as xs:anyAtomicType, $max as xs:anyAtomicType) as text()*',
    (context, database: string, min: Atomic, max: Atomic) =>
      search(context, database, TEXT, between(min, max)),
    reading('Returns the text nodes whose values lie between two strings, or equal one of them.'),
  ),
  defineWithContext(
    'db:attribute($db as xs:string, $values as xs:anyAtomicType*, $name? as xs:string?) as attribute()*',
    (context, database: string, values: readonly Atomic[], name?: string | null) =>
      search(context, database, ATTRIBUTE, among('value', values), name),
    reading('Returns the attributes of a database that have one of the values, and the name.'),
  ),
  defineWithContext(
    'db:attribute-range($db as xs:string, $min as xs:anyAtomicType, $max as xs:anyAtomicType, $name? as xs:string?) as attribute()*',
    (context, database: string, min: Atomic, max: Atomic, name?: string | null) =>
      search(context, database, ATTRIBUTE, between(min, max), name),
    reading('Returns the attributes whose values lie between two strings, or equal one of them.'),
  ),
  defineWithContext(
    'db:token($db as xs:string, $tokens as xs:anyAtomicType*, $name? as xs:string?) as attribute()*',
    (context, database: string, tokens: readonly Atomic[], name?: string | null) =>
      search(context, database, ATTRIBUTE, among('token', tokens), name),
    reading('Returns the attributes that have one of the tokens in a list separated by spaces.'),
  ),
];
