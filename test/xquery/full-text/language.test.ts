import { describe, expect, test } from 'vitest';
import { parseXml } from '../../../lib/xquery/parsing.ts';
import { evaluate, examples } from '../support.ts';

const FILES = {
  'file:///stop.txt': 'of\nthe\n',
  'file:///terms.xml': `<thesaurus>
    <entry><term>boat</term><synonym><term>canoe</term><relationship>NT</relationship></synonym></entry>
    <entry><term>canoe</term><synonym><term>war canoe</term><relationship>NT</relationship></synonym></entry>
  </thesaurus>`,
  'file:///other.xml': '<a/>',
};
const resolver = {
  resource: (uri) => FILES[uri] && { bytes: Buffer.from(FILES[uri]) },
  document: (uri) => FILES[uri] && parseXml(Buffer.from(FILES[uri])),
};

/** Rows of an input, a selection, and whether it matches or the code of its error. */
function searches(rows: [string, string, boolean | string][]) {
  examples(
    rows.map(([input, selection, expected]) => [
      `${/^[<(]/.test(input) ? input : `"${input}"`} contains text ${selection}`,
      typeof expected === 'string' ? expected : `${expected}()`,
    ]),
    { resolver, baseUri: 'file:///' },
  );
}

describe('words', () =>
  searches([
    ['Ein Café, bitte', '"cafe BITTE"', true],
    ['category', '"cat"', false],
    ['<a>foo<b>bar</b></a>', '"foobar"', false],
    ['<a>foo<b>bar</b></a>', '"foo bar"', true],
    ['<a b="x"><!--x--></a>', '"x"', false],
    ['<a b="x"/>/@b', '"x"', true],
    ['(1, 23)', '"23"', true],
    ['()', 'ftnot "a"', false],
    ['a', '""', false],
    ['a', '{ () } all', false],
    ['a b c', '{ "a c", "x" } any word', true],
    ['a b c', '{ "c a" } all words', true],
    ['a b c', '{ "c a", "b" } all', false],
    ['a b c', '{ "a", "b" } phrase', true],
    ['東京の大学', '"大学"', true],
    ['東京の大学', '"京大" any word', false],
    ['a', '{ 1 }', 'XPTY0004'],
    ['a b a', '"a" occurs exactly 2 times', true],
    ['a b a', '"a" occurs at most 1 times', false],
    ['<a>x <n>y</n> z</a>/(self::a', '"x z" without content n)', true],
    ['<a>x</a>/(self::a', '"x" without content .)', false],
    ['a', '"a" without content 1', 'XPTY0004'],
    ['a', '(# Q{urn:x}y #) { "a" }', true],
    ['a', '(# Q{urn:x}y #) { }', 'XQST0079'],
  ]));

describe('positions', () =>
  searches([
    ['New York', '"York" not in "New York"', false],
    ['New York and York', '"York" not in "New York"', true],
    ['a b', '"a" not in (ftnot "b")', 'FTDY0017'],
    ['b x a', '"a" ftand "b" window 3 words ordered', false],
    ['a b. c', '"a" ftand "c" same sentence', false],
    ['a 3.14 c', '"a" ftand "c" same sentence', true],
    ['a b. c', '"a" ftand "c" different sentence', true],
    ['a. b. c', '"a" ftand "c" distance exactly 1 sentences', true],
    ['<a><p>x</p><p>y</p></a>', '"x" ftand "y" same paragraph', false],
    ['<p>x. <b>y</b></p>', '"x" ftand "y" same paragraph', true],
    ['x&#10;&#10;y', '"x" ftand "y" window 1 paragraphs', false],
    ['b b b b c', 'ftnot "b" occurs at most 1 times ftand "c" window 3 words', true],
    ['a', '"a" window "1" words', 'XPTY0004'],
  ]));

describe('options', () =>
  searches([
    ['Cat', '"cat" using case sensitive', false],
    ['cat', '"CAT" using lowercase', true],
    ['Cat', '"cat" using uppercase', false],
    ['café', '"cafe" using diacritics sensitive', false],
    ['CAFE&#x301;', '"café" using diacritics sensitive', true],
    ['Cat', '("cat" using case insensitive) using case sensitive', true],
    ['running', '"runs" using stemming', true],
    ['Running', '"runs" using stemming using case sensitive', false],
    ['Häuser', '"Haus" using stemming using language "de"', true],
    ['a', '"a" using language "tlh"', 'FTST0009'],
    ['a', '"a" using stemming using no stemming', 'FTST0019'],
    ['colour', '"colo.?r" using wildcards', true],
    ['colour', '"c.{1,3}r" using wildcards', false],
    ['a b', '"a\\. .+" using wildcards', true],
    ['a', '"a.{1" using wildcards', 'FTDY0020'],
    ['house', '"huose" using fuzzy', true],
    ['hou', '"hous" using fuzzy', false],
    ['cat', '"cut" using fuzzy', false],
    ['house', '"hxxse" using fuzzy 2 errors', true],
    ['king in York', '"king of York" using stop words default', true],
    ['king in York', '"king of York" using stop words at "stop.txt" except ("of")', false],
    ['king in York', '"king of York" using stop words at "stop.txt"', true],
    ['a', '"a" using stop words at "none.txt"', 'FTST0008'],
    ['canoe', '"boat" using thesaurus at "terms.xml"', true],
    ['canoe', '"boat" using thesaurus at "terms.xml" relationship "BT"', false],
    ['boat', '"war canoe" using thesaurus at "terms.xml" relationship "BT"', true],
    ['boat', '"war canoe" using thesaurus at "terms.xml" at most 1 levels', false],
    ['a', '"a" using thesaurus at "other.xml"', 'FTST0018'],
    ['a', '"a" using option Q{urn:x}y "z"', true],
    ['a', '"a" weight { 1001 }', 'FTDY0016'],
  ]));

describe('the prolog and the option strict', () => {
  examples([['declare ft-option using stemming; "dogs" contains text "dog"', 'true()']]);
  examples([['"a" contains text "a" using fuzzy', 'XPST0003']], { strict: true });
});

const BOOKS = `<r>
  <b id="1"><t>x y y y y y</t></b><b id="2"><t>x x</t></b><b id="3"><t>z</t></b><b id="4"><t>x y</t></b>
</r>`;
const ranked = (hits: string, prolog = '') =>
  `declare variable $r := ${BOOKS}; ${prolog}
   string-join(for $hit score $s in ${hits} where $s > 0 and $s < 1
     order by $s descending return $hit/ancestor-or-self::*/@id)`;

describe('scores', () => {
  examples([
    [ranked('$r/b[t contains text "x"]'), '"241"'],
    [ranked('$r/b[t contains text "x"]/@id'), '"241"'],
    [ranked('$r//t[. contains text "x"]/..'), '"241"'],
    [ranked('$r/b[t[. contains text "x"] and @id > 1]'), '"24"'],
    [ranked('$r/b[t contains text "z"] | $r/b'), '"3"'],
    [ranked('$r/b[. contains text "x" ftor "z" weight { 9 }]'), '"3241"'],
    [
      ranked('local:f("x")', 'declare function local:f($w) { $r/b[. contains text { $w }] };'),
      '"241"',
    ],
    ['let score $s := "a" contains text "b" return $s = 0', 'true()'],
    ['let score $s := "a" contains text "a" and 1 return $s > 0', 'true()'],
    ['for $x allowing empty at $i score $s in () return $i + $s = 0', 'true()'],
    ['for $x score $x in 1 return 1', 'XQST0089'],
    [
      `for $i in 1 to 2 for $x score $s in ("a", "b")[. contains text "a"][$i > 0] return $s > 0`,
      'true() true()',
    ],
  ]);

  test('those of an index replace the formula', () => {
    const relevance = (_, probes) => ({ score: () => probes.length / 10 });
    const query = `for $a score $s in <a>x y</a>[. contains text "x y" ftand ftnot "z"] return $s`;
    expect(evaluate(query, { resolver: { relevance } })).toBe('2.0e-1');
  });
});

describe('texts with very many combinations', () => {
  const LONG = '(string-join((1 to 1500) ! "a b c x x x", " ") || " z")';
  searches([
    [LONG, '"a" ftand "b" ftand "c" ftand "z" window 5 words', false],
    [LONG, '"z" ftand "a" ftand "b" ftand "c" ordered', false],
    [LONG, '"a" ftand "b" ftand "x x x" distance at most 0 words ordered', false],
    [LONG, '"a" occurs at least 3 times window 12 words', false],
    [LONG, '"a" occurs at least 2 times ftand "b" distance at most 1 words', false],
    [LONG, '"b" ftand "c" ftand "x" at start', false],
    [LONG, '"z" ftand ftnot "a" window 3 words', true],
  ]);
});
