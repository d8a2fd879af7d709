import { describe, expect, test } from 'vitest';
import { documentOf, PATTERNS, queryFor } from '../../../bench/growth-patterns.ts';
import { budget } from '../../../lib/xquery/values/budget.ts';
import { evaluate, examples, valueOf } from '../support.ts';

const PLENTY = 2 ** 30;
const documents = new Map([40, 80, 320].map((n) => [n, valueOf(documentOf(n))]));

function stepsOf(text, n) {
  budget.fuel = PLENTY;
  valueOf(text, { contextItem: documents.get(n) });
  const steps = PLENTY - budget.fuel;
  budget.check();
  return steps;
}

describe.each(Object.entries(PATTERNS))('%s', (_, variants) => {
  test.each(Object.entries(variants))(
    '%s takes steps in proportion to its input',
    (_name, body) => {
      const text = queryFor(body);
      expect(stepsOf(text, 320) / stepsOf(text, 80)).toBeLessThan(5);
      const contextItem = documents.get(40);
      expect(evaluate(text, { contextItem })).toBe(
        evaluate(text, { contextItem, optimize: false }),
      );
    },
  );
});

describe('a search that comes after an index is built', () => {
  const last = (search, probe) => `
    declare function local:find($r, $i) { ${search} };
    let $r := <r>{ (1 to 99) ! <i id="{.}" m="{if (. = 40) then 'x' else .}"/> }</r>
    return (for $i in 1 to 9 return try { local:find($r, $i) } catch * { 0 }, local:find($r, ${probe}))[last()]`;
  examples([
    [last('count($r/i[@id = $i])', '7e0'), '1'],
    [last('count($r/i[@m = $i])', '7'), 'FORG0001'],
    [last('exists($r/i[@m = $i])', '7'), 'true()'],
    [last('count($r/i[xs:integer(@m) eq $i])', '7'), 'FORG0001'],
    [last('count($r/i[@id = xs:integer($i)])', '"x"'), 'FORG0001'],
    [last('count($r/i[xs:integer(@id) = $i])', '"7"'), 'XPTY0004'],
    [last('count($r/i[xs:integer(@id) eq $i])', '(1, 2)'), 'XPTY0004'],
    [last('count($r/i[@id = $i])', 'current-date()'), 'FORG0001'],
    [last('count($r/i[position() = $i])', '"7"'), 'XPTY0004'],
    [last('string($r/i[last() - $i]/@id)', '7'), '"92"'],
    [last('string($r/i[70]/preceding-sibling::i[$i]/@id)', '7'), '"63"'],
    [last('string($r/i[20]/following-sibling::i[$i]/@id)', '7'), '"27"'],
    [last('count($r/i[70]/preceding-sibling::i)', '7'), '69'],
    [last('count($r/i[20]/@id/preceding::i)', '7'), '19'],
    [last('count($r/i[20]/preceding::*)', '7'), '19'],
    [last('$r/i[position() = $i]/@id => string-join(",")', '(9, 2.0, 9, 0.5, 999)'), '"2,9"'],
  ]);
});

describe('sets of very different sizes', () => {
  const ids = (set) =>
    `let $i := <r>{ (1 to 60) ! <i>{.}</i> }</r>/i, $most := reverse($i[. != 30][position() = 2 to 58])
     return (${set}) ! xs:integer(.) => (function($all) { count($all), head($all), $all[last()] })()`;
  examples([
    [ids('$most | $i[1]'), '58 1 59'],
    [ids('$i[60] | $most'), '58 2 60'],
    [ids('$most | $i[30]'), '58 2 59'],
    [ids('$most | $i[2]'), '57 2 59'],
    [ids('$most except $i[2]'), '56 3 59'],
    [ids('$most except $i[30]'), '57 2 59'],
    [ids('($i[30], $i[2]) except $most'), '1 30 30'],
    [ids('$most intersect ($i[30], $i[2])'), '1 2 2'],
  ]);
});
