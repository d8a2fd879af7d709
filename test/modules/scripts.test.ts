/** Habits of BaseX scripts that go beyond the standard. */
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startTestServer } from '../support/server.ts';
import type { TestServer } from '../support/server.ts';

let server: TestServer;
beforeAll(async () => {
  server = await startTestServer();
});
afterAll(() => server.close());

describe('output declarations', () => {
  const TABLE = '<csv><record><a>1</a><b>=2</b></record></csv>';
  const CSV = `declare option output:method "csv"; declare option output:csv "header=yes,separator=semicolon";`;

  test.each([
    [CSV + TABLE, 'text/csv', "a;b\n1;'=2\n"],
    ['declare option output:method "csv"; <r a="1"/>, <r a="2"/>', 'text/csv', 'a\r\n1\r\n2\r\n'],
    [
      'declare option output:method "json"; <json type="object"><a>1</a></json>',
      'application/json',
      '{"a":"1"}',
    ],
    ['declare option output:method "basex"; 1, 2', 'text/plain', '1\n2'],
    ['declare option output:csv "header=yes"; <a/>', 'application/xml', '<a/>'],
  ])('%s', async (query, mediaType, expected) => {
    const { text, headers } = await server.post('/v1/eval', query);
    expect([text, headers.get('content-type')]).toEqual([expected, `${mediaType}; charset=utf-8`]);
  });

  test("give way to the request's method", async () => {
    const { text } = await server.post('/v1/eval', {
      query: CSV + TABLE,
      output: { method: 'xml' },
    });
    expect(text).toBe(TABLE);
  });
});

test('an empty query body may stand for an update', async () => {
  for (const query of ['()', 'xquery:eval-update("if (1) then () else error()")']) {
    expect((await server.post('/v1/eval-update', { query })).body.updated).toEqual([]);
  }
});

test('doc takes the name of a database with one document', async () => {
  await server.putFile('atlas/world.xml', '<world/>');
  await server.putFile('atlas/notes.txt', 'not a document');
  await server.post('/v1/eval-update', 'insert node <land/> into doc("atlas")/world');
  expect(await server.values('doc("atlas"), doc("atlas") is db:open("atlas")')).toEqual([
    '<world><land/></world>',
    'true',
  ]);
  await server.putFile('atlas/moon.xml', '<moon/>');
  expect(await server.values('doc-available("atlas")')).toEqual(['false']);
});

test('prof:void evaluates its argument and drops the result', async () => {
  const { body } = await server.post('/v1/eval', { query: 'prof:void(trace(1, "seen"))' });
  expect([body.items, body.trace]).toEqual([[], [expect.stringContaining('seen')]]);
});

test('a collation may be its parameters alone', async () => {
  const ordered = 'for $word in ("z", "ä") order by $word collation "?lang=de" return $word';
  expect(await server.values(`${ordered}, sort(("ä", "z"), "?lang=sv")`)).toEqual([
    'ä',
    'z',
    'z',
    'ä',
  ]);
});

test('a URL is not available, rather than an error', async () => {
  const query = '"https://example.com/a.xml" ! (doc-available(.), unparsed-text-available(.))';
  expect(await server.values(query)).toEqual(['false', 'false']);
});
