import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from 'vitest';
import { XqlessClient } from '../../lib/client/index.ts';
import { DynamoTable } from '../../lib/storage/dynamo-table.ts';
import { sha256 } from '../../lib/storage/sha256.ts';
import { startTestServer } from '../support/server.ts';

const token = 'an-admin-token-for-the-project-tests';
let server, client;
beforeAll(async () => {
  server = await startTestServer({ auth: true, adminToken: token });
  client = new XqlessClient({ url: server.url, token, retries: 0 });
});
afterAll(() => server.close());

const source = (name: string, manifest: object | string, files = {}) => ({
  name,
  manifest: typeof manifest === 'string' ? manifest : JSON.stringify(manifest),
  files: Object.entries<string>(files).map(([path, text]) => ({ path, bytes: Buffer.from(text) })),
});

/** The changes and then the warnings, a line each. */
async function apply(name: string, manifest: object, files = {}, options = {}) {
  const { changes, warnings = [] } = await client.apply(source(name, manifest, files), options);
  return [
    ...changes.map(({ action, kind, id }) => `${action} ${kind} ${id}`),
    ...warnings.map(({ detail }) => detail),
  ];
}

const stored = async (path: string) => {
  const { status, text } = await server.get(`/v1/files/${path}`);
  return status === 404 ? undefined : text;
};
const everything = async () => [
  ...(
    await Promise.all(['files', 'triggers', 'services'].map((route) => server.get(`/v1/${route}`)))
  ).map(({ text }) => text),
  readdirSync(join(server.data, 'internal'), { recursive: true }).filter((path) =>
    String(path).startsWith('projects/'),
  ),
];
const yearly = { query: '1', options: { cron: '0 0 1 1 *' } };

test('an index is created, left alone, changed and removed, unless it was there first', async () => {
  const withIndex = (options: object) => ({ indexes: { books: options } });
  const options = async () => (await server.get('/v1/indexes/books')).body.options;
  expect(await apply('i', withIndex({}), {}, { dryRun: true })).toEqual(['create index books']);
  expect(await options()).toBeUndefined();
  expect(await apply('i', withIndex({}))).toEqual(['create index books']);
  expect(await apply('i', withIndex({ fullText: false, skipMalformed: false }))).toEqual([]);
  expect(await apply('i', withIndex({ fullText: true }))).toEqual(['update index books']);
  expect(await apply('i', withIndex({ fullText: { case: false, language: 'en' } }))).toEqual([]);
  expect(await options()).toMatchObject({ fullText: { language: 'en' } });
  expect(await apply('i', {})).toEqual(['remove index books']);
  expect(await options()).toBeUndefined();

  await client.indexes.put('books');
  expect(await apply('i', withIndex({}))).toEqual([]);
  expect(await apply('i', {})).toEqual([
    expect.stringContaining('it was there before the project'),
  ]);
  expect(await options()).toEqual({ skipMalformed: false });
  await client.indexes.delete('books');
});

test('a project is created, left alone, updated and removed', async () => {
  const files = {
    'a/main.xq': 'import module namespace l = "urn:l" at "l.xqm"; l:f() + $n',
    'a/l.xqm': 'module namespace l = "urn:l"; declare function l:f() { 1 };',
    'a/ü %#.xml': '<a/>',
  };
  const trigger = {
    prefix: 'a/in/',
    uri: '/a/main.xq',
    on: ['deleted'],
    bindings: { n: 1 },
    options: { autodeclare: true },
  };
  const service = {
    query: '.',
    each: { prefix: 'a/in/' },
    target: 'a/{date}.xml',
    output: { indent: true },
    options: { start: 5, interval: 'P1D' },
  };
  const manifest = { triggers: { a: trigger }, services: { a: service }, indexes: {} };
  const all = ['file a/l.xqm', 'file a/main.xq', 'file a/ü %#.xml', 'trigger a', 'service a'];
  const before = await everything();
  expect(await apply('a', manifest, files, { dryRun: true })).toEqual(
    all.map((part) => `create ${part}`),
  );
  expect(await everything()).toEqual(before);
  expect(await apply('a', manifest, files)).toEqual(all.map((part) => `create ${part}`));

  const applied = [await everything(), await client.jobs.get('a')];
  expect(await apply('a', manifest, files)).toEqual([]);
  expect([await everything(), await client.jobs.get('a')]).toEqual(applied);

  const next = { ...manifest, triggers: { a: { ...trigger, suffix: '.xml' } } };
  expect(await apply('a', next, { ...files, 'a/ü %#.xml': '<b/>' })).toEqual([
    'update file a/ü %#.xml',
    'update trigger a',
  ]);
  expect(await client.triggers.get('a')).toMatchObject({ suffix: '.xml' });

  expect(await apply('a', {})).toEqual(all.map((part) => `remove ${part}`));
  expect(await everything()).toEqual(before);
});

test('a changed service keeps its history', async () => {
  await apply('b', { services: { b: { query: '1', options: { interval: 'P1D' } } } });
  await expect.poll(async () => (await client.jobs.get('b')).runs, { timeout: 30_000 }).toBe(1);
  expect(await apply('b', { services: { b: yearly } })).toEqual(['update service b']);
  expect(await client.jobs.get('b')).toMatchObject({ options: yearly.options });
  expect((await server.get('/v1/jobs/b/runs')).body.runs).toMatchObject([{ outcome: 'succeeded' }]);
});

test('a changed service finishes the run that is under way, and gets no other', async () => {
  await server.post('/v1/jobs', { query: '1', options: { id: 'gate', start: 'P1D' } });
  const daily = { interval: 'P1D' };
  const waiting = { query: 'jobs:wait("gate"), "old"', options: { ...daily, cache: true } };
  await apply('i', { services: { i: waiting } });
  await expect
    .poll(async () => (await client.jobs.get('i')).state, { timeout: 30_000 })
    .toBe('running');
  const changed = { services: { i: { query: '"new"', options: daily } } };
  expect(await apply('i', changed)).toEqual(['update service i']);
  expect(await apply('i', changed)).toEqual([]);
  await client.jobs.stop('gate');
  const job = await client.jobs.wait('i', { runs: 1 });
  expect(job).toMatchObject({ query: '"new"', runs: 1, outcome: 'succeeded' });
  expect(Date.parse(job.nextRun)).toBeGreaterThan(Date.now() + 3_600_000);
});

test('a start that has passed since its service was applied is no fault', async () => {
  const start = new Date(Date.now() + 3_600_000).toISOString();
  const manifest = { services: { b: { query: '1', options: { ...yearly.options, start } } } };
  await apply('b', manifest);
  vi.setSystemTime(Date.now() + 7_200_000);
  onTestFinished(() => void vi.useRealTimers());
  expect(await apply('b', manifest)).toEqual([]);
  manifest.services.b.query = '2';
  expect(await apply('b', manifest)).toEqual(['update service b']);
});

test('a service that has reached its end is neither a fault nor started again', async () => {
  const end = new Date(Date.now() + 3_600_000).toISOString();
  const until = (end: string) => ({ query: '1', options: { interval: 'P1D', end } });
  const services = { j: until(end), k: until('PT1H') };
  await apply('j', { services });
  await Promise.all(['j', 'k'].map((id) => client.jobs.wait(id, { runs: 1 })));
  vi.setSystemTime(Date.now() + 7_200_000);
  onTestFinished(() => void vi.useRealTimers());
  expect(await apply('j', { services })).toEqual([
    'The service "j" has reached its end, and does not start again.',
    'The service "k" has reached its end, and does not start again.',
  ]);
  expect(await apply('j', { services: { k: until('PT2H') } })).toEqual(['create service k']);
});

describe('one bad entry changes nothing, and the error names its place', () => {
  const good = {
    'c/good.xq': '1',
    'c/lib.xqm': 'module namespace l = "urn:l"; declare function l:f() { 1 };',
  };
  const importing = (at: string) => `import module namespace l = "urn:l" at "${at}";\nl:f()`;
  const trigger = (fields: string) => `{"triggers": {\n"t": {\n${fields}}}}`;
  const service = (fields: string, id = 's') => `{"services": {\n"${id}": {\n${fields}}}}`;
  beforeAll(async () => {
    await apply('c', {}, { 'c/old.xml': '<old/>' });
    await server.putFile('c/server.xqm', good['c/lib.xqm']);
    await server.post('/v1/jobs', { query: '1', options: { id: 'taken', start: 'P1D' } });
  });

  // prettier-ignore
  test.each([
    ['', {}, 'xqless.json:1:1', 'is empty'],
    ['{\r\n"files": [],\r\n}', {}, 'xqless.json:3:1', 'remove the comma'],
    ['{\n// none\n}', {}, 'xqless.json:2:1', 'has no comments'],
    ['{\nfiles: []}', {}, 'xqless.json:2:1', 'not valid JSON: Expected'],
    ['[]', {}, 'xqless.json:1:1', 'must hold a JSON object'],
    ['\uFEFF{\n "trigers": {}}', {}, 'xqless.json:2:2', '"trigers" is unknown'],
    ['{"files": ["a\\"]",\n 7]}', {}, 'xqless.json:2:2', '"files[1]" is wrong'],
    ['{"services": {},\n"services": {}}', {}, 'xqless.json:2:1', 'given twice'],
    ['{"triggers": {\n"__proto__": {}}}', {}, 'xqless.json:2:1', 'is reserved'],
    ['{"indexes": {\n"a/b": {}}}', {}, 'xqless.json:2:1', 'cannot name a database'],
    ['{"indexes": {"db": {\n"fulltext": true}}}', {}, 'xqless.json:2:1', '"indexes.db.fulltext" is unknown'],
    ['{"indexes": {"db": {"fullText": {\n"language": "Elvish"}}}}', {}, 'xqless.json:2:1', '"Elvish" is unknown'],
    [trigger(''), {}, 'xqless.json:2:1', 'Give either "uri" or "rows"'],
    [trigger('"uri": "c/server.xqm"'), {}, 'xqless.json:3:1', "not among the project's files"],
    [trigger('"uri": "c/lib.xqm"'), {}, 'xqless.json:2:1', 'library module'],
    [trigger('"uri": "c/good.xq",\n"target": "{name}"'), {}, 'xqless.json:4:1', 'fire this trigger again'],
    [trigger('"uri": "c/bad.xq"'), { 'c/bad.xq': '1 +\n$x' }, 'c/bad.xq:2:1', 'The trigger "t": The variable $x'],
    [service('"query": "1\\n+ $x"'), {}, 'xqless.json:3:1', 'at line 2, column 3 of its query'],
    [service('"query": "1", "options": {\n"cron": "61 * * * *"}'), {}, 'xqless.json:4:1', 'not a cron expression'],
    [service('"query": "1", "options": {\n"start": "2001-01-01T00:00:00"}'), {}, 'xqless.json:4:1', 'lies in the past'],
    [service('"query": "1", "options": {\n"id": "other"}'), {}, 'xqless.json:4:1', '"id" differs'],
    [service('"query": "1"', 'job1'), {}, 'xqless.json:2:1', 'cannot be the id'],
    [service('"query": "1"', 'taken'), {}, 'xqless.json:2:1', 'is in use'],
    ['{}', { 'c/z.XML': '<a>\n</b>' }, 'c/z.XML:2:1', '</b>'],
    ['{}', { 'c/z.xsd': '<a>\n</b>' }, 'c/z.xsd:2:1', '</b>'],
    ['{}', { 'c/z.xqm': 'module namespace z = "z";\ndeclare function z:f() {\nz:g() };' }, 'c/z.xqm:3:1', 'z:g'],
    ['{}', { 'c/a.xq': importing('z.xqm'), 'c/z.xqm': 'module namespace l = "urn:l";\n?' }, 'c/z.xqm:2:1', ''],
    ['{}', { 'c/z.xq': importing('server.xqm') }, 'c/z.xq:1:1', 'server.xqm'],
    ['{}', { 'app/z.xqm': 'module namespace z = "z";\ndeclare %rest:path("{$x}") function z:f() { 1 };' }, 'app/z.xqm:2:', '$x'],
  ])('%j with %j', async (manifest, files, place, words) => {
    const before = await everything();
    const error = await client.apply(source('c', manifest, { ...good, ...files })).catch((thrown) => thrown);
    expect(`${error.module}:${error.line}:${error.column}`).toContain(place);
    expect(error).toMatchObject({ status: 400, message: expect.stringContaining(words) });
    expect(await everything()).toEqual(before);
  });
});

test("others' changes to code are replaced, and those to data are kept", async () => {
  const files = { 'd/m.xq': '1', 'd/data.xml': '<a/>' };
  const manifest = { services: { d: yearly } };
  await apply('d', manifest, files);
  await server.putFile('d/m.xq', '2');
  await server.putFile('d/data.xml', '<b/>');
  await client.jobs.stop('d');
  expect(await apply('d', manifest, files)).toEqual([
    'update file d/m.xq',
    'The file d/data.xml has been changed on the server, and stays as it is.',
    'The file d/m.xq has been changed on the server, and is replaced.',
    'The service "d" has been stopped on the server, and stays so.',
  ]);
  const changed = { 'd/m.xq': '3', 'd/data.xml': '<c/>' };
  await expect(apply('d', manifest, changed)).rejects.toMatchObject({
    status: 409,
    module: 'd/data.xml',
  });
  expect([await stored('d/m.xq'), await stored('d/data.xml')]).toEqual(['1', '<b/>']);
  await apply('d', manifest, changed, { force: true });
  expect([await stored('d/m.xq'), await stored('d/data.xml')]).toEqual(['3', '<c/>']);
});

test('only what the project made, and nobody has changed or shares, is removed', async () => {
  await server.putFile('e/before.xml', '<a/>');
  const files = Object.fromEntries(
    ['before', 'changed', 'own', 'shared'].map((name) => [`e/${name}.xml`, '<a/>']),
  );
  await apply(
    'e',
    { triggers: { e: { prefix: 'e/in/', uri: 'e/m.xq' } } },
    { ...files, 'e/m.xq': '1' },
  );
  await apply('other', {}, { 'e/shared.xml': '<a/>', 'e/m.xq': '1' });
  await server.putFile('e/changed.xml', '<b/>');
  await client.triggers.put('e', { prefix: 'e/theirs/', uri: 'e/m.xq' });
  expect(await apply('e', {})).toEqual([
    'remove file e/own.xml',
    expect.stringMatching(/e\/before.xml .* it was there before/),
    expect.stringMatching(/e\/changed.xml .* it has been changed/),
    expect.stringMatching(/e\/m.xq .* "other" has it too/),
    expect.stringMatching(/e\/shared.xml .* "other" has it too/),
    expect.stringMatching(/trigger "e" .* it has been changed/),
  ]);
  expect(await apply('e', {})).toEqual([]);
  expect(await apply('other', {})).toEqual(['remove file e/m.xq', 'remove file e/shared.xml']);
  expect((await Array.fromAsync(client.files.list('e/'))).map(({ path }) => path)).toEqual([
    'e/before.xml',
    'e/changed.xml',
  ]);
});

test('what a revoked token applied is set again', async () => {
  const manifest = { triggers: { f: { prefix: 'f/in/', uri: 'f.xq' } }, services: { f: yearly } };
  const made = (await server.post('/v1/tokens', { name: 'ci', permission: 'admin' })).body;
  await new XqlessClient({ url: server.url, token: made.token }).apply(
    source('f', manifest, { 'f.xq': '1' }),
  );
  await client.tokens.revoke(made.id);
  expect(await apply('f', manifest, { 'f.xq': '1' })).toEqual([
    expect.stringMatching(/ trigger f$/),
    expect.stringMatching(/ service f$/),
  ]);
  expect([(await client.triggers.get('f')).owner, (await client.jobs.get('f')).owner]).toEqual([
    'admin',
    'admin',
  ]);
});

test('an apply that storage cuts off is completed, or taken back, by the next', async () => {
  await apply('g', {}, { 'g/data.xml': '<a/>' });
  const failing = vi.spyOn(DynamoTable.prototype, 'put').mockRejectedValue(new Error('outage'));
  onTestFinished(() => failing.mockRestore());
  const manifest = { triggers: { g: { prefix: 'g/in/', uri: 'g/m.xq' } } };
  await expect(apply('g', manifest, { 'g/data.xml': '<b/>', 'g/m.xq': '1' })).rejects.toMatchObject(
    {
      status: 503,
      message: expect.stringContaining('applied in part'),
    },
  );
  failing.mockRestore();
  expect(
    await apply('g', manifest, { 'g/data.xml': '<b/>', 'g/m.xq': '1' }, { dryRun: true }),
  ).toEqual(['create trigger g']);
  expect(await apply('g', {}, { 'g/data.xml': '<a/>' })).toEqual([
    'update file g/data.xml',
    'remove file g/m.xq',
  ]);
});

test('the record of a later release is refused', async () => {
  await apply('h', {}, { 'h.xml': '<a/>' });
  const record = join(server.data, 'internal', 'projects', `${sha256('h')}.json`);
  onTestFinished(() => rmSync(record));
  writeFileSync(record, readFileSync(record, 'utf8').replace('"format":1', '"format":2'));
  await expect(apply('h', {})).rejects.toThrow('later release');
  expect(await stored('h.xml')).toBe('<a/>');
});
