import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startTestServer } from '../support/server.ts';
import type { TestServer } from '../support/server.ts';

const SHOP =
  '<shop><item id="1" price="1.10">Tee</item><item id="2" price="-2">=Käse, "alt"</item><item id="3"/></shop>';
const context = { type: 'file', value: 'data/shop.xml' };

let server: TestServer;
beforeAll(async () => {
  server = await startTestServer();
  await server.putFile('data/shop.xml', SHOP);
  await server.putFile(
    'lib/math.xqm',
    'module namespace m = "math"; declare function m:scale($n) { $n * 2 };',
  );
  await server.putFile(
    'reports/count.xq',
    `import module namespace m = "math" at "../lib/math.xqm";
     declare variable $extra as xs:integer* external := 0;
     m:scale(count(//item) + count(doc("../data/shop.xml")/shop)) + sum($extra)`,
  );
});
afterAll(() => server.close());

test('the option strict reaches imports, nested queries and rows, whatever is cached', async () => {
  await server.putFile('lib/new.xqm', 'module namespace n = "n"; declare variable $n:a := 0x10;');
  for (const [route, body] of [
    ['eval', { query: '0x10' }],
    ['parse', { query: '0x10' }],
    ['eval', { query: 'import module namespace n = "n" at "lib/new.xqm"; $n:a' }],
    ['eval', { query: 'xquery:eval("0x10")' }],
    ['rows', { rows: '1', columns: { a: '0x10' } }],
  ] as const) {
    expect((await server.post(`/v1/${route}`, body)).status).toBe(200);
    const refused = await server.post(`/v1/${route}`, { ...body, options: { strict: true } });
    expect(refused.body.detail).toContain('A hexadecimal or binary number is an extension');
  }
});

describe.each(['native', 'fontoxpath'])('the engine %s', (engine) => {
  const options = { engine };
  const post = (route: string, body: object) => server.post(`/v1/${route}`, { options, ...body });
  const echo = async (value: unknown, type = 'item()*') =>
    (
      await post('eval', {
        query: `declare variable $v as ${type} external; $v`,
        bindings: { $v: value },
      })
    ).body;
  const integer = (value: string) => ({ type: 'xs:integer', value });

  test('answers with typed items, and says which engine ran', async () => {
    expect((await post('eval', { query: '1+3' })).body).toEqual({
      items: [integer('4')],
      stats: { engine, milliseconds: expect.any(Number), storage: { requests: 0, bytes: 0 } },
    });
  });

  test('takes back every item that it gives', async () => {
    const items = [
      { type: 'xs:decimal', value: '3.3' },
      { type: 'xs:date', value: '2024-02-29' },
      { type: 'xs:string', value: '"); error() (: \r ü 😀' },
      { type: 'xs:QName', value: 'p:a', namespace: 'urn:p' },
      { type: 'element()', value: '<a b="1">&lt;</a>' },
      { type: 'document-node()', value: '<!--c--><a/>' },
      { type: 'comment()', value: '<!--c-->' },
      { type: 'processing-instruction()', value: '<?p d?>' },
      { type: 'text()', value: 'a < b' },
      { type: 'attribute()', value: '1', name: 'p:b', namespace: 'urn:p' },
      { type: 'map(*)', entries: [{ key: integer('1'), value: [integer('2'), integer('3')] }] },
      { type: 'array(*)', members: [[], [{ type: 'array(*)', members: [] }]] },
    ];
    expect((await echo(items)).items).toEqual(items);
  });

  test('reads shorthands, and casts to the declared type', async () => {
    const { items } = await echo([1, [1.5, null], true, 's', { type: 'json', value: { a: 1 } }]);
    expect(items.map((item) => item.type)).toEqual([
      'xs:integer',
      'xs:double',
      'xs:boolean',
      'xs:string',
      'map(*)',
    ]);
    expect((await echo('2024-02-29', 'xs:date')).items).toEqual([
      { type: 'xs:date', value: '2024-02-29' },
    ]);
    expect((await echo('soon', 'xs:date')).code).toBe('err:FORG0001');
    const query = 'declare namespace p = "urn:p"; declare variable $p:n external; $p:n + .';
    expect(
      await server.values(query, { options, bindings: { '{urn:p}n': 1 }, context: 2 }),
    ).toEqual(['3']);
  });

  test('declares bound variables only when asked to', async () => {
    const body = { query: '$n + 1', bindings: { n: 1 } };
    expect((await post('eval', body)).body.code).toBe('err:XPST0008');
    expect(
      (await post('eval', { ...body, options: { engine, autodeclare: true } })).body.items,
    ).toEqual([integer('2')]);
  });

  test('invokes a stored module, which finds libraries and documents beside it', async () => {
    const body = { uri: 'reports/count.xq', context, bindings: { extra: '100' } };
    expect((await post('invoke', body)).body.items).toEqual([integer('108')]);
  });

  test('sees a changed library, and keeps it from queries that do not import it', async () => {
    const query = `import module namespace v = "v" at "${engine}.xqm"; v:version()`;
    for (const version of ['1', '2']) {
      await server.putFile(
        `${engine}.xqm`,
        `module namespace v = "v"; declare function v:version() { ${version} };`,
      );
      expect(await server.values(query, { options })).toEqual([version]);
    }
    expect(
      (await post('eval', { query: 'import module namespace v = "v"; v:version()' })).status,
    ).toBe(400);
    expect((await post('eval', { query, options: { engine, permission: 'none' } })).status).toBe(
      403,
    );
  });

  test.each([
    ['xml', '<a>&lt;</a>', '<a>&lt;</a>', 'application/xml'],
    ['text', '<a>&lt;</a>', '<', 'text/plain'],
    ['json', 'map { "a": [1, "x"] }', '{"a":[1,"x"]}', 'application/json'],
    ['csv', 'map { "a": 1 }, map { "b": "x,y" }', 'a,b\r\n1,\r\n,"x,y"\r\n', 'text/csv'],
    ['csv', '<csv><record><a>1</a><b>2</b></record></csv>', 'a,b\r\n1,2\r\n', 'text/csv'],
    ['csv', '[1, 2], [3, 4]', '1,2\r\n3,4\r\n', 'text/csv'],
  ])('serializes as %s: %s', async (method, query, expected, mediaType) => {
    const { text, headers } = await post('eval', { query, output: { method } });
    expect([text, headers.get('content-type')]).toEqual([expected, `${mediaType}; charset=utf-8`]);
  });

  test('gives rows as JSON and as CSV that a spreadsheet will not run', async () => {
    const body = {
      context,
      bindings: { element: 'item', attribute: 'price' },
      rows: '//*[local-name() = $element]',
      columns: { Price: '@*[local-name() = $attribute]', Name: 'text()' },
    };
    expect((await post('rows', body)).body.rows).toEqual([
      { Price: '1.10', Name: 'Tee' },
      { Price: '-2', Name: '=Käse, "alt"' },
      { Price: null, Name: null },
    ]);
    expect((await post('rows', { ...body, output: { method: 'csv' } })).text).toBe(
      `Price,Name\r\n1.10,Tee\r\n-2,"'=Käse, ""alt"""\r\n,\r\n`,
    );
    const output = { method: 'csv', 'escape-formulas': false, header: false, separator: 'tab' };
    expect((await post('rows', { ...body, output })).text).toContain('\r\n-2\t"=Käse');
    expect((await post('rows', { ...body, columns: { All: '@*' } })).body).toMatchObject({
      status: 422,
      detail: expect.stringContaining('Row 1, column "All"'),
    });
  });

  test('gives rows their namespaces and positions', async () => {
    const { body } = await post('rows', {
      context: { type: 'document-node()', value: '<a xmlns="urn:a"><b><c>x</c></b><b/></a>' },
      namespaces: { n: 'urn:a' },
      rows: '//n:b',
      columns: { Row: 'position()', C: 'n:c' },
    });
    expect(body.rows).toEqual([
      { Row: '1', C: 'x' },
      { Row: '2', C: null },
    ]);
  });

  test('parses, and lists external variables', async () => {
    const query =
      'declare variable $a as xs:integer* external; declare variable $b external := 1; $a';
    expect((await post('parse', { query })).body).toMatchObject({
      items: [{ type: 'element()' }],
      updating: false,
      variables: [
        { name: 'a', type: 'xs:integer*', required: true },
        { name: 'b', required: false },
      ],
    });
  });

  test('shows generated code on request, to an admin, from the native engine', async () => {
    const parse = async (options) => (await post('parse', { query: '//item', options })).body;
    expect((await parse({ code: true })).code).toContain('function evaluate1() {');
    expect(await parse({})).not.toHaveProperty('code');
    expect(await parse({ code: true, permission: 'write' })).toMatchObject({
      status: 403,
      code: 'xquery:permission',
    });
    expect(await parse({ code: true, engine: 'fontoxpath' })).toMatchObject({
      status: 400,
      detail: expect.stringContaining('native engine'),
    });
  });

  test.each([
    ['1 +\n  )', { status: 400, code: 'err:XPST0003', line: expect.any(Number) }],
    ['1,\n  xs:integer("x")', { status: 422, code: 'err:FORG0001', line: 2, column: 3 }],
    ['function() { 1 }', { status: 422, code: 'err:FOTY0013' }],
    ['import module namespace a = "a" at "none.xqm"; 1', { status: 400, code: 'err:XQST0059' }],
  ])('reports the error of %j', async (query, problem) => {
    const { body, headers } = await post('eval', { query });
    expect(body).toMatchObject(problem);
    expect(headers.get('content-type')).toBe('application/problem+json');
  });

  test('names the module that an error is in', async () => {
    await server.putFile('bad.xq', '\n1 + "a"');
    expect((await post('invoke', { uri: 'bad.xq' })).body).toMatchObject({
      module: 'bad.xq',
      line: 2,
    });
  });

  const declared = (encoding: string) =>
    `<?xml version="1.0" encoding="${encoding}"?>\r\n<a>größe\r\n€</a>`;
  test.each([
    ['mark.xml', Buffer.from(`\ufeff${declared('UTF-8')}`)],
    ['utf16.xml', Buffer.from(`\ufeff${declared('UTF-16')}`, 'utf16le')],
    ['windows.xml', Buffer.from(declared('windows-1252').replace('€', '\x80'), 'latin1')],
    ['packed.xml.gz', gzipSync(declared('UTF-8'))],
  ])('reads %s like a plain file', async (path, bytes) => {
    await server.putFile(path, bytes);
    expect(await server.values(`string(doc("${path}"))`, { options })).toEqual(['größe\n€']);
  });
});

test.each([
  ['1+3', '4'],
  ['1, "a<b"', '1\na<b'],
  ['<a/>, <b/>', '<a/>\n<b/>'],
  ['<a b="1"/>/@b, [1]', 'b="1"\n[1]'],
  ['declare option output:method "json"; [1]', '[1]'],
  [Buffer.from('\ufeff"ü"', 'utf16le'), 'ü'],
  [Buffer.from('xquery version "3.1" encoding "ISO-8859-1"; "ü"', 'latin1'), 'ü'],
])('the plain query %s is answered as %j', async (query, expected) => {
  const headers = { 'content-type': 'application/x-www-form-urlencoded' };
  expect((await server.post('/v1/eval', query, headers)).text).toBe(expected);
});

test('a posted document is the context of a module, and URL parameters are its bindings', async () => {
  const route = '/v1/invoke/reports/count.xq';
  expect((await server.post(`${route}?extra=10&extra=20`, '<a><item/></a>')).text).toBe('34');
  expect((await server.post(route, '<a>\n<item></a>')).body).toMatchObject({
    status: 400,
    line: 2,
  });
});

test('the OpenAPI document describes the requests, and its references resolve', async () => {
  const { body, text } = await server.get('/v1/openapi.json');
  const { schema } = body.paths['/v1/eval'].post.requestBody.content['application/json'];
  expect(schema).toMatchObject({ required: ['query'], additionalProperties: false });
  expect(body.paths['/v1/files/{path}'].put.parameters).toMatchObject([
    { name: 'path', in: 'path' },
  ]);
  const ids = Object.values(body.paths)
    .flatMap(Object.values)
    .map((each) => each.operationId);
  expect(ids).toEqual([...new Set(ids)].filter(Boolean));
  expect(ids).toContain('getJobsByIdResult');
  const referenced = new Set(
    Array.from(text.matchAll(/#\/components\/schemas\/(\w+)/g), ([, name]) => name),
  );
  expect(Object.keys(body.components.schemas)).toEqual(
    expect.arrayContaining(['Item', ...referenced]),
  );
});
