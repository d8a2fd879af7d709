import { expect, test } from 'vitest';
import { scaleXmark } from '../../bench/data/xmark.ts';
import { isSameAnswer } from '../../bench/queries/answers.ts';
import { variantOf } from '../../bench/queries/variants.ts';
import { querySections, ratioTable } from '../../bench/report/query-sections.ts';

test('a scaled auction keeps ids unique and moves references with them', () => {
  const source =
    '<site><people><person id="person0"/><person id="person1"/></people>' +
    '<open_auctions><open_auction id="open_auction0" by="person1"/></open_auctions></site>';
  expect([...scaleXmark(source, 2)].join('')).toBe(
    '<site><people><person id="person0"/><person id="person1"/>' +
      '<person id="person2"/><person id="person3"/></people><open_auctions>' +
      '<open_auction id="open_auction0" by="person1"/>' +
      '<open_auction id="open_auction1" by="person3"/></open_auctions></site>',
  );
});

test('answers may differ in escapes, but not in content or whitespace', () => {
  expect(isSameAnswer('<a b="&#x41;">&gt;</a><c></c>', "<a b='A'>></a><c/>")).toBe(true);
  expect(isSameAnswer('<a>1</a>', '<a>2</a>')).toBe(false);
  expect(isSameAnswer('<a>1</a>', '<a>1 </a>')).toBe(false);
});

const timed = (milliseconds: number) => ({ milliseconds });

function result(name: string, xqless: { milliseconds: number } | { failure: string }) {
  return { name, mode: 'same' as const, timings: { xqless, basex: timed(400), saxon: timed(100) } };
}

test('a query of ours that fails misses the target, however fast the others are', () => {
  const targets = { same: { mean: 0.5 } };
  const fast = [result('a', timed(1)), result('b', timed(25))];
  expect(querySections('All', fast, targets)[0].verdicts).toMatchObject([
    { measured: '0.05', isMet: true },
  ]);
  const [section] = querySections('All', [...fast, result('c', { failure: 'wrong' })], targets);
  expect(section.verdicts).toMatchObject([{ isMet: false }]);
  expect(section.faults).toEqual(['All, same text, c, xqless: wrong']);
});

test('the median and the worst query stand beside the mean, all over the faster peer', () => {
  const results = [0.1, 50, 200].map((time, index) => result(`Q${index + 1}`, timed(time)));
  const row = ratioTable(querySections('All', results, {})).split('\n')[2];
  expect(row.replace(/ +/g, ' ')).toBe('| All | Same text | 0.1 | 0.5 | 2 (Q3) |');
});

test('a changed text has another comment, and another literal if the query has one to vary', () => {
  expect(variantOf({ name: 'Q2', text: '1' }, 8)).toBe('(: request 8 :)\n1');
  expect(variantOf({ name: 'Q5', text: '. >= 40.0' }, 9)).toBe('(: request 9 :)\n. >= 40.0000009');
  expect(() => variantOf({ name: 'Q5', text: '1' }, 9)).toThrow('no literal 40.0');
});
