import { describe, expect, test } from 'vitest';
import { Run } from '../../../lib/xquery/calls/run.ts';
import type { Condition } from '../../../lib/xquery/context/conditions.ts';
import { planOf } from '../../../lib/xquery/plan/plan.ts';
import { serializeNode } from '../../../lib/xquery/serialize/serialize.ts';
import { toItems } from '../../../lib/xquery/values/sequence.ts';
import { compiled, valueOf } from '../support.ts';
import { IndexedCollection } from './indexed-collection.ts';

function show(condition: Condition): string {
  if ('conditions' in condition)
    return `${condition.kind}(${condition.conditions.map(show).join(', ')})`;
  if (condition.kind === 'word')
    return `word ${'folded' in condition.probe ? condition.probe.folded : ''}`;
  const { kind, local = '*' } = condition.holder;
  const node = { element: local, attribute: `@${local}`, text: `${local}/text()` }[kind];
  switch (condition.kind) {
    case 'exists':
      return node;
    case 'equal':
    case 'token':
      return `${node} ${condition.kind} ${condition.values.join('|')}`;
    case 'prefix':
      return `${node} prefix ${condition.prefix}`;
    case 'between':
      return `${node} ${condition.min ?? ''}..${condition.max ?? ''}`;
    case 'range':
      return `${node} ${condition.type} ${condition.min}..${condition.max}${condition.orInvalid ? '!' : ''}`;
  }
}

function run(query: string, isIndexed = true) {
  const documents = toItems(valueOf('(1 to 3) ! document { <a id="{.}"><b>{.}</b></a> }'));
  const collection = new IndexedCollection(documents, isIndexed);
  const host = {
    collection: () => collection,
    document: () => undefined,
    resource: () => undefined,
    uriCollection: () => undefined,
    trace: () => {},
  };
  const result = toItems(compiled(query).evaluate({ run: new Run(host) }));
  return {
    result,
    reads: collection.reads,
    conditions: collection.asked,
    asked: collection.asked.map(show).join('; '),
  };
}

const plan = (query: string) => serializeNode(planOf(compiled(query).program));
const DAY = 86_400_000;

describe('the index is asked for', () => {
  test.each([
    ['collection()//a[f/doi = "x"]/title', 'doi equal x'],
    ['collection()[.//doi = ("x", "y")]', 'doi equal x|y'],
    ['collection()//doi[. eq "x"]/..', 'doi equal x'],
    ['collection()/a[b/text() = <q>1</q>]', 'b/text() equal 1'],
    ['collection()/a[2 < b]', 'b double 2..Infinity!'],
    ['collection()/a[number(b) le 2]', 'b double -Infinity..2'],
    ['collection()/a[b[. > 1 and . < 3]]', 'b double 1..3!'],
    ['collection()/a[@id > 1][@id < 3]', '@id double 1..3!'],
    ['collection()/a[b > 1 and b < 3]', 'all(b double 1..Infinity!, b double -Infinity..3!)'],
    ['collection()/a[b ge "1" and b le "3"]', 'b 1..3'],
    ['collection()/a[d/xs:date(.) >= xs:date("1970-01-02")]', `d date ${DAY}..Infinity!`],
    ['collection()/a[d = xs:dateTime("1970-01-01T01:00:00+01:00")]', 'd dateTime 0..0!'],
    [
      'collection()/a[starts-with(b, "1") or contains-token(@c, " k ")]',
      'any(b prefix 1, @c token k)',
    ],
    ['collection()/a[retracted and b = "1"]', 'all(retracted, b equal 1)'],
    ['collection()/a[b = ()]', 'any()'],
    ['collection()/a[b contains text "Fox" ftand "den"]', 'all(word fox, word den)'],
    ['collection()[. contains text "fox"]', 'word fox'],
    ['for $d in collection() let $b := $d//b where $b = "1" return ($b, $b)', 'b equal 1'],
    ['for $d in collection() for $b in $d//b where $b = "1" return $d', 'b equal 1'],
    ['some $a in collection()/a satisfies $a/@id = "1"', '@id equal 1'],
    ['let $c := collection() return ($c[a/b = "1"], $c[a/b = "2"])', 'b equal 1; b equal 2'],
    ['declare variable $a := collection()/a; $a[b = "1"]', 'b equal 1'],
    ['declare variable $a := collection()/a[b = "1"]; ($a/b, $a/@id)', 'b equal 1'],
    [
      'declare function local:a() { collection()/a[@id = "1"] }; local:a()[b = "1"]',
      'all(@id equal 1, b equal 1)',
    ],
    [
      'declare variable $a := collection()/a; declare function local:f($k) { $a[b = $k] }; ("1", "2") ! local:f(.)',
      'b equal 1; b equal 2',
    ],
    ['declare variable $c := collection(); $c/a[b = "1"]', 'b equal 1'],
    ['declare function local:c() { collection() }; local:c()/a[b = "1"]', 'b equal 1'],
    ['declare function local:f($c, $k) { $c/a[b = $k] }; local:f(collection(), "1")', 'b equal 1'],
    [
      'declare function local:is($a, $n as xs:integer) { $a/b = $n }; collection()/a[local:is(., <q>2</q>)]',
      'b double 2..2!',
    ],
    [
      'for $k in ("1", "2"), $a in collection()/a where $a/@id = $k return $a',
      '@id equal 1; @id equal 2',
    ],
    [
      'for $k in ("1", "2"), $a in collection()/a where starts-with($a/b, $k) return $a',
      'b prefix 1; b prefix 2',
    ],
  ])('%s', (query, expected) => expect(run(query).asked).toBe(expected));

  test('a range around a decimal that a double cannot hold', () => {
    const [condition] = run('collection()/a[xs:decimal(b) = 0.1]').conditions;
    expect(condition).toMatchObject({ min: expect.closeTo(0.1, 9), max: expect.closeTo(0.1, 9) });
    expect(condition.kind === 'range' && condition.min < 0.1 && condition.max > 0.1).toBe(true);
  });
});

test.each([
  'collection()[2][a/b = "1"]',
  'collection()[not(a/b = "1")]',
  'collection()[string(a/c) = ""]',
  'collection()[starts-with(a/c, "")]',
  'collection()[trace(a/b) = "1"]',
  'collection()/(if (position() = 1) then a[b = "1"] else ())',
  'for $d at $n in collection() where $d/a/b = "1" return $n',
  'for $d in collection() count $n where $d/a/b = "1" return $n',
  'for $d allowing empty in collection() where $d/a/b = "1" return 1',
  'declare default collation "http://www.w3.org/2013/collation/UCA"; collection()[a/b = "1"]',
])('nothing is left out for %s', (query) => {
  expect(run(query).asked).toBe('');
});

test('a probe that fails is no condition, and no error unless the query evaluates it', () => {
  const query = 'collection()/a[c[. = xs:integer(local-name(<x/>))] or b = "1"]';
  expect(run(query)).toMatchObject({ asked: '', result: { length: 1 } });
});

test('a join of many probes stops looking them up', () => {
  const { result, conditions } = run('sum(for $n in 1 to 2000 return collection()/a[@id = $n]/b)');
  expect(result.map(String)).toEqual(['6']);
  expect(conditions.length).toBe(16);
});

test('without an index a join is still a hash join, and its keys are found once', () => {
  const query = 'for $n in 1 to 2000 return collection()/a[@id = $n]';
  expect(plan(query)).toMatch(/<StoredIndex>.*<Has node="@id" op="eq">.*<Join op="=">/s);
  expect(run(query, false)).toMatchObject({ result: { length: 3 }, reads: 3, asked: '' });
});

test('a query that opens no collection keeps its plan', () => {
  expect(plan('declare function local:f($d) { $d/a[b = "1"] }; local:f(doc("a"))')).not.toContain(
    'StoredIndex',
  );
  expect(plan('collection(), let $d := doc("a")//c return ($d/a[b = "1"], $d)')).not.toContain(
    'StoredIndex',
  );
});
