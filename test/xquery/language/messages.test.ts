import { describe, expect, test } from 'vitest';
import { evaluate, outcome } from './support.ts';

test.each([
  ['for $a in 1 retrun $a', 'Expected "return", found "retrun".'],
  ['(1, 2', 'Expected ")", found the end of the query.'],
  ['1 + if (1) then 2 else 3', 'needs parentheses'],
  ['<a>\n<b></b>', '<a> is never closed with </a>.'],
  ['"R&D"', 'Write "&amp;"'],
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

describe('limits', () => {
  const nested = (open, inner, close, depth) => open.repeat(depth) + inner + close.repeat(depth);
  const SHAPES = [
    ['(', '1', ')'],
    ['[', '1', ']?1'],
    ['<a>', '1', '</a>'],
    ['<a b="{', '1', '}" xmlns:p="urn:p"/>'],
    ['abs(', '1', ')'],
    ['(1)[', '1', ']'],
    ['if (1) then ', '1', ' else 0'],
    ['for $a in 1 return ', '1', ''],
    ['try { ', '1', ' } catch * { 0 }'],
    ['function() { ', '1', ' }()'],
  ];

  test.each(SHAPES)('%s%s%s nests 500 deep and no more', (open, inner, close) => {
    expect(outcome(nested(open, inner, close, 500))).toBeTypeOf('string');
    for (const depth of [501, 100_000]) {
      const error = outcome(nested(open, inner, close, depth));
      expect(error.message).toBe('The query is nested more than 500 levels deep.');
    }
  });

  test('types count as nesting', () => {
    expect(outcome(`1 instance of ${nested('array(', '*', ')', 100_000)}`).code.local).toBe(
      'XPDY0130',
    );
  });

  test.each([' + $a', '/.', ' ! .', '[1]', ' => data()', ' | $a', ' update {}'])(
    'a chain of "%s" works at 400 and is refused at 50,000',
    (link) => {
      const chain = (length) => `for $a in (<a>1</a>, <a>2</a>) return $a${link.repeat(length)}`;
      expect(outcome(chain(400))).toBeTypeOf('string');
      expect(outcome(chain(50_000)).code.local).toBe('XPDY0130');
    },
  );

  test('lists have no limit', () => {
    const many = (item, separator) => Array(20_000).fill(item).join(separator);
    expect(evaluate(`for $a in (1, 2) return count((${many('$a', ',')}))`)).toBe('20000 20000');
    expect(evaluate(`for $a in (0, 1) return ${many('$a', ' or ')}`)).toBe('false() true()');
    expect(evaluate(`for $a in (0, 1) return string-length(${many('$a', '||')})`)).toBe(
      '20000 20000',
    );
    expect(evaluate(`${'-'.repeat(100_001)}1`)).toBe('-1');
  });
});
