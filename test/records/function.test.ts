import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { writeZip } from '../../lib/processor/archives/write-zip.ts';
import { FILE, Processing } from './processing.ts';

const SMALL = `<x day="1">${[1, 2, 3, 4, 5, 6].map((n) => `<r n="${n}"><v>${n * 10}</v></r>`).join('')}</x>`;
const RECORDS = `xqless:records('${FILE}', '/x/r')`;

test.each([
  'count($r), sum($r/v), avg($r/v), $r[last()]/v/string()',
  'for $a at $i in $r return $i || $a/../@day',
  'for $a in $r, $b in $r where $b/@n = $a/@n + 4 return $a/@n || $b/@n',
  '(tail($r), reverse($r), subsequence($r, 2, 3), $r[position() > 4], $r[4], $r[9]) ! string(@n)',
  'subsequence($r, 6) ! string(), subsequence($r, 7), subsequence($r, 0, 2) ! string(), subsequence($r, 3, -1)',
  'count(subsequence(tail($r), 2, 99)), count(subsequence(subsequence($r, 2, 3), 2))',
  'fold-left($r, 0, function($sum, $a) { $sum + $a/v }), count(filter($r, function($a) { $a/v > 20 }))',
  '$r[5] << $r[3], $r[3] << $r[5], ($r[5] | $r[3]) ! string(@n)',
  '($r//text())[3]/string(), $r instance of element(r)+, deep-equal($r, $r)',
  'for $a in $r order by -$a/@n return string($a/v)',
  'for tumbling window $w in $r start at $s when $s mod 4 = 1 return count($w)',
])('records give what a document gives: %s', (query) => {
  const processing = new Processing({ [FILE]: SMALL });
  const inMemory = processing.query(`let $r := doc('${FILE}')/x/r return (${query})`);
  expect(processing.query(`let $r := ${RECORDS} return (${query})`)).toBe(inMemory);
});

const COUNT = 4000;
const LARGE = `<x>${Array.from({ length: COUNT }, (_, n) => `<r n="${n}" k="${n % 2}">${' '.repeat(1500)}</r>`).join('')}</x>`;
const large = new Processing({ [FILE]: LARGE });

/** The result, and how many times the file was read for it. */
function passesOf(query: string): [string, number] {
  large.reads.bytes = 0;
  return [large.query(query), large.reads.bytes / LARGE.length];
}

test.each([
  ['head($r)/@n/string()', '0'],
  ['$r[3]/@n/string()', '2'],
  ['subsequence($r, 2, 2) ! string(@n)', '1 2'],
  ['$r[position() <= 3]/string(@n)', '0 1 2'],
  ['some $a in $r satisfies $a/@n = 5', 'true'],
  ['exists($r), $r[@k = 1][2]/string(@n)', 'true 3'],
])('%s stops early', (query, expected) => {
  const [result, passes] = passesOf(`let $r := ${RECORDS} return (${query})`);
  expect(result).toBe(expected);
  expect(passes).toBeLessThan(0.5);
});

test.each([
  ['count($r)', '4000'],
  ['sum($r/@k)', '2000'],
  ['count($r[@k = 1])', '2000'],
  ['sum(for $a in $r return $a/@k)', '2000'],
  ['sum(tail($r) ! @k)', '2000'],
  ['fold-left($r, 0, function($sum, $a) { $sum + $a/@k })', '2000'],
  [
    'for $a in $r let $n := xs:integer($a/@n) let $m := $n group by $k := $a/@k return ($k, count($a), sum($n), max($m))',
    '0 2000 3998000 3998 1 2000 4000000 3999',
  ],
])('%s reads the file once', (query, expected) => {
  const [result, passes] = passesOf(`let $r := ${RECORDS} return (${query})`);
  expect(result).toBe(expected);
  expect(passes).toBeGreaterThanOrEqual(1);
  expect(passes).toBeLessThan(1.5);
});

test('prefixes are the query’s, unless an option binds them', () => {
  const processing = new Processing({ [FILE]: '<x xmlns="urn:a"><r> a </r></x>' });
  const query = `declare namespace a = 'urn:a';
    string(xqless:records('${FILE}', '//a:r')),
    string(xqless:records('${FILE}', '//r', map { 'namespaces': map { '': 'urn:a' }, 'stripws': true() }))`;
  expect(processing.query(query)).toBe(' a  a');
});

test('it reads packed files, entries, and what the query has written', () => {
  const zip = writeZip([{ name: 'in/a.xml', bytes: Buffer.from(SMALL), level: 6, modified: 0 }]);
  const processing = new Processing({ 'a.xml.gz': gzipSync(SMALL), 'b.zip': zip });
  const query = `file:write('c.xml', <x><r/></x>), ('a.xml.gz', 'b.zip/in/a.xml', 'c.xml') ! count(xqless:records(., '//r'))`;
  expect(processing.query(query)).toBe('6 6 1');
});

test.each([
  [`xqless:records('none.xml', '/x')`, 'There is no stored file'],
  [`xqless:records('${FILE}', '/x/r[1]')`, 'Test anything else on each record'],
  [`count(xqless:records('cut.xml', '/x/r'))`, 'byte offset'],
  [`doc('${FILE}')`, 'with xqless:records'],
])('%s says what is wrong', (query, expected) => {
  const files = { [FILE]: SMALL, 'cut.xml': SMALL.slice(0, -9) };
  expect(() => new Processing(files, { documentMegabytes: 0.0001 }).query(query)).toThrow(expected);
});
