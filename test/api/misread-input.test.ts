import { truncateSync, writeFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { problemOf } from '../modules/support.ts';
import { startTestServer, type TestServer } from '../support/server.ts';

let server: TestServer;
beforeAll(async () => {
  server = await startTestServer();
});
afterAll(() => server.close());

const place = (name: string, content: string | Uint8Array) =>
  writeFileSync(`${server.data}/files/${name}`, content);
const update = (query: string) => server.post('/v1/eval-update', { query });

describe('XML 1.1', () => {
  const report = '<?xml version="1.1"?>\n<t n="1" a="&#x7;"><f>&#x1B;[31mred</f></t>';

  test('references to control characters are read, returned and written back', async () => {
    expect((await server.putFile('report.xml', report)).status).toBe(201);
    expect(await server.values(`doc('report.xml')//f ! (., string())`)).toEqual([
      '<f>&#x1B;[31mred</f>',
      '\x1b[31mred',
    ]);
    await update(`replace value of node doc('report.xml')/t/@n with 2`);
    expect((await server.get('/v1/files/report.xml')).text).toBe(report.replace('"1"', '"2"'));
  });

  test('a node that holds one passes through a job', async () => {
    const query = `let $id := jobs:eval("doc('report.xml')//f", (), map { 'cache': true() })
      return (jobs:wait($id), jobs:result($id))`;
    expect(await server.values(query)).toEqual(['<f>&#x1B;[31mred</f>']);
  });

  test('they may stand in an entity, and are serialized as version 1.1 alone', async () => {
    place('entity.xml', '<?xml version="1.1"?><!DOCTYPE a [<!ENTITY e "&#27;">]><a>&e;</a>');
    expect(await server.values(`serialize(doc('entity.xml'), map { 'version': '1.1' })`)).toEqual([
      '<a>&#x1B;</a>',
    ]);
    expect((await problemOf(server, `serialize(doc('entity.xml'))`)).detail).toContain('1.1');
    expect((await update(`put(<b>{ doc('entity.xml') }</b>, 'b.xml')`)).status).toBe(422);
  });

  test.each([
    ['<a>&#x1b;</a>', 'version="1.1"'],
    ['<?xml version="1.1"?><a>&#0;</a>', 'U+0000'],
    ['<?xml version="1.1"?><a>\x1b</a>', 'U+001B'],
  ])('%j is refused', async (xml, words) => {
    expect((await server.putFile('refused.xml', xml)).body.detail).toContain(words);
  });
});

test.each([
  [
    `parse-json('[12345678, 1700000000000, 1234567.5, 0.5, -0]')`,
    '[12345678,1700000000000,1234567.5,0.5,-0]',
  ],
  [`[xs:float(12345678), 1e21, 1e-7]`, '[12345678,1.0E21,1.0E-7]'],
])('JSON writes %s without a needless exponent', async (value, json) => {
  expect(await server.values(`serialize(${value}, map { 'method': 'json' })`)).toEqual([json]);
});

test('json:serialize does the same, and xml-to-json what its specification says', async () => {
  const query = `json:serialize(parse-json('[12345678]'), map { 'format': 'xquery', 'indent': false() }),
    json:serialize(json-to-xml('[12345678]'), map { 'format': 'basic', 'indent': false() }),
    xml-to-json(json-to-xml('[12345678]'))`;
  expect(await server.values(query)).toEqual(['[12345678]', '[12345678]', '[1.2345678E7]']);
});

test.each([
  ['sep=;&#13;&#10;a;b,c', '', 'a|b,c', undefined],
  ['&#xFEFF;"sep=|"&#10;a|b', '', 'a|b', undefined],
  ['sep=;&#10;a;b', `'separator': ';'`, 'a|b', undefined],
  ['sep=;&#10;a,b', `'separator': ','`, 'sep=;|a|b', undefined],
  ['a;b&#10;1,5;2', '', 'a;b|1|5;2', 'semicolon'],
  ['a&#9;b', '', 'a\tb', 'tab'],
  ['a;b', `'separator': 'comma'`, 'a;b', undefined],
  ['a;b,c', '', 'a;b|c', undefined],
])('the CSV %s with {%s} has its separator found or questioned', async (text, map, cells, name) => {
  const query = `string-join(csv:parse('${text}', map { ${map} })//entry, '|')`;
  const { items, warnings } = (await server.post('/v1/eval', { query })).body;
  expect([items[0].value, warnings]).toEqual([
    cells,
    name && [{ code: 'xqless:separator', detail: expect.stringContaining(`"${name}"`) }],
  ]);
});

test('a copied folder does not report a file as left out that it has copied', async () => {
  await server.putFile('notes/README', 'plain text');
  const { body } = await update(`db:create('copies', 'notes')`);
  expect([body.updated, body.warnings]).toEqual([['copies/README'], undefined]);
});

test.each([
  ['a,b&#10;1,"x&#10;2,y&#10;', 'line 2, column 3'],
  ['a&#13;&#10;"b""', 'line 2, column 1'],
  ['1,"x&#10;2,"y"&#10;3,z', 'line 1, column 3'],
])('the CSV %s has a quote that is never closed', async (text, words) => {
  const problem = await problemOf(server, `csv:parse('${text}')`);
  expect(problem).toMatchObject({ code: 'csv:parse', detail: expect.stringContaining(words) });
});

describe('a message names the cause', () => {
  const binary = (head: string) => Buffer.from(`${head}\x00\x00\x08\x00\xe9\xff\x01`, 'latin1');

  test.each([
    ['ZIP', binary('PK\x03\x04\x14')],
    ['a PDF file', Buffer.from('%PDF-1.7\n%\xe2\xe3\xcf\xd3\n', 'latin1')],
    ['a PNG image', binary('\x89PNG\r\n\x1a\n')],
    ['bzip2', binary('BZh91AY&SY')],
    ['a TAR archive', gzipSync(Buffer.from('a.xml'.padEnd(257, '\0') + 'ustar\x0000\0<a/>'))],
    ['JSON', '{"a": 1}'],
    ['several documents', '<?xml version="1.0"?>\n<a/>\n<?xml version="1.0"?>\n<a/>'],
    ['several documents', '<a/>\n\ufeff<?xml version="1.0"?><a/>'],
    ['several documents', '<!DOCTYPE a><a/><!DOCTYPE a><a/>'],
    ['several documents', '<a/>\n<a/>'],
  ])('%s as a document', async (words, content) => {
    place('odd.xml', content);
    const { code, detail } = await problemOf(server, `doc('odd.xml')`);
    expect([code, detail]).toEqual(['err:FODC0002', expect.stringContaining(words)]);
    expect((await server.putFile('odd.xml', content)).body.detail).toContain(words);
  });

  test('a file over 2 GiB, under a limit that would allow it', async () => {
    const roomy = await startTestServer({ settings: { documentMegabytes: 4096 } });
    onTestFinished(() => roomy.close());
    writeFileSync(`${roomy.data}/files/huge.xml`, '');
    truncateSync(`${roomy.data}/files/huge.xml`, 2 ** 31 + 1);
    const { status, detail } = await problemOf(roomy, `doc('huge.xml')`);
    expect([status, detail]).toEqual([413, expect.stringContaining('huge.xml is over 2 GiB')]);
    const download = await fetch(`${roomy.url}/v1/files/huge.xml`);
    await download.body?.cancel();
    expect([download.status, download.headers.get('content-length')]).toEqual([200, '2147483649']);
  });

  test('a ZIP as text', async () => {
    place('book.csv', binary('PK\x03\x04\x14'));
    expect((await problemOf(server, `unparsed-text('book.csv')`)).detail).toContain('ZIP');
  });

  test('an 8-bit file that declares UTF-16, as text', async () => {
    place('u16.xml', '<?xml version="1.0" encoding="utf-16"?>\r\n<Town>Köln</Town>');
    const { code, detail } = await problemOf(server, `unparsed-text('u16.xml')`);
    expect([code, detail]).toEqual(['err:FOUT1190', expect.stringContaining('"utf-16"')]);
    expect(await server.values(`contains(unparsed-text('u16.xml', 'utf-8'), 'Köln')`)).toEqual([
      'true',
    ]);
  });

  test.each([
    ['insert <lid/> into (/box)[1]', 'insert node'],
    ['insert <lid size="2">x</lid> as first into (/box)[1]', 'insert node'],
    ['insert attribute a { 1 } into (/box)[1]', 'insert node'],
    ['insert (<a/>, <b/>) after (/box/n)[1]', 'insert node'],
    ['insert sql:variable("@x") into (/box)[1]', 'insert node'],
    ['if (1) then insert text { "a" } into /a else ()', 'insert node'],
    ['delete /a/b', 'delete node'],
    ['delete //b[1]', 'delete node'],
    ['delete (/a/b)[1]', 'delete node'],
    ['delete $a/b', 'delete node'],
    ['replace value of (/a/@b)[1] with 2', 'replace value of node'],
    ['replace /a/b with <c/>', 'replace node'],
    ['rename /a/b as "c"', 'rename node'],
    ['import module namespace functx = "http://www.functx.com"; functx:trim("a")', 'repo/'],
    ['functx:trim("a")', 'repo/'],
    ['import module namespace f = "http://www.functx.com" at "functx.xqm"; 1', 'repo/'],
  ])('%s', async (query, words) => {
    expect((await problemOf(server, query, {}, '/v1/eval-update')).detail).toContain(words);
  });

  test("an element's prefix needs a declaration, even if BaseX has such a module", async () => {
    const { detail } = await problemOf(server, '<a/>/geo:point');
    expect(detail).toContain('declare namespace geo');
    expect(detail).not.toContain('module');
  });

  test('elements may still be named like the keywords of updates', async () => {
    const query = `<r><delete><a>1</a></delete><insert>2</insert></r> ! (delete /a, insert < 3)`;
    expect(await server.values(query)).toEqual(['<a>1</a>', 'true']);
  });

  test.each([
    'proc:system("ls")',
    'cache:get("a")',
    '"a" => proc:system()',
    'proc:system #1',
    'declare %ws:connect("/") function local:f() { 1 }; 1',
  ])('%s is not mended by a declaration', async (query) => {
    const { detail } = await problemOf(server, query);
    expect(detail).toContain('module is not available');
    expect(detail).not.toContain('declare namespace');
  });
});
