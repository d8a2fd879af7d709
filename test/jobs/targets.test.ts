import { gunzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startTestServer } from '../support/server.ts';
import { jobsAt, until } from './support.ts';

let server, jobs;
beforeAll(async () => {
  server = await startTestServer();
  jobs = jobsAt(server);
  await server.putFile('in/a.xml', '<order id="a"><price>12345678</price></order>');
  await server.putFile('in/sub/{date}.XML', '<order id="b"><price>2.5</price></order>');
});
afterAll(() => server.close());

const create = (job) => server.post('/v1/jobs', job);
const textOf = async (path) => (await server.get(`/v1/files/${encodeURI(path)}`)).text;
const exists = async (path) => (await server.get(`/v1/files/${encodeURI(path)}`)).status === 200;

async function run(job) {
  const { status, body } = await create(job);
  expect(status, body.detail).toBe(202);
  return (await server.get(`/v1/jobs/${body.id}/result?wait=20`)).body;
}
const valuesOf = ({ items }) => items.map(({ value }) => value);

const ROWS = '(map { "id": "1", "sum": 12345678e0 }, map { "id": "a;b", "sum": 0.5 })';
const CSV = 'declare option output:method "csv";';
let count = 0;

test.each([
  ['xml', '<a>é</a>', '<a>é</a>'],
  ['xml', '"<a/>"', '<a/>'],
  ['xml', '"<a>", 1, "</a>"', '<a>\n1\n</a>'],
  ['xml', '"<", "a/>"', '<a/>', { 'item-separator': '' }],
  ['xml', '<a/>, "&#10;"', '<a/>\n\n'],
  ['html', '<p>a<br/></p>', '<p>a<br></p>'],
  ['html', '<p>&lt;b&gt;</p>/text()', '&lt;b&gt;'],
  ['json', '"[", 1, "]"', '[\n1\n]'],
  ['json', '<a>[1]</a>/text()', '[1]'],
  ['jsonl', '"[1]", "", <a>[2]</a>/text()', '[1]\n[2]\n'],
  ['jsonl', '"1", "2"', '"1"\n"2"\n'],
  ['b64', 'xs:base64Binary("aGk=")', 'aGk='],
  ['txt', '"a &amp; b", <a>c &amp; d</a>/text(), 1e7', 'a & b\nc & d\n10000000'],
  ['txt', '<a>b</a>', 'b', { method: 'text' }],
  ['json', 'map { "a": [1, 2] }', '{"a":[1,2]}'],
  ['json', '"plain"', '"plain"'],
  ['json', '<json type="object"><a>b</a></json>', '{"a":"b"}'],
  ['JSONL', ROWS, '{"id":"1","sum":12345678}\n{"id":"a;b","sum":0.5}\n'],
  ['jsonl', '(1, 2) ! serialize([.], map { "method": "json" })', '[1]\n[2]\n'],
  ['jsonl', '"1", "a&#10;b"', '"1"\n"a\\nb"\n'],
  ['jsonl', '()', ''],
  ['csv', ROWS, 'id,sum\r\n1,12345678\r\na;b,0.5\r\n'],
  ['csv', ROWS, '1;12345678\r\n"a;b";0.5\r\n', { separator: ';', header: false }],
  ['csv', `${CSV} ${ROWS}`, '1,12345678\r\na;b,0.5\r\n', { header: 'no' }],
  ['csv', `${CSV} declare option output:csv "separator=colon"; [1, 2]`, '1:2\r\n'],
  ['tsv', ROWS, 'id\tsum\r\n1\t12345678\r\na;b\t0.5\r\n'],
  ['tsv', `${CSV} <csv><r><a>1</a><b>2</b></r></csv>`, '1\t2\n'],
  ['dat', '[1], [2]', '[1]\n[2]\n', { method: 'jsonl' }],
  ['bin', 'xs:base64Binary("aGk=")', 'hi'],
  ['csv', 'xs:base64Binary("aGk=")', 'hi'],
  ['pdf', 'xs:hexBinary("6869")', 'hi'],
  ['xls', '<table/>', '<table/>'],
])('a .%s target takes %s', async (ending, query, expected, output) => {
  const target = `formats/${count++}.${ending}`;
  expect(valuesOf(await run({ query, target, output }))).toEqual([target]);
  expect(await textOf(target)).toBe(expected);
});

test.each([
  ['', { encoding: 'windows-1252' }],
  [`${CSV} declare option output:encoding "windows-1252";`, undefined],
])('a .csv target is written in the encoding that is named: %s %j', async (prolog, output) => {
  const target = `formats/${count++}.csv`;
  await run({ query: `${prolog} ["ë€"]`, target, output });
  const bytes = await (await fetch(`${server.url}/v1/files/${target}`)).arrayBuffer();
  expect([...new Uint8Array(bytes)]).toEqual([0xeb, 0x80, 13, 10]);
  const misfit = await run({ query: `${prolog} ["中"]`, target, output });
  expect(misfit.code).toBe('err:SERE0008');
});

test('a further .gz compresses, on either engine', async () => {
  for (const engine of ['native', 'fontoxpath']) {
    const target = `${engine}.jsonl.gz`;
    await run({ query: 'map { "a": 1 }', target, options: { engine } });
    const bytes = await (await fetch(`${server.url}/v1/files/${target}`)).arrayBuffer();
    expect(String(gunzipSync(bytes))).toBe('{"a":1}\n');
  }
});

test.each([
  ['xml', '<a/>, <b/>', /one element.*2 elements/],
  ['xml', '()', /0 elements/],
  ['xml', '"a < b"', /not well-formed XML/],
  ['xml', 'map {}', /one element.*map/],
  ['html', '[1]', /array/],
  ['txt', 'map { "id": "1" }', /map/],
  ['log', 'map { "id": "1" }', /map/],
  ['json', '[1], [2]', /2 items.*\.jsonl/],
  ['json', '<a/>', /element/],
  ['json', '"{""a"":"', /not well-formed JSON/],
  ['jsonl', '[1], [xs:double("NaN")]', /Line 2.*NaN/],
  ['jsonl', '"[1]", "[2"', /Line 2/],
  ['xlsx', 'map { "a": 1 }', /one binary value.*map/],
  ['ZIP', '<a/>', /one binary value.*element/],
  ['xml.bz2', '<a/>', /one binary value/],
  ['pdf', '()', /one binary value/],
  ['csv', '<rows><row/><row/></rows>', /column "row".*return each as an item/],
  ['csv', 'map { "a": (1, 2) }', /Row 1, column "a"/],
])('a .%s target refuses %s, and the query changes nothing', async (ending, result, detail) => {
  const target = `misfit.${ending}`;
  const error = await run({ query: `put(<a/>, "other.xml"), update:output((${result}))`, target });
  expect(error.detail).toMatch(detail);
  expect(error.detail).toContain(target);
  expect([await exists(target), await exists('other.xml')]).toEqual([false, false]);
});

test('the target and the other changes are stored together, or not at all', async () => {
  const query = 'put(<a/>, "both/a.xml"), update:output("done")';
  expect((await run({ query, target: 'in/a.xml/blocked.txt' })).status).toBe(409);
  expect(
    (await run({ query: query.replace('"done"', '<b/>'), target: 'both/a.xml' })).detail,
  ).toMatch(/also its target/);
  expect(await exists('both/a.xml')).toBe(false);
  await run({ query, target: 'both/log.txt' });
  expect([await textOf('both/a.xml'), await textOf('both/log.txt')]).toEqual(['<a/>', 'done']);
});

test('runs that read their own target lose no update', async () => {
  await server.putFile('counter.xml', '<n>0</n>');
  const job = { query: '<n>{ doc("counter.xml") + 1 }</n>', target: 'counter.xml' };
  await Promise.all([run(job), run(job), run(job), run(job)]);
  expect(await textOf('counter.xml')).toBe('<n>4</n>');
});

test('{date} and {time} are the due time in the job’s zone', async () => {
  const options = { id: 'zoned', timezone: 'Pacific/Kiritimati' };
  const [path] = valuesOf(await run({ query: '1', target: '{date}/{time}.txt', options }));
  const [{ due }] = (await server.get('/v1/jobs/zoned/runs')).body.runs;
  const wall = new Date(Date.parse(due) + 14 * 3_600_000).toISOString();
  expect(path).toBe(`${wall.slice(0, 10)}/${wall.slice(11, 19).replaceAll(':', '')}.txt`);
  expect((await server.get('/v1/jobs/zoned')).body.target).toBe('{date}/{time}.txt');
});

const PER_FILE = 'map { "id": string(/*/@id), "sum": sum(//price) }';
const each = { prefix: 'in/', suffix: '.xml' };

test('a batch stores its results, combined or as they are', async () => {
  await run({ query: PER_FILE, each, target: 'all.csv', output: { separator: 'semicolon' } });
  expect(await textOf('all.csv')).toBe('id;sum\r\na;12345678\r\nb;2.5\r\n');
  const combine = 'declare variable $results external; array { $results?id }';
  expect(valuesOf(await run({ query: PER_FILE, each, combine, target: 'ids.json' }))).toEqual([
    'ids.json',
  ]);
  expect(await textOf('ids.json')).toBe('["a","b"]');
});

test('each.target stores each file’s result, and a file that does not fit fails alone', async () => {
  await server.putFile('each/a.csv', 'old');
  const job = { query: PER_FILE, each: { ...each, target: 'each/{name}.csv' } };
  const result = await run({ ...job, output: { header: false } });
  expect(valuesOf(result)).toEqual(['each/a.csv', 'each/sub/{date}.csv']);
  expect(await textOf('each/a.csv')).toBe('a,12345678\r\n');

  const query = 'if (/*/@id = "a") then /* else "text"';
  const { items, failures } = await run({ query, each: { ...each, target: 'copy/{name}.xml' } });
  expect(items).toMatchObject([{ value: 'copy/a.xml' }]);
  expect(failures).toMatchObject([{ path: 'in/sub/{date}.XML' }]);
});

test('a file’s name cannot turn a target into a module', async () => {
  await server.putFile('odd/run.xq.xml', '<a>1</a>');
  const odd = { prefix: 'odd/', suffix: '.xml', target: 'made/{name}' };
  const { failures } = await run({ query: 'string()', each: odd });
  expect(failures[0].error.detail).toMatch(/module made\/run\.xq/);
  expect(await exists('made/run.xq')).toBe(false);
});

test('two files cannot share a target', async () => {
  await server.putFile('twins/a.xml', '<a>1</a>');
  await server.putFile('twins/a.XML', '<a>2</a>');
  const twins = { prefix: 'twins/', suffix: '.xml', target: 'twin-{name}.txt' };
  const { failures } = await run({ query: 'string()', each: twins });
  expect(failures).toMatchObject([{ path: 'twins/a.XML' }]);
  expect(await textOf('twin-a.txt')).toBe('1');
});

test('a trigger’s target takes the date, and a format', async () => {
  await server.putFile('row.xq', 'map { "id": string(/*/@id) }');
  const trigger = { prefix: 'new/', uri: 'row.xq', target: 'by-day/{date}/{name}.jsonl' };
  await server.send('PUT', '/v1/triggers/rows', trigger);
  await server.putFile('new/{time}', '<a id="1"/>');
  const [path] = await jobs.values((await jobs.list()).find((job) => job.trigger).id);
  expect(path).toMatch(/^by-day\/\d{4}-\d\d-\d\d\/\{time\}\.jsonl$/);
  expect(await textOf(path)).toBe('{"id":"1"}\n');
});

async function fire(query, target, name = 'a') {
  const id = `fired-${count++}`;
  await server.putFile(`${id}.xq`, query);
  const trigger = { prefix: `${id}/`, suffix: '.xml', uri: `${id}.xq`, target };
  await server.send('PUT', `/v1/triggers/${id}`, trigger);
  await server.putFile(`${id}/${name}.xml`, '<a>1</a>');
  const job = await until(async () => (await jobs.list()).find((one) => one.trigger === id));
  return (await jobs.result(job.id)).body;
}

test.each([
  ['map.txt', 'map { "id": "1" }', 'map{"id":"1"}', 'xqless:target'],
  ['text.pdf', '"%PDF"', '%PDF', 'xqless:target'],
  ['array.log', '[1, 2]', '[1,2]', 'xqless:target'],
  ['lines.jsonl', '(1, "a") ! serialize(., map { "method": "json" })', '1\n"a"\n'],
  ['own.xml', 'put(<a/>, "own.xml"), update:output(<b/>)', '<b/>', 'xqless:target'],
])('a trigger goes on storing %s', async (target, query, expected, warning) => {
  const { items, warnings } = await fire(query, target);
  expect(items).toMatchObject([{ value: target }]);
  expect(warnings?.[0].code).toBe(warning);
  expect(await textOf(target)).toBe(expected);
});

test('a file’s name cannot turn a trigger’s target into a module', async () => {
  expect((await fire('string()', 'fired/{name}', 'run.xq')).detail).toMatch(/module fired\/run/);
  expect(await exists('fired/run.xq')).toBe(false);
  await fire('string()', 'fired/{name}.xq', 'meant');
  expect(await textOf('fired/meant.xq')).toBe('1');
});

test.each(['json', 'jsonl', 'csv'])('rows as %s keep what file: wrote', async (method) => {
  const rows = `file:write-text("rows-${method}.txt", "kept"), 1`;
  const body = JSON.stringify({ rows, columns: { n: '.' }, output: { method } });
  await fetch(`${server.url}/v1/rows`, { method: 'POST', body });
  expect(await textOf(`rows-${method}.txt`)).toBe('kept');
});

test.each([
  [{ target: '../a.txt' }, 400, /"\.\." segment/],
  [{ target: '/a.txt' }, 400, /segment/],
  [{ target: '' }, 400, /segment/],
  [{ target: '{name}.txt' }, 400, /\{name\} stands for a file/],
  [{ target: '{day}.txt' }, 400, /only \{date\} and \{time\}/],
  [{ target: '{part}.csv' }, 400, /\{part\} needs "rows"/],
  [{ target: 'a.csv', output: { separator: 'long' } }, 400, /separator/],
  [{ target: 'a.json', output: { separator: ';' } }, 400, /separator/],
  [{ output: { method: 'json' } }, 400, /needs a "target"/],
  [{ target: 'a.xq', options: { permission: 'write' } }, 403, /"admin"/],
  [{ each, target: 'in/all.xml' }, 400, /feed its own batch/],
  [{ each: { ...each, target: 'in/{name}.new.XML' } }, 400, /feed its own batch/],
  [{ each: { ...each, target: 'out/all.xml' } }, 400, /without \{name\}/],
])('refuses %j at once', async (more, status, detail) => {
  const { body } = await create({ query: '1', ...more });
  expect(body).toMatchObject({ status, detail: expect.stringMatching(detail) });
});

test('jobs:eval takes a target and its parameters', async () => {
  const query = `jobs:wait(jobs:eval('[1, 2]', (), map { 'target': 'eval.csv', 'output': map { 'separator': ';' } }))`;
  expect((await server.post('/v1/eval', { query })).status).toBe(200);
  expect(await textOf('eval.csv')).toBe('1;2\r\n');
});

test('a service keeps its targets in jobs.xml', async () => {
  const xml = `<jobs>
  <job id="nightly" interval="P1D" each-prefix="in/" each-target="n/{name}.txt" target="n.csv" output-header="no">string(/*/@id)</job>
</jobs>
`;
  await fetch(`${server.url}/v1/services`, { method: 'PUT', body: xml });
  expect((await server.get('/v1/services')).text).toBe(xml);
  await until(() => exists('n.csv'));
  expect(await textOf('n.csv')).toBe('n/a.xml.txt\r\nn/sub/{date}.XML.txt\r\n');
  expect((await jobs.list()).find(({ id }) => id === 'nightly').output).toEqual({ header: 'no' });
});

test.each([
  ['eval', { query: '1, "a", [1e7]', output: { method: 'jsonl' } }, '1\n"a"\n[10000000]\n'],
  ['eval', { query: 'declare option output:method "jsonl"; 1, 2', output: {} }, '1\n2\n'],
  [
    'rows',
    { rows: '1, 2', columns: { n: '. * 1e7' }, output: { method: 'jsonl' } },
    '{"n":10000000}\n{"n":20000000}\n',
  ],
])('/v1/%s writes JSON Lines for %j', async (route, body, expected) => {
  const answer = await fetch(`${server.url}/v1/${route}`, {
    method: 'POST',
    body: JSON.stringify(body),
  });
  expect(answer.headers.get('content-type')).toBe('application/jsonl; charset=utf-8');
  expect(await answer.text()).toBe(expected);
});
