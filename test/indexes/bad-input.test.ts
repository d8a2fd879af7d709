import { mkdirSync, readFileSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { IndexOpener } from '../../lib/indexes/upkeep/opener.ts';
import { FolderStore } from '../../lib/storage/folder-store.ts';
import { keyOf, MANIFESTS_PREFIX } from '../../lib/storage/pending-paths.ts';
import { startTestServer, type TestServer } from '../support/server.ts';
import { buildIndex } from './support.ts';

let server: TestServer;
beforeAll(async () => {
  server = await startTestServer();
});
afterAll(() => server.close());

const internal = (name: string) => join(server.data, 'internal', name);
const evaluate = async (query: string) => (await server.post('/v1/eval', { query })).body;
const textOf = async (query: string) => {
  const answer = await evaluate(`string-join((${query}), ' ')`);
  return answer.items?.[0].value ?? JSON.stringify(answer);
};

/** The later a file's name, the better it matches "word". */
function fill(database: string, count: number) {
  const folder = join(server.data, 'files', database);
  mkdirSync(folder, { recursive: true });
  for (let n = 0; n < count; n++)
    writeFileSync(join(folder, `${1000 + n}.xml`), `<a n="${n}">word${' x'.repeat(count - n)}</a>`);
  return folder;
}

async function indexedSegment(database: string, count: number) {
  fill(database, count);
  await buildIndex(server, database, { fullText: true });
  const opened = await new IndexOpener(new FolderStore(internal(''))).open(database);
  return opened!.segments[0];
}

type Segment = Awaited<ReturnType<typeof indexedSegment>>;

test.each<[string, (segment: Segment, database: string) => void]>([
  ['missing', ({ name }) => rmSync(internal(name))],
  ['short', ({ name }) => truncateSync(internal(name), 10)],
  ['packless', ({ packs }) => rmSync(internal(packs[0].name))],
  [
    'later',
    (_, database) => {
      const path = internal(MANIFESTS_PREFIX + keyOf(database));
      const manifest = JSON.parse(readFileSync(path, 'utf8'));
      manifest.built.segments[0].format++;
      writeFileSync(path, JSON.stringify(manifest));
    },
  ],
])('a %s segment changes no answer', async (database, spoil) => {
  spoil(await indexedSegment(database, 5), database);
  const all = `collection('${database}')`;
  const query = `${all}/a[@n = 3]/@n, count(${all}), count(ft:search('${database}', 'word'))`;
  expect(await textOf(query)).toBe('3 5 5');
});

test.each([
  ['search', `ft:search('search', 'word')`],
  ['contains', `collection('contains')/a[. contains text 'word']`],
])('damage behind the first hits of %s changes no ranking', async (database, hits) => {
  const { name, bytes, headBytes } = await indexedSegment(database, 200);
  const content = readFileSync(internal(name));
  // The first block of paths, which names the 128 worst hits.
  const at = content.subarray(0, bytes - headBytes).indexOf(`${database}/1000.xml`);
  expect(at).toBeGreaterThan(0);
  content[at] ^= 1;
  writeFileSync(internal(name), content);
  const ranked = `for $hit score $score in ${hits} order by $score descending return $hit`;
  const expected = Array.from({ length: 150 }, (_, rank) => 199 - rank).join(' ');
  expect(await textOf(`subsequence(${ranked}, 1, 150) ! root()/a/@n`)).toBe(expected);
});

test('a malformed file fails a query as it does without an index, unless it is skipped', async () => {
  writeFileSync(join(fill('broken', 3), 'z.xml'), '<a>');
  const lookup = `collection('broken')/a[@n = 1]/@n`;
  const guarded = `count(try { collection('broken') } catch err:FODC0002 { () })`;
  const outcomes = async () => [(await evaluate(lookup)).code, await textOf(guarded)];
  const failed = await outcomes();
  expect(failed).toEqual([expect.stringContaining('FODC0002'), '0']);
  await buildIndex(server, 'broken');
  expect(await outcomes()).toEqual(failed);
  await buildIndex(server, 'broken', { skipMalformed: true });
  expect(await textOf(`${lookup}, ${guarded}`)).toBe('1 3');
  expect(JSON.stringify((await evaluate(lookup)).warnings)).toContain('broken/z.xml');
});

test('queries that differ only in a literal each use the index', async () => {
  await indexedSegment('similar', 40);
  for (const n of [3, 4, 5]) {
    for (const query of [
      `collection("similar")/a[@n = "${n}"]/string(@n)`,
      `collection("similar")/a[@n = ${n}]/string(@n)`,
    ]) {
      const { items, stats } = await evaluate(query);
      expect([items[0].value, stats.indexes[0].candidates], query).toEqual([String(n), 1]);
    }
  }
});
