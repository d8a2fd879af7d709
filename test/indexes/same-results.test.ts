import { afterAll, beforeAll, expect, test } from 'vitest';
import type { QueryStats } from '../../lib/contract/stats.ts';
import { seedFor } from '../support/seeds.ts';
import { startTestServer, type TestServer } from '../support/server.ts';
import { chooser, documentFrom, queryFrom } from './generated.ts';
import { buildIndex, settledIndex } from './support.ts';

const ROUNDS = Number(process.env.PROPERTY_RUNS ?? 120) / 20;
const QUERIES_PER_ROUND = 20;
const FILES = 30;
const FOLDERS = ['indexed', 'plain'];

let server: TestServer;
const choose = chooser(seedFor(19));

async function write(number: number): Promise<void> {
  const content = documentFrom(choose);
  await Promise.all(FOLDERS.map((folder) => server.putFile(`${folder}/${number}.xml`, content)));
}

async function remove(number: number): Promise<void> {
  await Promise.all(
    FOLDERS.map((folder) => server.send('DELETE', `/v1/files/${folder}/${number}.xml`)),
  );
}

async function outcome(query: string) {
  const { status, body } = await server.post('/v1/eval', { query });
  const indexes = (body.stats as QueryStats | undefined)?.indexes ?? [];
  return {
    values: status === 200 ? body.items.map(({ value }: { value: string }) => value) : undefined,
    problem: status === 200 ? undefined : JSON.stringify(body),
    hasNarrowed: indexes.some(({ candidates, documents }) => candidates < documents),
  };
}

beforeAll(async () => {
  server = await startTestServer();
  for (let number = 0; number < FILES; number++) await write(number);
  await buildIndex(server, 'indexed', { fullText: true });
});
afterAll(() => server.close());

test('an index changes no result, while files change', async () => {
  let [answered, narrowed, found] = [0, 0, 0];
  for (let round = 0; round < ROUNDS; round++) {
    for (let turn = 0; turn < QUERIES_PER_ROUND; turn++) {
      const query = queryFrom(choose);
      const opener = ['collection', 'db:get'][choose(2)];
      const [indexed, plain] = await Promise.all(
        FOLDERS.map((folder) => outcome(query(`${opener}("${folder}")`))),
      );
      // An index may spare a query the documents in which it would have failed.
      if (plain.problem) {
        expect(plain.problem).not.toMatch(/XPST|XQST/);
        continue;
      }
      expect(indexed.problem ?? indexed.values, query('collection("indexed")')).toEqual(
        plain.values,
      );
      answered++;
      if (indexed.hasNarrowed) narrowed++;
      if (indexed.hasNarrowed && plain.values.length > 0) found++;
    }
    for (let change = 0; change < 2; change++) await write(choose(FILES + 5));
    await remove(choose(FILES));
    if (round % 3 === 1) await settledIndex(server, 'indexed');
  }
  const all = ROUNDS * QUERIES_PER_ROUND;
  expect(answered).toBeGreaterThan(all * 0.8);
  expect(narrowed).toBeGreaterThan(all * 0.25);
  expect(found).toBeGreaterThan(all * 0.1);
}, 600_000);

test.each([
  'db:text($db, ("a", "ab", "2020-01-01"))',
  'db:text-range($db, "a", "b")',
  'db:attribute($db, ("a", "ab", "b", "1", "01"))',
  'db:attribute($db, ("a", "ab", "b", "y", "A"), "k")',
  'db:attribute-range($db, "0", "3", "m")',
  'db:token($db, ("y", "ab"))',
])('%s asks the index', async (call) => {
  await settledIndex(server, 'indexed');
  const [indexed, plain] = await Promise.all(
    FOLDERS.map((folder) =>
      outcome(`let $db := "${folder}" return ${call} ! (db:path(.) || path())`),
    ),
  );
  expect(indexed).toEqual({ ...plain, hasNarrowed: true });
  expect(plain.values).not.toEqual([]);
});

test('a value that cannot be cast raises its error with an index too', async () => {
  await server.putFile('indexed/odd.xml', '<r><price>unknown</price></r>');
  await settledIndex(server, 'indexed');
  expect((await outcome('collection("indexed")//price[. > 5]')).problem).toContain('FORG0001');
  expect((await outcome('collection("indexed")//price[number() > 5]')).values).toEqual([]);
});

test.each([
  [
    'a join in a stylesheet',
    `transform({ 'source-node': document { <k/> }, 'delivery-format': 'raw', 'stylesheet-params': { xs:QName('db'): $db },
      'stylesheet-base-uri': string(static-base-uri()),
      'stylesheet-text': '<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
        <xsl:param name="db"/>
        <xsl:template match="/"><xsl:for-each select="1, 2, 3, 7"><xsl:variable name="n" select="."/>
          <xsl:sequence select="sum(collection($db)//e[@m = $n]/(1 + count(*)))"/>
        </xsl:for-each></xsl:template></xsl:stylesheet>' })?output`,
  ],
  [
    'a probe with an inline function',
    'for $n in (1, 2) return count(collection($db)//e[@m = for-each((0, 1), fn($x) { $x + $n })])',
  ],
  [
    'a join in an inline function',
    'for-each((1, 2, 3, 7), fn($n) { count(collection($db)//e[@m = $n]) })',
  ],
  ['functions that call each other', 'local:walk($db, 4)'],
  [
    'a join after group by',
    'for $n in (1, 2, 2, 7) group by $k := $n order by $k return count(collection($db)//e[@m = $k])',
  ],
  [
    'scores',
    'for $p score $s in collection($db)//p[. contains text "fox"] where $s > 0 return string($p)',
  ],
  ['marked words', 'ft:mark(collection($db)//p[. contains text "river"]) ! serialize(.)'],
])('%s uses the index', async (_, body) => {
  const prolog = `
    declare function local:is($e, $db, $n) { $e/@m = $n and ($n > 0 or local:walk($db, -1)) };
    declare function local:walk($db, $n) {
      if ($n < 1) then () else (count(collection($db)//e[local:is(., $db, $n)]), $n, local:walk($db, $n - 1)) };`;
  const [indexed, plain] = await Promise.all(
    FOLDERS.map((folder) => outcome(`${prolog} let $db := "${folder}" return ${body}`)),
  );
  expect(plain.problem).toBeUndefined();
  expect(indexed).toEqual({ ...plain, hasNarrowed: true });
});
