import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { XqlessClient } from '../../lib/client/index.ts';
import { statsHeaders } from '../../lib/contract/stats.ts';
import { startTestServer, type TestServer } from '../support/server.ts';

let server: TestServer;
let client: XqlessClient;
beforeAll(async () => {
  server = await startTestServer();
  client = new XqlessClient({ url: server.url, retries: 0 });
});
afterAll(() => server.close());

async function fill(database: string, count: number) {
  for (let n = 0; n < count; n++) await client.files.put(`${database}/${n}.xml`, `<a n="${n}"/>`);
}

test('an index is built, described, listed and removed, and its files stay', async () => {
  const database = 'odd #1 é';
  await fill(database, 3);
  await client.indexes.put(database, { fullText: { language: 'de', stemming: true } });
  const states: string[] = [];
  const index = await client.indexes.wait(database, {
    onUpdate: ({ state }) => states.push(state),
  });
  expect(states.at(-1)).toBe('ready');
  expect(index).toMatchObject({ database, documents: 3, pending: 0, malformed: [] });
  expect(index.options).toEqual({
    fullText: { language: 'de', stemming: true, diacritics: false, case: false },
    skipMalformed: false,
  });
  expect(await Array.fromAsync(client.indexes.list())).toEqual([index]);

  await client.indexes.delete(database);
  for (const method of ['get', 'wait', 'delete'] as const)
    await expect(client.indexes[method](database)).rejects.toMatchObject({ status: 404 });
  expect(await Array.fromAsync(client.files.list(`${database}/`))).toHaveLength(3);
});

test.each([
  ['a', { fulltext: true }, '"fulltext" is unknown'],
  ['a', { fullText: 'yes' }, 'expected true, false, or an object'],
  ['a', { fullText: { stem: true } }, '"fullText.stem" is unknown'],
  ['a', { fullText: { case: 1 } }, '"fullText.case" is wrong'],
  ['a', { fullText: { language: 'Elvish' } }, '"Elvish" is unknown'],
  ['a%2Fb', {}, '"a/b" cannot name a database'],
  ['a%5Cb', {}, 'it has the character \\'],
  ['a%00', {}, 'control character'],
])('PUT /v1/indexes/%s with %j is refused', async (database, body, words) => {
  const answer = await server.send('PUT', `/v1/indexes/${database}`, body);
  expect([answer.status, answer.body.detail]).toEqual([400, expect.stringContaining(words)]);
  expect((await server.get('/v1/indexes/a')).status).toBe(404);
});

test('waiting ends with the reason why a build failed', async () => {
  const failed = { database: 'a', state: 'building', failure: 'The disk is full.' };
  const fetch = async () => Response.json(failed);
  await expect(
    new XqlessClient({ url: server.url, fetch }).indexes.wait('a'),
  ).rejects.toMatchObject({
    code: 'xqless:index',
    message: expect.stringContaining('The disk is full.'),
  });
});

describe("a query's statistics", () => {
  test('count the contents that it reads, and no other query’s requests', async () => {
    const text = 'x'.repeat(5000);
    await client.files.put('counted.txt', text);
    const [reading, adding] = await Promise.all([
      client.eval('string-length(unparsed-text("counted.txt"))'),
      client.eval('1 + 3'),
    ]);
    expect(reading.stats.storage).toEqual({
      requests: expect.toSatisfy((n) => n === 1 || n === 2),
      bytes: 5000,
    });
    expect(adding.stats.storage).toEqual({ requests: 0, bytes: 0 });
    expect((await client.eval('1 + 3')).stats.storage).toEqual({ requests: 0, bytes: 0 });
  });

  test('count a request that finds nothing, and one to the table', async () => {
    for (const query of ['doc-available("missing.xml")', 'count(jobs:list())'])
      expect((await client.eval(query)).stats.storage.requests, query).toBeGreaterThan(0);
  });

  test('name the index that it used, also beside a serialized result', async () => {
    await fill('used', 5);
    const query = 'sum(collection("used")/a/@n)';
    expect((await client.eval(query)).stats).not.toHaveProperty('indexes');
    await client.indexes.put('used');
    await client.indexes.wait('used');
    const indexes = [{ database: 'used', documents: 5, candidates: 5 }];
    expect((await client.eval(query)).stats.indexes).toEqual(indexes);
    const serialized = await client.serialize({ query });
    expect([serialized.text(), serialized.stats?.indexes]).toEqual(['10', indexes]);
    expect((await client.eval('1')).stats).not.toHaveProperty('indexes');
  });

  test('stay out of the answers of RESTXQ functions', async () => {
    await client.files.put(
      'app/a.xqm',
      'module namespace a = "a"; declare %xqless:public %rest:path("a") function a:a() { 1 };',
    );
    const response = await client.app('a');
    expect([await response.text(), response.headers.get('xqless-stats')]).toEqual(['1', null]);
  });

  test('fit a header, however many indexes were used', () => {
    const use = { database: 'é'.repeat(50), documents: 1, candidates: 1 };
    const storage = { requests: 0, bytes: 0 };
    const stats = { engine: 'native' as const, milliseconds: 1, storage };
    const header = statsHeaders({ ...stats, indexes: Array(500).fill(use) })['xqless-stats'];
    expect(header).toMatch(/^[ -~]{1,1200}$/);
    expect(JSON.parse(header)).toEqual({ ...stats, indexes: [use, use] });
  });
});
