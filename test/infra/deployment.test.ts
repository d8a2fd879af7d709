import { readFileSync } from 'node:fs';
import { zipSync } from 'fflate';
import { afterAll, afterEach, beforeAll, expect, test } from 'vitest';
import { allRoutes } from '../../lib/api/all-routes.ts';
import { smoke } from '../../lib/cli/smoke.ts';
import { XqlessClient } from '../../lib/client/index.ts';
import { fencesOf } from '../docs/page.ts';
import { until } from '../jobs/support.ts';
import { startCloud } from '../support/cloud/cloud.ts';
import type { Cloud } from '../support/cloud/cloud.ts';
import { isAllowed } from '../support/cloud/iam.ts';
import { BAD_ORDER, ORDER_SCHEMAS } from '../support/schemas.ts';
import { apiAt } from '../support/server.ts';
import { expectExactUploads } from '../support/uploads.ts';

let cloud: Cloud;
beforeAll(async () => {
  cloud = await startCloud({ limits: { snapshotMegabytes: 1 } });
});
afterEach(() => expect(cloud.failures.splice(0)).toEqual([]));
afterAll(() => cloud.close());

test("a new eval function reads and lists without the SDK's client", async () => {
  await cloud.putFile('first/a.xml', '<a>1</a>');
  const query = 'count((doc-available("none.xml")[.], collection("first/")/a))';
  expect((await cloud.post('/v1/eval', { query })).body.items).toMatchObject([{ value: '1' }]);
  await new XqlessClient(cloud).files.delete('first/a.xml');
  const calls = cloud.s3Calls.filter(({ role }) => /eval/.test(role));
  expect(new Set(calls.map(({ bySdk }) => bySdk))).toEqual(new Set([false]));
});

test('the bundles pass the smoke check within their policies, and it leaves nothing behind', async () => {
  const { steps, passed } = await smoke(cloud);
  expect(steps.filter((step) => step.error)).toEqual([]);
  expect(passed).toBe(true);
  expect(steps.map(({ name }) => name)).toEqual(
    expect.arrayContaining(['odd file name', 'Latin-1 document', 'trigger', 'deep recursion']),
  );
  expect((await cloud.get('/v1/files')).body.files).toEqual([]);
  expect((await cloud.get('/v1/tokens')).body.tokens).toEqual([]);
  expect((await cloud.get('/v1/triggers')).body.triggers).toEqual([]);
}, 120_000);

test('the smoke check fails at the first step that a wrong token spoils', async () => {
  const { steps, passed } = await smoke({ url: cloud.url, token: 'wrong' });
  expect(passed).toBe(false);
  expect(steps.map(({ name, error }) => [name, error])).toEqual([
    ['health', undefined],
    ['eval', expect.stringContaining('token')],
    ['clean up', undefined],
  ]);
});

test('the smoke check notices a document that is garbled on its way', async () => {
  const garbling = (url: URL, init: RequestInit) =>
    fetch(
      url,
      init.method === 'PUT'
        ? { ...init, body: Buffer.from(init.body as Uint8Array).toString() }
        : init,
    );
  const { steps } = await smoke({ url: cloud.url, token: cloud.token, fetch: garbling });
  expect(steps.filter(({ error }) => error).map(({ name }) => name)).toEqual(['Latin-1 document']);
  expect((await cloud.get('/v1/files')).body.files).toEqual([]);
});

test('the gateway has exactly the routes of the API, and each reaches its handler', async () => {
  // API Gateway takes no route that ends in a slash.
  const keys: string[] = cloud.resources('ApiGatewayV2::Route').map((route) => route.RouteKey);
  const routes = allRoutes.flatMap((route) =>
    route.method === 'GET' ? [route, { ...route, method: 'HEAD' }] : [route],
  );
  expect(keys.toSorted()).toEqual(
    routes
      .filter(({ path }) => path !== '/app/')
      .map(({ method, path }) => `${method} ${path}`)
      .toSorted(),
  );
  for (const { method, path, permission } of routes) {
    if (permission === 'open') continue;
    const { status } = await apiAt(cloud.url).send(method, path.replace(/\{.*?\}/g, 'x'));
    expect(`${method} ${path} ${status}`).toBe(`${method} ${path} 401`);
  }
  expect((await apiAt(cloud.url).get('/v1/openapi.json')).body.openapi).toBe('3.1.0');
});

test('bytes and Unicode paths pass the gateway unchanged', async () => {
  const latin1 = Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?><a>größe</a>', 'latin1');
  expect((await cloud.putFile('ü/a b+c.xml', latin1)).status).toBe(201);
  const response = await fetch(`${cloud.url}/v1/files/ü/a b+c.xml`, {
    headers: { authorization: `Bearer ${cloud.token}` },
  });
  expect(Buffer.from(await response.arrayBuffer())).toEqual(latin1);
  expect(await cloud.values('string(doc("ü/a b+c.xml"))')).toEqual(['größe']);
});

test('names with %, ? and # pass the gateway as they are', async () => {
  expect((await cloud.putFile('odd/a%41.txt', 'x')).body.path).toBe('odd/a%41.txt');
  const { files } = new XqlessClient({ url: cloud.url, token: cloud.token });
  const path = 'odd/why? 50% + #1.xml';
  await files.put(path, '<a>kept</a>');
  const listed = await Array.fromAsync(files.list('odd/'), (file) => file.path);
  expect(listed).toEqual(['odd/a%41.txt', path]);
  expect(Buffer.from((await files.get(path)).bytes).toString()).toBe('<a>kept</a>');
  expect(await cloud.values('uri-collection("odd") ! string(doc(.))')).toEqual(['kept']);
  await files.delete(path);
  await expect(files.get(path)).rejects.toMatchObject({ status: 404 });
});

test('the bundles validate, and run a stylesheet', async () => {
  for (const [path, text] of Object.entries(ORDER_SCHEMAS)) await cloud.putFile(`v/${path}`, text);
  const client = new XqlessClient({ url: cloud.url, token: cloud.token });
  const schemas = ['v/order.xsd', 'v/order.sch'];
  expect((await client.validate({ context: BAD_ORDER, schemas })).messages).toMatchObject([
    { schema: 'v/order.xsd', line: 2 },
    { schema: 'v/order.sch', line: 3, message: 'Kännchen is dear.' },
  ]);
  const headers = { 'content-type': 'application/xml' };
  const { body } = await cloud.post('/v1/validate/v/order.xsd', '<order/>', headers);
  expect(body).toEqual({ valid: true, messages: [] });

  const query = 'count(validate:xsd-info(., "v/order.xsd"))';
  const context = { type: 'document-node()', value: BAD_ORDER };
  const { id } = await client.jobs.create({ query, context, options: { cache: true } });
  expect((await client.jobs.result(id)).items).toEqual([{ type: 'xs:integer', value: '1' }]);

  await cloud.putFile(
    'v/count.xsl',
    '<p xsl:version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"><xsl:value-of select="count(//item)"/></p>',
  );
  expect((await client.transform('v/count.xsl', BAD_ORDER)).text()).toContain('<p>2</p>');
});

const LATIN_1 = Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?><a>größe</a>', 'latin1');

test.each([
  ['PUT /v1/files/garbled.xml', 'application/xml', LATIN_1],
  ['PUT /v1/files/garbled.xml', 'text/xml', Buffer.from('\ufeff<a/>', 'utf16le')],
  ['PUT /v1/files/garbled.csv', 'text/csv', Buffer.from('größe', 'latin1')],
  ['POST /v1/eval', 'text/plain; charset=ISO-8859-1', Buffer.from('"größe"', 'latin1')],
  ['POST /v1/eval', 'application/json', Buffer.from('{"query": "\'größe\'"}', 'latin1')],
  ['POST /v1/invoke/any.xq', 'application/xml', LATIN_1],
])('%s refuses a body of %s that the gateway has garbled', async (route, type, bytes) => {
  const [method, path] = route.split(' ');
  expect((await cloud.send(method, path, bytes, { 'content-type': type })).body).toMatchObject({
    status: 400,
    code: 'xqless:encoding',
    detail: expect.stringContaining('application/octet-stream'),
  });
  expect((await cloud.get('/v1/files?prefix=garbled')).body.files).toEqual([]);
});

test('a body that really has U+FFFD is taken, and the client sends any encoding whole', async () => {
  const stored = await cloud.putFile('whole/a.xml', '<a>\ufffd</a>', {
    'content-type': 'text/xml',
  });
  expect(stored.status).toBe(201);
  const client = new XqlessClient(cloud);
  const blob = new Blob([LATIN_1], { type: 'text/xml' });
  await client.files.put('whole/b.xml', blob);
  await client.files.put('whole/text.xq', 'string()');
  expect(await client.values('collection("whole") ! string(), "\ufffd"')).toEqual([
    '\ufffd',
    'größe',
    '\ufffd',
  ]);
  expect((await client.transform('whole/text.xq', blob)).text()).toBe('größe');
});

test('RESTXQ gets no garbled body, and its headers pass the gateway as UTF-8', async () => {
  await cloud.putFile(
    'app/echo.xqm',
    `module namespace m = "urn:echo";
     declare %rest:path("echo") %rest:POST("{$body}") function m:echo($body as element()) {
       <rest:response><http:response>
         <http:header name="X-Text" value="{$body}"/><http:header name="Set-Cookie" value="a={$body}"/>
       </http:response></rest:response>
     };`,
  );
  const post = (type) => cloud.post('/app/echo', LATIN_1, { 'content-type': type });
  expect((await post('application/xml')).body).toMatchObject({ code: 'xqless:encoding' });
  const { headers } = await post('application/octet-stream');
  const sent = Buffer.from('größe').toString('latin1');
  expect([headers.get('x-text'), headers.get('set-cookie')]).toEqual([sent, `a=${sent}`]);
});

test("what is too large for Lambda goes through S3, out of the file routes' reach", async () => {
  const text = '"'.repeat(5_000_000);
  const document = `<a>${text}</a>`;
  const refusalOf = async (content) => (await cloud.putFile('big/a.xml', content)).body;
  expect((await refusalOf('x'.repeat(5_000_000))).detail).toContain('/v1/uploads');
  // Escaped for Lambda's event, these quotes are too much to reach the function at all.
  expect(await refusalOf(document)).toEqual({ message: 'Request Entity Too Large' });
  const { url } = (await cloud.post('/v1/uploads', { path: 'big/a.xml' })).body;
  expect((await fetch(url, { method: 'PUT', body: document })).status).toBe(200);
  expect((await cloud.get('/v1/files/big/a.xml')).text === document).toBe(true);
  const { status, headers } = await cloud.send('HEAD', '/v1/files/big/a.xml');
  expect([status, headers.get('content-length')]).toEqual([200, String(document.length)]);
  expect((await cloud.send('HEAD', '/v1/files/big/none.xml')).status).toBe(404);
  const answer = await cloud.post('/v1/eval', { query: 'string(doc("big/a.xml"))' });
  expect(JSON.parse(answer.text).items[0].value === text).toBe(true);
  expect(
    (await cloud.post('/v1/eval', 'substring(doc("big/a.xml"), 1, 4000000)')).text,
  ).toHaveLength(4e6);
  const paths = (await cloud.get('/v1/files')).body.files.map((file) => file.path);
  expect(paths.filter((path) => /answers|snapshots|tokens/.test(path))).toEqual([]);
});

test.each([
  ['big/a.XML', [{ code: 'xqless:unchecked', detail: expect.stringContaining('big/a.XML') }]],
  ['big/a.csv', undefined],
])('an upload of %s says whether a check is skipped', async (path, warnings) => {
  expect((await cloud.post('/v1/uploads', { path })).body.warnings).toEqual(warnings);
});

test('only the tokens function may write tokens, and parsing may change no file', () => {
  const [files, internal] = cloud.resources('S3::Bucket').map(({ name }) => `arn:aws:s3:::${name}`);
  const whoMay = (...need: [string, string]) =>
    cloud
      .resources('Lambda::Function')
      .filter(({ Role }) => isAllowed(cloud.resources, Role, need))
      .map(({ name }) => /functions(\w+)function/.exec(name)![1]);
  expect(whoMay('s3:PutObject', `${internal}/tokens/1`)).toEqual(['tokens']);
  expect(whoMay('s3:PutObject', `${internal}/projects/1`)).toEqual(['apply']);
  expect(whoMay('s3:GetObject', `${files}/a.xq`)).toContain('parse');
  expect(whoMay('s3:PutObject', `${files}/a.xq`)).not.toContain('parse');
  expect(whoMay('s3:GetObject', `${internal}/results/updates/1`)).toContain('files');
  expect(whoMay('s3:GetObject', `${internal}/updates/1`)).toContain('trigger');
  expect(whoMay('s3:GetObjectVersion', `${files}/a.xml`)).toEqual(['runner', 'trigger']);
  // Without the right to list, S3 answers 403 for a missing key.
  expect(whoMay('s3:ListBucket', files)).toEqual(whoMay('s3:GetObject', `${files}/a.xq`));
});

test("only the account's own rules may set events aside in the dead-letter queue", () => {
  const [home, queue] = ['us-east-1:000000000000', cloud.resources('SQS::Queue')[0].name];
  const may = (rule: string) =>
    isAllowed(cloud.resources, 'events.amazonaws.com', [
      'sqs:SendMessage',
      `arn:aws:sqs:${home}:${queue}`,
      { 'aws:SourceArn': rule },
    ]);
  expect(may(`arn:aws:events:${home}:rule/shop/orders`)).toBe(true);
  expect(may('arn:aws:events:us-east-1:111111111111:rule/orders')).toBe(false);
});

test('logs are JSON with request ids, and hold no token, query or document', async () => {
  await cloud.post('/v1/eval', 'error((), "confidential")');
  await cloud.post('/v1/eval', '1');
  const lines = cloud
    .logs()
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
  expect(lines).toContainEqual(
    expect.objectContaining({ route: 'POST /v1/eval', status: 422, requestId: expect.any(String) }),
  );
  expect(cloud.logs()).not.toMatch(new RegExp(`${cloud.token}|xq_|confidential|<order>`));
});

test('RESTXQ functions are served, whether public, private or updating', async () => {
  const stored = await cloud.putFile(
    'app/notes.xqm',
    `module namespace m = "urn:notes";
     declare %rest:path("") function m:home() { "home" };
     declare %updating %rest:path("notes/{$id}") %rest:PUT("{$note}") function m:put($id, $note) {
       put($note, "/" || $id || ".xml")
     };
     declare %rest:path("notes/{$id}") %rest:GET %rest:cookie-param("b", "{$b}") %xqless:public function m:get($id, $b) {
       <rest:response><http:response>
         <http:header name="Set-Cookie" value="a=1"/><http:header name="Set-Cookie" value="b={$b}"/>
       </http:response></rest:response>,
       doc("/" || $id || ".xml")
     };`,
  );
  expect(stored).toMatchObject({ status: 201 });
  const anonymous = apiAt(cloud.url);
  const XML = { 'content-type': 'application/xml' };
  expect((await cloud.get('/app')).text).toBe('home');
  expect((await anonymous.send('PUT', '/app/notes/thé', '<no/>', XML)).status).toBe(401);
  expect((await cloud.send('PUT', '/app/notes/thé', '<note>é</note>', XML)).status).toBe(200);
  const { text, headers } = await anonymous.get('/app/notes/thé', { cookie: 'a=0; b=2' });
  expect([text, headers.getSetCookie()]).toEqual(['<note>é</note>', ['a=1', 'b=2']]);
}, 120_000);

test('an upload passes the gateway byte for byte, both ways', { timeout: 120_000 }, () =>
  expectExactUploads(cloud, cloud.token),
);

test('file: copies, swaps and spills large files within the policies', async () => {
  const query = `
    let $text := string-join((1 to 4096) ! "${'x'.repeat(1024)}")
    return (1 to 9) ! file:write-text(file:temp-dir() || ., $text),
    file:move(file:temp-dir() || "1", "moved/a +ü%.txt"),
    file:write-text("moved/b.txt", "small")`;
  await cloud.values(query);
  const swap = `file:move("moved/a +ü%.txt", "held"), file:move("moved/b.txt", "moved/a +ü%.txt"),
    file:move("held", "moved/b.txt"), file:copy("moved/b.txt", "moved/c/")`;
  const { id } = (await cloud.post('/v1/jobs', { query: swap })).body;
  expect((await cloud.get(`/v1/jobs/${id}/result?wait=20`)).status).toBe(200);
  expect(
    await cloud.values(
      'file:descendants("moved") ! (. || " " || file:size(.)), file:delete("moved", true())',
    ),
  ).toEqual(['moved/a +ü%.txt 5', 'moved/b.txt 4194304', 'moved/c/ 0', 'moved/c/b.txt 4194304']);
});

test('updates of several files, by request and by job, stay within the policies', async () => {
  const update = async (query: string) => (await cloud.post('/v1/eval-update', { query })).body;
  await update(`db:create('bank', (<n>9</n>, <n pad="{1 to 120000}">0</n>), ('a.xml', 'b.xml'))`);
  const query = `let $n := db:get('bank')/n
    return (replace value of node $n[1] with $n[1] - 1, replace value of node $n[2] with $n[2] + 1)`;
  expect((await update(query)).updated).toEqual(['bank/a.xml', 'bank/b.xml']);
  const { id } = (await cloud.post('/v1/jobs', { query })).body;
  expect((await cloud.get(`/v1/jobs/${id}/result?wait=20`)).status).toBe(200);
  expect(await cloud.values(`db:get('bank') ! string()`)).toEqual(['7', '2']);
  await update(`db:drop('bank')`);
  expect(await cloud.values(`db:list() = 'bank'`)).toEqual(['false']);
}, 120_000);

test("the guide's ZIP of invoices is filed and reported, and a deletion fires", async () => {
  const shown = {};
  for (const { note, code } of fencesOf('docs/guides/invoice-archive.md')) {
    const [kind, name] = note.split('=');
    if (kind === 'stored') await cloud.putFile(name, code);
    else if (name?.endsWith('.json')) shown[name] = JSON.parse(code);
  }
  await cloud.putFile('gone.xq', 'declare variable $file external; $file?event');
  const triggers = {
    unpack: shown['unpack.json'],
    sort: shown['sort.json'],
    gone: { prefix: 'inbox/', on: ['deleted'], uri: 'gone.xq', target: 'gone/{name}.txt' },
  };
  const client = new XqlessClient(cloud);
  for (const [id, trigger] of Object.entries(triggers)) await client.triggers.put(id, trigger);
  const good = Buffer.from(
    '<?xml version="1.0" encoding="ISO-8859-1"?>\r\n<invoice  id=\'Ä\'><total>7.25</total></invoice>',
    'latin1',
  );
  const bad = Buffer.from('<invoice><tot');
  await client.files.put('inbox/a.zip', zipSync({ '50% ü #1.xml': good, '2.xml': bad }));
  const arrived = (path) =>
    until(() =>
      client.files.get(path).then(
        ({ bytes }) => Buffer.from(bytes),
        () => undefined,
      ),
    );
  expect(await arrived('good/a.zip/50% ü #1.xml')).toEqual(good);
  expect(await arrived('bad/a.zip/2.xml')).toEqual(bad);
  expect(String(await arrived('gone/a.zip.txt'))).toBe('deleted');

  const nightly = shown['nightly.json'];
  const options = { ...nightly.options, cron: undefined, interval: 'P1D', cache: true };
  await cloud.post('/v1/jobs', { ...nightly, options });
  const [{ value: report }] = (await cloud.get('/v1/jobs/nightly/result?wait=25')).body.items;
  expect(report).toMatch(/^reports\/\d{4}-\d\d-\d\d\.csv$/);
  expect(String(await arrived(report))).toBe('invoice,total\r\nÄ,7.25\r\n');
  for (const id of Object.keys(triggers)) await client.triggers.delete(id);
}, 120_000);

test.each([
  ['One file', 1],
  ['Ten files', 10],
])('%s updated takes the requests that the page on costs counts', async (label, count) => {
  for (let index = 1; index <= count; index++) await cloud.putFile(`cost/${index}.xml`, '<n/>');
  cloud.s3Calls.length = 0;
  const query = `(1 to ${count}) ! (insert node <m/> into doc("cost/" || . || ".xml")/n)`;
  expect((await cloud.post('/v1/eval-update', { query })).body.updated).toHaveLength(count);
  const billed = cloud.s3Calls.filter(
    ({ role, method }) => /eval/.test(role) && method !== 'DELETE',
  );
  const dear = billed.filter(({ method, target }) => method === 'PUT' || /list-type/.test(target));
  const page = readFileSync(new URL('../../docs/guides/costs.md', import.meta.url), 'utf8');
  const stated = new RegExp(`^\\| ${label} \\| (\\d+) \\| (\\d+) `, 'm').exec(page)!.slice(1);
  expect([dear.length, billed.length - dear.length]).toEqual(stated.map(Number));
});

test('the console is served without a token, and may reach the buckets', async () => {
  const anyone = apiAt(cloud.url);
  const page = await anyone.get('/');
  const upload = await cloud.post('/v1/uploads', { path: 'large.xml' });
  expect(page.text).toContain('console/main.js');
  expect(page.headers.get('content-security-policy')).toContain(new URL(upload.body.url).origin);
  const script = await anyone.get('/console/main.js');
  expect([script.headers.get('content-encoding'), script.text]).toEqual([
    'gzip',
    expect.stringContaining('Results appear here'),
  ]);
});
