import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterAll, beforeAll, describe, expect, test, vi } from 'vitest';
import { PERMISSIONS } from '../../lib/contract/permission.ts';
import { moduleFunctions } from '../../lib/modules/index.ts';
import { standardFunctions } from '../../lib/xquery/functions/standard.ts';
import { SCHEMAS } from '../support/schemas-of-a.ts';
import { apiAt, startTestServer } from '../support/server.ts';
import type { TestServer } from '../support/server.ts';

const listener = createServer((_request, response) => response.end()).listen(0, '127.0.0.1');
await once(listener, 'listening');
const listenerHost = `127.0.0.1:${listener.address().port}`;

const ofJobs = (prefix: string, stop: string) => [
  `${prefix}:eval("1", (), map { "start": "P1D" })`,
  ...['result', 'finished', 'wait', stop, 'list-details', 'bindings'].map(
    (name) => `${prefix}:${name}("none")`,
  ),
  `${prefix}:list()`,
];

/** A call of each function that has an effect, under the least permission that it needs. */
const READING = {
  read: [
    'fn:doc("/shop/a.xml")',
    'fn:doc-available("/shop/a.xml")',
    'fn:collection("/shop")',
    'fn:uri-collection("/shop")',
    'fn:unparsed-text("/one.xq")',
    'fn:unparsed-text-lines("/one.xq")',
    'fn:unparsed-text-available("/one.xq")',
    'fn:json-doc("/one.xq")',
    ...['binary', 'text', 'content-type', 'doc', 'xml'].map(
      (name) => `fetch:${name}("/shop/a.xml")`,
    ),
    'json:doc("/one.xq")',
    'csv:doc("/one.xq")',
    'fn:load-xquery-module("urn:library", map { "location-hints": "/library.xqm" })',
    ...['entries', 'options', 'extract-text', 'extract-binary'].map(
      (name) => `archive:${name}("/a.zip")`,
    ),
    'archive:update("/a.zip", "b", "")',
    'archive:delete("/a.zip", "a")',
    'archive:create-from("/shop")',
    'db:get("shop")',
    'db:open("shop")',
    'db:list()',
    'db:exists("shop")',
    'db:list-details("shop")',
    ...['info', 'property-map', 'inspect'].map((name) => `db:${name}("plain")`),
    ...['property', 'text', 'attribute', 'token'].map((name) => `db:${name}("plain", "name")`),
    ...['text-range', 'attribute-range'].map((name) => `db:${name}("plain", "a", "b")`),
    ...['get-pre', 'get-id', 'open-pre', 'open-id'].map((name) => `db:${name}("plain", 0)`),
    ...['node-pre', 'node-id'].map((name) => `db:${name}(doc("/plain/a.xml"))`),
    ...['search', 'tokens'].map((name) => `ft:${name}("plain", "a")`),
    'html:doc("/shop/a.xml")',
    'xqless:records("/shop/a.xml", "/*")',
    'fn:transform(map { "stylesheet-location": "/simple.xsl", "source-node": <a/> })',
    ...['', '-text', '-report'].map((kind) => `xslt:transform${kind}(<a/>, "/simple.xsl")`),
    'validate:check("/plain/a.xml", "/a.xsd")',
    ...Object.entries({ xsd: 'xsd', dtd: 'dtd', rng: 'rng', schematron: 'sch' }).flatMap(
      ([name, ending]) =>
        ['', '-info', '-report'].map((form) => `validate:${name}${form}(<a/>, "/a.${ending}")`),
    ),
    ...['dir', 'type', 'is-xml', 'is-raw', 'content-type', 'get-binary', 'retrieve'].map(
      (name) => `db:${name}("shop", "a.xml")`,
    ),
    ...[
      'exists',
      'is-dir',
      'is-file',
      'last-modified',
      'size',
      'read-binary',
      'read-text',
      'read-text-lines',
      'resolve-path',
      'path-to-native',
      'path-to-uri',
    ].map((name) => `file:${name}("shop/a.xml")`),
    ...['list', 'children', 'descendants'].map((name) => `file:${name}("shop")`),
    'xquery:invoke("/one.xq")',
    'xquery:parse-uri("/one.xq")',
    ...['functions', 'module', 'xqdoc'].map((name) => `inspect:${name}("/library.xqm")`),
    'xquery:eval(xs:anyURI("/one.xq"))',
    `xquery:eval('import module namespace l = "urn:library" at "/library.xqm"; 1')`,
    ...ofJobs('jobs', 'stop'),
    ...ofJobs('job', 'remove'),
    'jobs:invoke("/one.xq", (), map { "start": "P1D" })',
    'jobs:ids()',
    'job:execute("1")',
  ],
  // These are no updating expressions, so they stand among the reading calls.
  write: [
    ...['write', 'append'].flatMap((verb) => [
      ...['', '-text', '-text-lines'].map((kind) => `file:${verb}${kind}("out/a.txt", "a")`),
      `file:${verb}-binary("out/a.txt", xs:hexBinary("00"))`,
    ]),
    'file:copy("one.xq", "out/b.txt")',
    'file:move("out/b.txt", "out/c.txt")',
    'file:delete("out/c.txt")',
    'file:create-dir("out/d")',
    'file:create-temp-dir()',
    'file:create-temp-file()',
    'jobs:eval("1", (), map { "start": "P1D", "target": "a.txt" })',
    'archive:write("/b.zip", "a", "")',
    'archive:refresh("/a.zip", "a", "")',
    'archive:extract-to("/unpacked", "/a.zip")',
  ],
  admin: [
    'archive:extract-to("/unpacked", archive:create("a.xq", "1"))',
    'jobs:eval("1", (), map { "start": "P1D", "target": "a.xq" })',
    'file:write-text("out.xq", "1")',
    'file:copy("shop/a.xml", "out.XQM")',
    'file:move("kept.xq", "out/module.txt")',
    'file:copy("one.xq", "kept.xq")',
    'file:delete("scripts", true())',
    'file:copy("one.xq", "scripts/")',
    `http:send-request(<http:request method="GET"/>, "http://${listenerHost}/")`,
    `fetch:text("http://${listenerHost}/")`,
    `csv:doc("http://${listenerHost}/")`,
    'jobs:services()',
    'job:services()',
    'jobs:eval("1", (), map { "start": "P1D", "service": true(), "id": "service" })',
  ],
};
const UPDATING = {
  write: [
    'fn:put(<a/>, "/put.xml")',
    'delete node doc("/shop/a.xml")/a/@none, rename node doc("/shop/a.xml")/* as "a" || prof:current-ns()',
    'db:add("shop", <a/>, prof:current-ns() || ".xml")',
    'db:put("shop", <a/>, "b.xml")',
    'db:replace("shop", "b.xml", <a/>)',
    'db:put("shop", <a/>, "c.xml"), db:delete("shop", "b.xml")',
    'db:put-binary("shop", "a", "a.bin"), db:store("shop", "b.bin", "b")',
    'db:rename("shop", "a.bin", prof:current-ns() || ".bin")',
    'db:export("plain", "exported")',
    'db:optimize("plain")',
    'db:flush("plain")',
    'xquery:invoke-update("/put.xq")',
  ],
  create: [
    'db:create("new", <a/>, "a.xml")',
    'db:drop("new")',
    'db:copy("plain", "copied")',
    'db:alter("copied", "altered")',
  ],
  admin: [
    'fn:put(<a/>, "/put.xqy")',
    'db:put("shop", <a/>, "a.xq")',
    'db:put-binary("shop", "1", "b.xq")',
    'db:rename("shop", "b.bin", prof:current-ns() || ".xq")',
    'db:export("code", "exported")',
  ],
};

const listed = (table: object) =>
  Object.entries(table).flatMap(([needed, calls]) => calls.map((call) => ({ needed, call })));
const [reading, updating] = [listed(READING), listed(UPDATING)];
const attempt = (call: string, index: number) =>
  `try { if (count(${call}) >= 0) then ${index} else () } catch xquery:permission { } catch jobs:unknown { ${index} }`;

/** The first gives the numbers of the reading calls that were allowed. Each other is one update. */
const QUERIES = [
  `string-join((${reading.map(({ call }, index) => attempt(call, index)).join(',\n')}), " ")`,
  ...updating.map(({ call }) => call),
];

let server: TestServer;
const callers = {};
beforeAll(async () => {
  server = await startTestServer({
    auth: true,
    adminToken: 'first',
    settings: { allowedHosts: [listenerHost] },
  });
  for (const permission of PERMISSIONS) {
    const { token } = (await server.post('/v1/tokens', { name: permission, permission })).body;
    callers[permission] = apiAt(server.url, token);
  }
  await server.putFile('shop/a.xml', '<a/>');
  await server.post('/v1/eval', { query: 'archive:write("a.zip", "a", "")' });
  await server.putFile('plain/a.xml', '<a/>');
  await server.putFile(
    'simple.xsl',
    '<a xsl:version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"/>',
  );
  for (const [ending, text] of Object.entries(SCHEMAS)) await server.putFile(`a.${ending}`, text);
  await server.putFile('code/a.xq', '1');
  for (const path of ['one.xq', 'kept.xq', 'scripts/one.xq']) await server.putFile(path, '1');
  await server.putFile('put.xq', 'put(<a/>, "put.xml")');
  await server.putFile(
    'library.xqm',
    'module namespace l = "urn:library"; declare variable $l:a := 1;',
  );
  for (const [index, query] of QUERIES.entries()) {
    await server.putFile(`queries/${index}.xq`, query);
    const annotations = `${index > 0 ? '%updating' : ''} %rest:path("/${index}")`;
    await server.putFile(
      `app/${index}.xq`,
      `declare ${annotations} function local:f() { ${query} }; ()`,
    );
  }
});
afterAll(() => Promise.all([server.close(), once(listener.close(), 'close')]));

const nested = (index: number) => (index > 0 ? 'eval-update' : 'eval');

/** Each runs `QUERIES[index]` with the permission `held`. */
const WAYS = {
  'a request': (held, index) =>
    callers[held].post(`/v1/${nested(index)}`, { query: QUERIES[index] }),
  'xquery:eval': (held, index) =>
    server.post(`/v1/${nested(index)}`, {
      query: `declare variable $q external; xquery:${nested(index)}($q, (), map { "permission": "${held}" })`,
      bindings: { q: QUERIES[index] },
    }),
  'fork-join': (held) =>
    server.post('/v1/eval', {
      query: `declare variable $q external;
        xquery:fork-join((xquery:eval($q, (), map { "permission": "${held}" }), function() { }))`,
      bindings: { q: `function() { ${QUERIES[0]} }` },
    }),
  async 'a job'(held, index) {
    const started = await callers[held].post('/v1/jobs', { query: QUERIES[index] });
    return started.status === 202
      ? callers[held].get(`/v1/jobs/${started.body.id}/result?wait=20`)
      : started;
  },
  async 'a trigger'(held, index) {
    const id = `${held}-${index}`;
    const trigger = {
      prefix: `in/${id}/`,
      uri: `queries/${index}.xq`,
      options: { permission: held },
    };
    const stored = await server.send('PUT', `/v1/triggers/${id}`, trigger);
    if (stored.status >= 300) return stored;
    await server.putFile(`in/${id}/a.xml`, '<a/>');
    const started = async () =>
      (await server.get('/v1/jobs')).body.jobs.find((job) => job.trigger === id);
    const job = await vi.waitUntil(started, { timeout: 20_000, interval: 10 });
    return server.get(`/v1/jobs/${job.id}/result?wait=20`);
  },
  RESTXQ: (held, index) => callers[held].get(`/app/${index}`),
};

test('the tables call every function that declares a permission', () => {
  const calls = QUERIES.join();
  const missing = [...standardFunctions, ...moduleFunctions]
    .filter(
      ({ permission, signature }) => permission && !calls.includes(signature.replace(/\(.*/s, '(')),
    )
    .map(({ signature }) => signature);
  expect(missing).toEqual([]);
});

describe.each(Object.keys(WAYS))('through %s', (way) => {
  test.each(PERMISSIONS)('%s allows what it should, and no more', async (held) => {
    async function run(index: number) {
      const answer = await WAYS[way](held, index);
      if (answer.status !== 403 && answer.status >= 300)
        throw new Error(`${QUERIES[index]}: ${answer.text}`);
      return answer.status === 403 ? undefined : (answer.body?.items?.[0]?.value ?? answer.text);
    }
    const numbers = (await run(0))?.match(/\d+/g) ?? [];
    const allowed = numbers.map((number) => reading[number]);
    // Branches cannot update.
    const updates = way === 'fork-join' ? [] : updating;
    for (const [index, update] of updates.entries()) {
      if ((await run(index + 1)) !== undefined) allowed.push(update);
    }
    const isEnough = ({ needed }) => PERMISSIONS.indexOf(held) >= PERMISSIONS.indexOf(needed);
    expect(allowed).toEqual([...reading, ...updates].filter(isEnough));
  });
});

describe('a stylesheet', () => {
  const sheet = (body: string) =>
    `<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">${body}</xsl:stylesheet>`;
  const starting = (body: string) =>
    sheet(`<xsl:template name="xsl:initial-template">${body}</xsl:template>`);
  const send = (held: string, route: string, query: string) =>
    callers[held].post(`/v1/${route}`, { query, options: { language: 'xslt' } });

  test.each([
    ['read', 'eval', starting(`<xsl:sequence select="doc('shop/a.xml')"/>`)],
    ['read', 'eval', sheet('<xsl:import href="start.xsl"/>')],
    [
      'write',
      'eval-update',
      starting('<xsl:result-document href="made.xml"><a/></xsl:result-document>'),
    ],
    [
      undefined,
      'eval-update',
      starting('<xsl:result-document href="made.xq"><a/></xsl:result-document>'),
    ],
  ])('needs %s at %s: %s', async (needed, route, text) => {
    await callers['write'].putFile('start.xsl', starting('<a/>'));
    // From the top, so that the others meet what the admin has left in the cache.
    for (const held of [...PERMISSIONS].reverse()) {
      const isEnough = needed && PERMISSIONS.indexOf(held) >= PERMISSIONS.indexOf(needed);
      expect((await send(held, route, text)).status, held).toBe(isEnough ? 200 : 403);
    }
  });

  test.each([
    'file:write-text("escaped.txt", "a")',
    `http:send-request(<http:request method="GET"/>, "http://${listenerHost}/")`,
    'xquery:eval("1", (), map { "permission": "admin" })',
  ])('cannot do %s through a module, even for an admin', async (call) => {
    await server.putFile(
      'strong.xqm',
      `module namespace s = "urn:s"; declare function s:f() { ${call} };`,
    );
    const load = `load-xquery-module('urn:s', map { 'location-hints': '/strong.xqm' })`;
    const text = starting(`<xsl:sequence select="${load}?functions?*?0()"/>`);
    const { status, body } = await send('admin', 'eval-update', text);
    expect(status).toBeGreaterThanOrEqual(400);
    expect(body.code).toMatch(/^(xquery:permission|err:FOQM0003)$/);
  });
});

describe('an update needs the permission of the code that asks for it, whoever calls that code', () => {
  const MODULE = `module namespace u = "urn:u";
    declare function u:empty() { %updating function($node) { delete node $node } };`;
  const SHEET = `<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
    <xsl:variable name="empty" select="load-xquery-module('urn:u', map { 'location-hints': '/updater.xqm' })?functions?*?0()"/>
    <xsl:template name="xsl:initial-template">
      <xsl:sequence select="$empty"/>
    </xsl:template>
  </xsl:stylesheet>`;
  const fromStylesheet =
    'transform(map { "stylesheet-location": "/updater.xsl", "delivery-format": "raw" })?output';
  const asWriter = 'map { "permission": "write" }';

  test.each([
    `update:apply(xquery:eval("put#2", (), ${asWriter}), [<a/>, "/planted.xq"])`,
    `xquery:eval-update("update:output(put#2)", (), ${asWriter}),
     update:apply(update:cache(true()), [<a/>, "/planted.xq"])`,
    `update:apply(${fromStylesheet}, [doc("/guarded.xml")/*/*])`,
  ])('%s', async (query) => {
    await server.putFile('guarded.xml', '<a><b/></a>');
    await server.putFile('updater.xqm', MODULE);
    await server.putFile('updater.xsl', SHEET);
    const { body } = await callers['admin'].post('/v1/eval-update', { query });
    expect(body).toMatchObject({ status: 403, code: 'xquery:permission' });
    expect((await server.get('/v1/files/guarded.xml')).text).toBe('<a><b/></a>');
    expect((await server.get('/v1/files/planted.xq')).status).toBe(404);
  });
});
