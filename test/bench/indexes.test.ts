import { expect, test } from 'vitest';
import { article, doiOf, wordOfRank } from '../../bench/indexes/corpus.ts';
import { Network } from '../../bench/indexes/network.ts';
import { verdictsOf } from '../../bench/indexes/report.ts';
import { ownFiles } from '../../lib/project/own-files.ts';

test('requests side by side are one round trip, and requests in turn are several', async () => {
  const network = new Network();
  const store = network.store(ownFiles([{ path: 'a', bytes: new Uint8Array(10) }]));
  await Promise.all([store.read('a'), store.read('a'), store.stat('a')]);
  expect(network.take()).toEqual({ requests: 3, bytes: 20, roundTrips: 1 });
  await Promise.all([store.stat('a').then(() => store.stat('b')), store.stat('a')]);
  await store.readRange('a', { start: 2, length: 3 });
  expect(network.take()).toEqual({ requests: 4, bytes: 3, roundTrips: 3 });
});

test('articles have about 10 kB, their own DOI, and words that thin out with their rank', () => {
  const texts = Array.from({ length: 100 }, (_, number) => article(number));
  expect(texts.join('').length / 100_000).toBeCloseTo(10, 0);
  expect(article(7)).toBe(texts[7]);
  expect(new Set(Array.from({ length: 100_000 }, (_, number) => doiOf(number))).size).toBe(100_000);
  const count = (rank: number) => texts.join('').split(` ${wordOfRank(rank)} `).length - 1;
  expect(count(5) / count(50)).toBeGreaterThan(6);
  expect(count(5) / count(50)).toBeLessThan(14);
});

test('the worst cold lookup and the growth decide, and what was not measured gets no verdict', () => {
  const small = { documents: 1000, figures: { 'warm lookup, ms': [1] } };
  const figures = { 'warm lookup, ms': [3], 'cold lookup, round trips': [4, 4, 7] };
  expect(verdictsOf([small, { documents: 10_000, figures }])).toMatchObject([
    { measured: '7', isMet: false },
    { measured: '3', isMet: true },
    { measured: '3 times', isMet: false },
  ]);
});
