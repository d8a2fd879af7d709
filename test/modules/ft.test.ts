import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { buildIndex } from '../indexes/support.ts';
import { startTestServer } from '../support/server.ts';

const CORPUS = `(1 to 40) ! <doc n="{.}">
  <p>{ (1 to . mod 17) ! 'fox', (1 to . mod 5) ! 'filler' }</p><p>{ if (. = 7) then 'Foxes' else 'hen' }</p>
</doc>`;

let server;
const answer = async (query) =>
  (await server.values(`string-join((${query}) ! serialize(.), '|')`))[0];

beforeAll(async () => {
  server = await startTestServer();
  const query = `for $name in ('plain', 'indexed', 'stemmed', 'values')
    return db:create($name, ${CORPUS}, (1 to 40) ! concat(., '.xml'))`;
  expect((await server.post('/v1/eval-update', { query })).status).toBe(200);
  await Promise.all([
    buildIndex(server, 'indexed', { fullText: true }),
    buildIndex(server, 'stemmed', { fullText: { stemming: true } }),
    buildIndex(server, 'values'),
  ]);
});
afterAll(() => server.close());

test.each([
  [`ft:contains('東京都に住む', '東京')`, 'true'],
  [`ft:contains('京の東', '東京', map { 'mode': 'all words' })`, 'false'],
  [`ft:contains('京の東', '東京 大阪', map { 'mode': 'any word' })`, 'false'],
  [`ft:contains('大阪と東京', '東京 大阪', map { 'mode': 'all words' })`, 'true'],
  [
    `ft:contains('大阪と東京', '東京 大阪', map { 'mode': 'all words', 'wildcards': true() })`,
    'true',
  ],
  [`ft:contains('京の東', '東京', map { 'mode': 'any word', 'wildcards': true() })`, 'false'],
  [`ft:contains('東京', '東.', map { 'wildcards': true() })`, 'true'],
  [`ft:contains('データベースの設計', 'ベース')`, 'true'],
  [`ft:contains('がく', 'かく', map { 'case': 'sensitive' })`, 'false'],
  [`ft:contains('Łódź', 'Lodz', map { 'case': 'sensitive' })`, 'true'],
  [`ft:contains('STRASSE', 'straße', map { 'diacritics': 'sensitive' })`, 'true'],
  [`ft:mark(<p>東京都に住む</p>[. contains text '東京'])`, '<p><mark>東京</mark>都に住む</p>'],
  [`ft:count(<p>東京と東京</p>[. contains text '東京'])`, '2'],
  [`ft:count(<p>a<b>a</b></p>[. contains text 'a'])`, '2'],
  [
    `ft:mark(<p xmlns="urn:a" n="1">a <b>b</b><!--b--></p>[ft:contains(., 'b')])`,
    '<p xmlns="urn:a" n="1">a <b><mark xmlns="">b</mark></b><!--b--></p>',
  ],
  [`ft:mark(<p n="a"/>/@n[. contains text 'a']) ! string()`, 'a'],
  [`ft:mark(<p>&lt;a&gt;</p>[. contains text 'a'])`, '<p>&lt;<mark>a</mark>&gt;</p>'],
  [
    `ft:extract(<p>😀😀😀 a 😀😀😀</p>[. contains text 'a'], 'b', 5)`,
    '<p>...😀 <b>a</b> 😀...</p>',
  ],
  [
    `ft:extract(<p>one one one</p>[. contains text 'one'], 'b', 7)`,
    '<p><b>one</b>...<b>one</b>...</p>',
  ],
  [`ft:tokenize('東京 Tower')`, '東|京|tower'],
  [`ft:languages() = 'German'`, 'true'],
])('%s', async (query, expected) => {
  expect(await answer(query)).toBe(expected);
});

describe('with an index', () => {
  test.each([
    `'fox'`,
    `'foxes'`,
    `'fox', map { 'stemming': true() }`,
    `'fox filler', map { 'mode': 'all words' }`,
    `'.ill.*', map { 'wildcards': true() }`,
    `'foxez', map { 'fuzzy': true() }`,
  ])('ft:search finds the same for %s', async (rest) => {
    const hits = (database) => answer(`ft:search('${database}', ${rest}) ! string(../../@n)`);
    expect(await hits('plain')).not.toBe('');
    expect(await hits('indexed')).toBe(await hits('plain'));
  });

  test('that has no words, a sort by score still leaves it to look up values', async () => {
    const query = `for $x score $s in db:get('values')/doc[@n = '7'][. contains text 'fox']
      order by $s descending return string($x/@n)`;
    const { body } = await server.post('/v1/eval', { query });
    expect(body.items.map(({ value }) => value)).toEqual(['7']);
    expect(body.stats.indexes).toEqual([{ database: 'values', documents: 40, candidates: 1 }]);
  });

  test("its options are ft:search's defaults", async () => {
    const counts = `count(ft:search('indexed', 'foxes')), count(ft:search('stemmed', 'foxes')),
      count(ft:search('stemmed', 'foxes', map { 'stemming': false() }))`;
    expect(await answer(counts)).toBe('1|39|1');
  });

  test.each([`ft:search('indexed', 'fox')`, `db:get('indexed')//p[. contains text 'fox']`])(
    'the top ten of %s are those of a full sort, and the worst hits are never reached',
    async (hits) => {
      const topBy = (key, condition = 'true()') =>
        answer(`subsequence(for $x score $s in ${hits} where ${condition} order by ${key}
          return ft:extract(root($x)/doc[. contains text 'fox']) ! concat(@n, ' ', $s), 1, 10)`);
      const sorted = await topBy('-$s');
      expect(sorted.split('|')).toHaveLength(10);
      // This divides by zero in the documents that have the word only once.
      const failsForTheWorst = '1 idiv (root($x)/doc/@n mod 17 - 1) >= 0';
      expect(await topBy('$s descending', failsForTheWorst)).toBe(sorted);
      await expect(topBy('-$s', failsForTheWorst)).rejects.toThrow(/zero|FOAR0001/);
    },
  );
});
