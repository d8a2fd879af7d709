import { describe, expect, test } from 'vitest';
import { catalogue } from '../../../lib/modules/index.ts';
import { Run } from '../../../lib/xquery/calls/run.ts';
import { StoredDocuments } from '../../../lib/xquery/context/conditions.ts';
import { serialize } from '../../../lib/xquery/serialize/serialize.ts';
import { toItems } from '../../../lib/xquery/values/sequence.ts';
import { compiled, valueOf } from '../support.ts';

const COUNT = 60;
const DOCUMENTS = toItems(
  valueOf(`(0 to ${COUNT - 1}) ! document {
    <doc n="{.}" about="fox">
      <title>{ if (. mod 4 = 0) then 'fox' else 'hen' }</title>
      <p id="{.}a">a fox</p><p id="{.}b">a hen</p><p id="{.}c">{ if (. mod 3 = 0) then 'fox' else 'egg' }</p>
    </doc>
  }`),
);
/** Many documents have the same score. */
const SCORES = new Map(DOCUMENTS.map(({ tree }, index) => [tree, (((index * 7) % 23) + 1) / 25]));

/** It narrows nothing down, as an index need not, and notes the documents that are taken. */
class Documents extends StoredDocuments {
  isIndexed = true;

  constructor(items, loaded, canRank) {
    super();
    Object.assign(this, { items, loaded, canRank, length: items.length });
  }

  at(index) {
    this.loaded.add(this.items[index]);
    return this.items[index];
  }

  slice(start, end) {
    return new Documents(this.items.slice(start, end), this.loaded, this.canRank);
  }

  toArray() {
    return this.items.map((_, index) => this.at(index));
  }

  narrowed() {
    return this;
  }

  ranked() {
    if (!this.canRank) return undefined;
    const byScore = this.items.toSorted((a, b) => SCORES.get(b.tree) - SCORES.get(a.tree));
    return new Documents(byScore, this.loaded, false);
  }
}

function run(query, { optimize = true, canRank = true } = {}) {
  const loaded = new Set();
  const host = {
    collection: () => new Documents(DOCUMENTS, loaded, canRank),
    relevance: () => (canRank ? { score: (tree) => SCORES.get(tree) } : undefined),
    trace() {},
  };
  const prolog = `declare variable $ten external := 10; declare variable $word external := 'fox';
    declare variable $all := collection();`;
  const value = compiled(prolog + query, { optimize, catalogue }).evaluate({ run: new Run(host) });
  return { result: serialize(value, { method: 'adaptive' }), loaded: loaded.size };
}

function loadsOf(query) {
  for (const canRank of [false, true]) {
    const { result } = run(query, { canRank, optimize: false });
    expect(result).not.toBe('');
    expect(run(query, { canRank }).result).toBe(result);
  }
  return run(query).loaded;
}

const SORT = 'order by $s descending';
const RETURN = 'return concat($x/(@id, @n), " ", $s)';
const LOOP = 'for $x score $s in collection()//p[. contains text "fox"]';
const HITS = `${LOOP} ${SORT} ${RETURN}`;
const top = (clauses) => `(${clauses} ${SORT} ${RETURN})[position() <= 10]`;

describe('the best hits come without loading the others', () => {
  test.each([
    `(${HITS})[position() <= 10]`,
    `(${HITS})[position() <= $ten]`,
    `(${HITS})[position() < $ten]`,
    `(${HITS})[position() = 3 to $ten]`,
    `(${HITS})[2]`,
    `head(${HITS})`,
    `subsequence(${HITS}, 1, 10)`,
    `subsequence(${HITS}, 2.5, 6.5)`,
    `subsequence(${HITS}, -3, $ten)`,
    `let $hits := ${HITS} return <top>{ subsequence($hits, 1, 10) }</top>`,
    `let $hits := ${LOOP} ${SORT} return <hit>{ ft:extract($x[. contains text 'fox']) }</hit>
     for $hit in $hits[position() le 10] return $hit`,
    `${LOOP} ${SORT} count $n where $n <= 10 ${RETURN}`,
    `${LOOP} ${SORT} count $n where $n > 5 and $n < $ten return ($n, $x)`,
    `for $w in ('fox', 'hen')
     return ${top('for $x score $s in collection()//p[. contains text { $w }]')}`,
    top(`let $id := '3a' ${LOOP} let $own := $x/@id where $own != $id`),
    top('for $x score $s in $all/doc[p/text() contains text { $word }][@n != 1]'),
    top('for $x score $s in collection()[. contains text "fox"]/doc/p[2]'),
    top('for $x score $s in (collection()//p)[. contains text "fox" and @id]/..'),
    top('for $x in collection()//p let score $s := $x contains text "fox" where $s > 0'),
    top(
      'for $d in collection() let score $s := $d contains text "fox" where $s > 0 let $x := $d/*',
    ),
    top(`for $x in collection()/doc where $x/p contains text { $word }
         let score $s := $x/p contains text { $word }`),
    top('for $x in collection()//p[. contains text "fox"] let score $s := $x contains text "fox"'),
  ])('%s', (query) => {
    expect(loadsOf(query)).toBeLessThanOrEqual(12);
  });
});

describe('any other order needs all hits', () => {
  test.each([
    HITS,
    `subsequence(${HITS}, 5)`,
    `(${HITS})[position() >= $ten]`,
    `(${LOOP} order by $s ${RETURN})[position() <= 10]`,
    `(${LOOP} ${SORT}, $x/@id descending ${RETURN})[position() <= 10]`,
    `${LOOP} ${SORT} count $n where $n <= $x/../@n ${RETURN}`,
    top(`for $i in 1 to 2 ${LOOP}`),
    top(`${LOOP} count $n where $n > 20`),
    top('for $x at $i score $s in collection()//p[. contains text "fox"] where $i > 20'),
    top('for $x score $s in (collection()//p[. contains text "fox"])[position() > 20]'),
    top('for $x score $s in collection()/doc[title contains text "fox" or @n]'),
    top('for $x score $s in collection()/doc[@about contains text "fox"]'),
    top('for $x score $s in collection()/doc[p contains text { title }]'),
    top('for $x score $s in collection()/doc[string(title) contains text "fox"]'),
    top('for $x in collection()//p let score $s := $x contains text "fox"'),
    top('for $x in collection()//p[. contains text "hen"] let score $s := $x contains text "fox"'),
    top(`for $x in collection()/doc where $x contains text "fox"
         let score $s := $x/title contains text "fox"`),
  ])('%s', (query) => {
    expect(loadsOf(query)).toBe(COUNT);
  });
});
