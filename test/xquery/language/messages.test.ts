import { expect, test } from 'vitest';
import { outcome } from '../support.ts';

test.each([
  ['for $a in 1 retrun $a', 'Expected "return", found "retrun".'],
  ['(1, 2', 'Expected ")", found the end of the query.'],
  ['1 + if (1) then 2 else 3', 'needs parentheses'],
  ['<a>\n<b></b>', '<a> is never closed with </a>.'],
  ['"R&D"', 'Write "&amp;"'],
  ['if (1) { 2 } else { 3 }', 'if (A) then B else C'],
  ['"a" ftcontains "a"', 'Write "contains text"'],
  ['1 == 1', 'write "=" or "eq"'],
  ['let $a = 1 return $a', 'bound with ":="'],
  ['concat(“a”, 1)', 'straight quotes'],
  ['declare variable $a := 1 declare variable $b := 2; 1', 'each ends with ";"'],
  ['cuont(1)', 'Did you mean count?'],
  ['upper("a")', 'Did you mean upper-case?'],
  ['sqrt(4)', 'Did you mean math:sqrt?'],
  ['map:kyes(map {})', 'Did you mean map:keys?'],
  ['declare function local:total() { 1 }; total()', 'Did you mean local:total?'],
  ['substring("a")', 'takes 2 or 3 arguments, not 1'],
  ['let $price := 1 return $prise', 'Did you mean $price?'],
  ['$name', 'declare variable $name external;'],
  ['mpa:size(1)', 'Did you mean map?'],
  ['1 instance of xs:interger', 'Did you mean xs:integer?'],
  ['<a/>/decendant::b', 'Did you mean descendant?'],
  ['file:read-text("a")', `BaseX's "file" module is not available`],
  ['Q{http://basex.org/modules/ft}search(1, 2)', `BaseX's "ft" module is not available`],
  ['declare function local:f() { delete node <a/> }; 1', 'declare updating function local:f'],
])('%s says: %s', (text, words) => {
  const error = outcome(text);
  expect(error.message).toContain(words);
  expect(error.isStatic).toBe(true);
});

test('lines and columns are the same whatever the line ends', () => {
  for (const end of ['\n', '\r\n', '\r']) {
    expect(outcome(`1,${end}2,${end}  $x`).position).toMatchObject({ line: 3, column: 3 });
  }
});

test('a syntax error comes before an earlier static error', () => {
  expect(outcome('nope:a +').code.local).toBe('XPST0003');
});
