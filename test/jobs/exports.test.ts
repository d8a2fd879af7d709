import { existsSync, readdirSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { startTestServer } from '../support/server.ts';
import { jobsAt, until } from './support.ts';

const COUNT = 60;
const ids = Array.from({ length: COUNT }, (_, index) => index + 1);
/** The decoys take up most of a record, so that many cuts fall into them. */
const decoys = `<!-- ${'<r id="0" y="0"/> '.repeat(4)}--><![CDATA[${'<r id="0" y="0"/>'.repeat(4)}]]>`;
const record = (id) => `<r id="${id}" y="${2025 + (id % 2)}"><n>é${id}</n><d>${decoys}</d></r>\n`;
const xml = (numbers = ids) => `<e>\n${numbers.map(record).join('')}</e>`;
const columns = { id: 'xs:integer(@id)', year: 'xs:integer(@y)' };
const context = (value = 'in/all.xml') => ({ type: 'file', value });
const small = { 'part-size': 0.002 };
const rows = { rows: '/e/r', columns, context: context() };
let server, jobs;

const listed = async (prefix) =>
  (await server.get(`/v1/files?prefix=${prefix}`)).body.files.map(({ path }) => path);
const text = async (path) => (await server.get(`/v1/files/${path}`)).text;
async function lines(paths) {
  const whole = (await Promise.all(paths.map(text))).join('');
  return whole.split('\n').flatMap((line) => (line ? [JSON.parse(line)] : []));
}
const idsIn = async (paths) => (await lines(paths)).map(({ id }) => id);
const failed = async (body) => jobs.reaches(await jobs.start(body), 'failed');

beforeAll(async () => {
  server = await startTestServer({ settings: { jobWorkers: 2 } });
  jobs = jobsAt(server);
  await server.putFile('in/all.xml', xml());
  await server.putFile('many/a.xml', xml(ids.slice(0, 20)));
  await server.putFile('many/b.xml', xml(ids.slice(20)));
});
afterAll(() => server.close());

test('shares a file out in parts that sort into document order, and removes only stale parts', async () => {
  const others = ['out/notes.txt', 'out/p-1.jsonl', 'out/sub/p-00099.jsonl'];
  for (const path of [...others, 'out/p-00099.jsonl', 'out/year=1/p-00001.jsonl'])
    await server.putFile(path, '{}');
  const id = await jobs.start({ ...rows, target: 'out/p-{part}.jsonl', options: small });
  const paths = await jobs.values(id);
  expect(paths.length).toBeGreaterThan(4);
  expect(await listed('out/')).toEqual(others.concat(paths).sort());
  expect(await idsIn(paths.toSorted())).toEqual(ids);
  const size = Buffer.byteLength(xml());
  const job = await jobs.details(id);
  expect(job).toMatchObject({ rows: '/e/r', columns });
  expect(job.export).toMatchObject({
    bytes: { total: size, done: size },
    parts: { total: paths.length, done: paths.length },
    records: COUNT,
    rows: COUNT,
    columns,
    paths,
    athena: expect.stringMatching(/CREATE EXTERNAL TABLE `out`.*`id` bigint.*\/out\/'/s),
  });

  const change = { options: { 'part-size': null }, columns: { id: '@id * 2' } };
  expect((await jobs.change(id, change)).status).toBe(200);
  await jobs.run(id);
  expect(await jobs.values(id)).toEqual(['out/p-00001.jsonl']);
  expect(await listed('out/')).toEqual([...others, 'out/p-00001.jsonl'].sort());
  expect(await idsIn(['out/p-00001.jsonl'])).toEqual(ids.map((each) => each * 2));
});

test('keeps an earlier table if its path matches nothing', async () => {
  const mistyped = { ...rows, rows: '/e/row', target: 'kept/{part}.jsonl' };
  await server.putFile('kept/00002.jsonl', '{}');
  const { error } = await failed(mistyped);
  expect(error.detail).toMatch(/The file has \/e, \/e\/r.*kept\/00002.jsonl, was kept/);
  expect(await listed('kept/')).toEqual(['kept/00002.jsonl']);
  const first = await jobs.start({ ...mistyped, target: 'none/{part}.jsonl' });
  expect(await lines(await jobs.values(first))).toEqual([]);
});

test('puts the files of a batch under one schema, in the folders of their partitions', async () => {
  const body = { rows: '/e/r', columns, partition: ['year'], target: 'years/{part}.csv' };
  const id = await jobs.start({ ...body, each: { prefix: 'many/' } });
  expect((await jobs.values(id)).sort()).toEqual(
    [2025, 2026].flatMap((year) => [1, 2].map((part) => `years/year=${year}/0000${part}.csv`)),
  );
  expect((await text('years/year=2026/00001.csv')).split(/\r?\n/, 3)).toEqual(['id', '1', '3']);
  expect((await jobs.details(id)).progress).toEqual({ total: 2, done: 2, failed: 0 });
});

test('infers columns, and makes one part of a compressed file', async () => {
  await server.putFile('in/all.xml.gz', gzipSync(xml()));
  const body = { rows: '/e/r', context: context('in/all.xml.gz'), target: 'gz/{part}.jsonl' };
  const id = await jobs.start({ ...body, options: { 'part-size': 0.0001 } });
  expect(await idsIn(await jobs.values(id))).toEqual(ids);
  const job = await jobs.details(id);
  expect(Object.keys(job.export.columns)).toEqual(['id', 'y', 'n', 'd']);
  expect(job.warnings).toMatchObject([{ code: 'xqless:one-part' }]);
});

test("runs a batch's query for each record, to targets or into combine", async () => {
  const each = { prefix: 'many/', suffix: '.xml', split: '/e/r' };
  const query = 'map { "id": xs:integer(@id) }';
  const paths = await jobs.values(
    await jobs.start({ query, each: { ...each, target: 'split/{name}.jsonl' } }),
  );
  expect(paths).toEqual(['split/a.jsonl', 'split/b.jsonl']);
  expect(await idsIn(paths)).toEqual(ids);
  const combine = 'declare variable $results external; sum($results)';
  const id = await jobs.start({ query: 'xs:integer(@id)', each, combine });
  expect(await jobs.values(id)).toEqual([String((COUNT * (COUNT + 1)) / 2)]);
});

test("numbers failed records from the file's start, and tolerates as many as it is told", async () => {
  const body = {
    ...rows,
    columns: { id: 'if (@id = (31, 55)) then error((), "odd") else xs:integer(@id)' },
    target: 'some/{part}.jsonl',
  };
  const job = await failed({ ...body, options: { ...small, tolerate: 1 } });
  const failures = [31, 55].map((number) => ({
    path: 'in/all.xml',
    record: number,
    offset: Buffer.from(xml()).indexOf(`<r id="${number}"`),
    error: { code: 'err:FOER0000' },
  }));
  expect(job).toMatchObject({ error: { code: 'xqless:records' }, export: { failures } });
  expect(await listed('some/')).toEqual([]);

  const id = await jobs.start({ ...body, options: { ...small, tolerate: 2 } });
  expect(await idsIn(await jobs.values(id))).toEqual(ids.filter((n) => n !== 31 && n !== 55));
  expect((await jobs.details(id)).export).toMatchObject({ failedRecords: 2, failures });
});

test('names the line of malformed XML in a late part, and leaves no target', async () => {
  const torn = xml().replace('é50</n>', 'é50</m>');
  await server.putFile('in/torn.txt', torn);
  const body = { ...rows, context: context('in/torn.txt'), target: 'torn/{part}.jsonl' };
  const { error } = await failed({ ...body, options: small });
  expect(error.detail).toMatch(/in\/torn\.txt.*line 51\b/s);
  const folder = join(server.data, 'files', 'torn');
  expect(existsSync(folder) ? readdirSync(folder) : []).toEqual([]);
});

test('goes on with a compressed file that outlasts a turn, in the same target', async () => {
  await server.putFile('in/slow.xml.gz', gzipSync(xml()));
  // The records together take longer than the timeout, which holds for each turn.
  const query = '(if (@id > 50) then prof:sleep(130) else (), string(@id))';
  const each = { prefix: 'in/slow', suffix: '.xml.gz', split: '/e/r', target: 'slow/s{name}.txt' };
  const id = await jobs.start({ query, each, options: { timeout: 1.2 } });
  expect(await jobs.values(id)).toEqual(['slow/s.txt']);
  expect((await text('slow/s.txt')).trim().split('\n').map(Number)).toEqual(ids);
});

test('a repeating batch exports only the files that have changed', async () => {
  await server.putFile('new/a.xml', xml([1]));
  const each = { prefix: 'new/', suffix: '.xml', changed: true, target: 'inc/{name}-{part}.jsonl' };
  const options = { interval: 'PT1H', cache: true };
  const id = await jobs.start({ rows: '/e/r', columns, each, options });
  expect(await jobs.values(id)).toEqual(['inc/a-00001.jsonl']);
  await server.putFile('new/b.xml', xml([2]));
  await jobs.run(id);
  expect(await jobs.values(id)).toEqual(['inc/b-00001.jsonl']);
  expect(await idsIn(await listed('inc/'))).toEqual([1, 2]);
});

test('a retry starts afresh, and finds a file that has come meanwhile', async () => {
  const body = { ...rows, context: context('in/late.xml'), target: 'late/{part}.jsonl' };
  const id = await jobs.start({ ...body, options: { retries: 3 } });
  await until(async () => (await jobs.details(id)).retry);
  await server.putFile('in/late.xml', xml());
  expect(await idsIn(await jobs.values(id))).toEqual(ids);
});

test('a trigger exports each file that arrives', async () => {
  const trigger = { prefix: 'drop/', suffix: '.xml', rows: '/e/r', columns, options: small };
  const target = 'dropped/{name}/{part}.jsonl';
  expect((await server.send('PUT', '/v1/triggers/t', { ...trigger, target })).status).toBe(201);
  await server.putFile('drop/x{part}.xml', xml());
  const { id } = await until(async () => (await jobs.list('?trigger=t'))[0]);
  const paths = await jobs.values(id);
  expect(paths[1]).toBe('dropped/x{part}/00002.jsonl');
  expect(await idsIn(paths)).toEqual(ids);
});

test('a service that exports goes through jobs.xml unchanged', async () => {
  const body = { rows: '/e/r', columns, partition: ['year'], namespaces: { a: 'urn:a' } };
  const options = { id: 'nightly', service: true, cron: '0 2 1 1 *', tolerate: 3 };
  await jobs.start({ ...body, each: { prefix: 'many/' }, target: 'n/{part}.csv', options });
  const before = await jobs.details('nightly');
  const { text: list } = await server.get('/v1/services');
  expect((await server.send('PUT', '/v1/services', list)).status).toBe(200);
  expect(await jobs.details('nightly')).toEqual(before);
  expect(before).toMatchObject(body);
});

test.each([
  [{ ...rows }, /"rows" needs a "target"/],
  [{ ...rows, query: '1', target: 'a.csv' }, /takes the place/],
  [{ ...rows, context: 'x', target: 'a.csv' }, /stored file as its context/],
  [{ ...rows, target: 'a.json' }, /cannot be written one by one/],
  [{ ...rows, target: 'a.csv', partition: ['month'] }, /not among the columns/],
  [{ ...rows, target: 'a.csv', output: { separator: 'ab' } }, /separator/],
  [{ ...rows, target: 'a.csv', columns: { a: '1 +' } }, /Column "a"/],
  [{ ...rows, target: 'a.csv', options: small }, /needs a target with \{part\}/],
  [{ rows: '/e/r', each: { prefix: 'many/' }, target: 'a.csv' }, /\{part\}/],
  [{ query: '1', each: { prefix: 'many/', split: '/e/r[last()]' } }, /each\.split/],
  [{ query: '1', target: '{part}.csv' }, /\{part\} needs/],
  [{ query: '1', options: { tolerate: 1 } }, /"tolerate" needs/],
])('refuses %j', async (body, detail) => {
  const answer = await server.post('/v1/jobs', body);
  expect([answer.status, answer.body.detail]).toEqual([400, expect.stringMatching(detail)]);
});

test('refuses rows that can neither stream nor fit in memory, and says why', async () => {
  const path = join(server.data, 'files', 'in', 'huge.xml');
  writeFileSync(path, '');
  truncateSync(path, 2 ** 30);
  const body = { ...rows, rows: '/e/r[last()]', context: context('in/huge.xml'), target: 'a.csv' };
  const { status, body: problem } = await server.post('/v1/jobs', body);
  expect([status, problem.detail]).toEqual([400, expect.stringMatching(/record by record/)]);
});

test('needs the permission to write', async () => {
  const body = { ...rows, target: 'a.csv', options: { permission: 'read' } };
  expect((await server.post('/v1/jobs', body)).status).toBe(403);
});

test("never takes a module for a stale output, whatever a file's name is", async () => {
  await server.putFile('named/run.xq.xml', '<e/>');
  await server.putFile('by-name/run.xq', '1');
  const each = { prefix: 'named/', suffix: '.xml', target: 'by-name/{name}' };
  const body = { rows: '/e/r', columns, partition: ['year'], output: { method: 'jsonl' }, each };
  expect(await jobs.values(await jobs.start(body))).toEqual([]);
  expect(await listed('by-name/')).toEqual(['by-name/run.xq']);
});

test.each([
  ['in the sample', 2],
  ['after the sample', 10_002],
])('names a record %s that takes its query over the memory limit', async (_where, number) => {
  const before = `<e>${'<r/>'.repeat(number - 1)}`;
  await server.putFile(`heavy/${number}.xml`, `${before}<r>${'<a/>'.repeat(50_000)}</r></e>`);
  const job = await failed({
    rows: '/e/r',
    columns: {
      n: 'count(distinct-values(for $a at $i in a, $j in 1 to 2000 return $i || "-" || $j))',
    },
    context: context(`heavy/${number}.xml`),
    target: 'heavy.jsonl',
    options: { memory: 64 },
  });
  expect(JSON.stringify(job)).toContain(`record ${number}, at byte offset ${before.length}.`);
});

test('refuses to replace the parts of unchanged files', async () => {
  const body = {
    rows: '/e/r',
    columns,
    each: { prefix: 'many/', changed: true },
    options: { interval: 'PT1H' },
  };
  const create = (target) => server.send('POST', '/v1/jobs', { ...body, target });
  expect(await create('dated/{part}.csv')).toMatchObject({
    status: 400,
    body: { detail: expect.stringContaining('files that have not changed') },
  });
  const { id } = (await create('dated/{date}/{time}-{part}.csv')).body;
  await until(async () => (await listed('dated/')).length === 2);
  await jobs.stop(id);
});
