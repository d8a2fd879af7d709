import fc from 'fast-check';
import { expect, test } from 'vitest';
import { seedFor } from '../support/seeds.ts';
import { examples, valueOf } from './support.ts';

const literals = (texts) => `(${texts.map((text) => `"${text}"`).join(', ')})`;
const byCodepoints = (left, right) => Buffer.compare(Buffer.from(left), Buffer.from(right));

/** Texts that repeat, that begin alike for long, and whose UTF-16 order is not their own. */
const text = fc
  .tuple(
    fc.constantFrom('', 'abc', 'x'.repeat(23), 'x'.repeat(40)),
    fc.string({ unit: fc.constantFrom('a', 'b', 'é', '\ufb00', '😀'), maxLength: 4 }),
  )
  .map((parts) => parts.join(''));
const texts = fc.array(text, { minLength: 2, maxLength: 120, size: 'max' });

test('texts are sorted by their codepoints, and ties by the next key or not at all', () => {
  const property = fc.property(texts, (keys) => {
    const rows = keys.map((key, index) => ({ key, at: index + 1 }));
    const sorted = (compare) =>
      rows
        .toSorted(compare)
        .map(({ at }) => at)
        .join(',');
    const ordered = (by) =>
      valueOf(`string-join(for $k at $at in ${literals(keys)} order by ${by} return $at, ',')`);
    expect(ordered('$k descending')).toBe(sorted((a, b) => byCodepoints(b.key, a.key)));
    expect(ordered('$k, $at mod 3')).toBe(
      sorted((a, b) => byCodepoints(a.key, b.key) || (a.at % 3) - (b.at % 3)),
    );
    expect(valueOf(`string-join(sort(${literals(keys)}), ',')`)).toBe(
      keys.toSorted(byCodepoints).join(','),
    );
  });
  fc.assert(property, { seed: seedFor(31), numRuns: 25 });
});

test('groups keep the order in which their keys first appear', () => {
  const property = fc.property(texts, (keys) => {
    const groups = Map.groupBy(keys, (key) => key);
    const expected = Array.from(groups, ([key, members]) => `${key}:${members.length}`).join(',');
    for (const by of ['$k := $t', '$k := <a>{ $t }</a>', '$k := $t, $n := string-length($t)']) {
      const flwor = `for $t in ${literals(keys)} group by ${by} return $k || ':' || count($t)`;
      expect(valueOf(`string-join(${flwor}, ',')`)).toBe(expected);
    }
  });
  fc.assert(property, { seed: seedFor(32), numRuns: 15 });
});

test('a long tree is written as its parts are written one by one', () => {
  const piece = fc.string({
    unit: fc.constantFrom('a', 'plain text', 'é', '&lt;', '&amp;', '&quot;', '&#13;', '&#x85;'),
    size: 'medium',
  });
  const pieces = fc.array(piece, { minLength: 1, maxLength: 8 });
  const property = fc.property(pieces, fc.constantFrom('', '€', '😀'), (parts, wide) => {
    const query = `
      let $parts := (1 to 60) ! ${literals(parts)} ! <p a="{ . }">{ . }</p>
      let $all := ($parts, <p>${wide}{ (1 to 6000) ! 'long' }&lt;</p>, $parts)
      return serialize(<r>{ $all }</r>) = '<r>' || string-join($all ! serialize(.)) || '</r>'`;
    expect(valueOf(query)).toBe(true);
  });
  fc.assert(property, { seed: seedFor(33), numRuns: 10 });
});

const groupsOf = (input, pattern) =>
  `string-join(analyze-string('${input}', '${pattern}')//text() ! (. || '@' || ../@nr), '|')`;

examples([
  [
    `let $entries := string-join((1 to 20, 3, 17) ! ('"' || . || '":0'), ',')
    return count(json-to-xml('{' || $entries || '}', map { 'duplicates': 'use-first' })/*/*)`,
    '20',
  ],
  [`filter(1 to 3, function($n) { $n })`, 'XPTY0004'],
  [
    `deep-equal(for $i in 1 to 3000 order by $i mod 2, -$i return $i,
     (reverse(1 to 1500) ! (2 * .), reverse(1 to 1500) ! (2 * . - 1)))`,
    'true()',
  ],
  [`count(for $k in (1, 1.0, 1e0, 0, -0e0, '1', true(), false()) group by $k return $k)`, '5'],
  [
    `string-join((1.50, -0.05, 2.000, 0.001, -7.0, 10.10, 900719925474099.1), ' ')`,
    '"1.5 -0.05 2 0.001 -7 10.1 900719925474099.1"',
  ],
  [
    `string-join((1 div 8, 1 div 3, -4.5 div 1.5, 3 div 60), ' ')`,
    '"0.125 0.333333333333333333 -3 0.05"',
  ],
  [
    `string-join((xs:integer(<a> -7 </a>), xs:decimal(<a>+.5</a>), xs:integer(-0.9e0)), ' ')`,
    '"-7 0.5 0"',
  ],
  [`replace('ab-b-c', '(a)?(b)', '[$2$1\\$]')`, '"[ba$]-[b$]-c"'],
  [groupsOf('x 12 345;', '(\\d+) (a)?(\\d+)'), '"x @|12@1| @|345@3|;@"'],
  [groupsOf('11 1, 2 22', '(\\d+) (\\d+)'), '"11@1| @|1@2|, @|2@1| @|22@2"'],
  [
    `serialize(parse-json('[[1,[2]],{"a":[3],"b":{"c":-0.5},"a":4},5]'), map { 'method': 'json' })`,
    '"[[1,[2]],{""a"":[3],""b"":{""c"":-0.5}},5]"',
  ],
  [
    `let $t := <a>1<b>2</b>3<c/>4</a>//text()
    return string(<r>{ $t[1], $t[2] }-{ $t[3] }<i>{ $t[4], $t[2], $t[3] }</i></r>)`,
    '"12-3423"',
  ],
]);
