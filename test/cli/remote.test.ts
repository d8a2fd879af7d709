import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, onTestFinished, test } from 'vitest';
import { settledIndex } from '../indexes/support.ts';
import { installInto, runProgram, writeFiles } from '../support/cli.ts';
import { apiAt, scratchFolder, startTestServer } from '../support/server.ts';

const ADMIN_TOKEN = 'an-admin-token-for-the-command-line-tests';
const folder = scratchFolder();
let installed, server;

function xqless(...args: string[]) {
  const env = { XQLESS_URL: server.url, XQLESS_TOKEN: ADMIN_TOKEN };
  return runProgram(process.execPath, [installed.command, ...args], {
    cwd: folder,
    env,
    input: '',
  });
}

async function output(...args: string[]) {
  const { out, err, code } = await xqless(...args);
  expect(code, err).toBe(0);
  return out;
}

beforeAll(async () => {
  [installed, server] = await Promise.all([
    installInto(folder),
    startTestServer({ auth: true, adminToken: ADMIN_TOKEN }),
  ]);
  writeFiles(folder, { 'local.xml': '<a><b>é</b></a>' });
  await server.putFile('sums/1.xml', '<n>1</n>');
  await server.putFile('sums/2.xml', '<n>2</n>');
  await server.putFile('name.xq', '(: The root. :)\nname(/*) || 1 idiv count(/*/*)');
});
afterAll(async () => {
  await server.close();
  rmSync(folder, { recursive: true });
});

test('queries take local and stored documents', async () => {
  expect(await output('eval', '//b', '-i', 'local.xml')).toBe('<b>é</b>\n');
  expect(await output('invoke', 'name.xq', '-i', 'local.xml')).toBe('a1\n');
  expect(await output('rows', '/n', '-c', 'N=.', '--context', 'sums/2.xml')).toBe('N\r\n2\r\n');
});

test('parse --code prints the generated code', async () => {
  expect(await output('parse', '--code', '//a')).toMatch(/^'use strict';\n/);
});

test("an error in a stored module shows that module's line", async () => {
  const { err, code } = await xqless('invoke', 'name.xq', '--context', 'sums/1.xml');
  expect(code).toBe(1);
  expect(err).toMatch(/name\.xq:2:\d+: \[err:FOAR0001\].*\n {2}2 \| name\(/);
});

test('a folder goes up and comes down, and a bad file holds up no other', async () => {
  writeFiles(folder, {
    'up/ü 1.xml': '<a/>',
    'up/deep/2.txt': 'two',
    'up/bad.xml': '<a>',
    'up/.git/x': '',
  });
  const { err, code } = await xqless('files', 'put', 'up');
  expect(code).toBe(1);
  expect(err).toMatch(
    /^xqless: warning: "up\/\.git".* hidden\.\nup\/bad\.xml: .*line 1.*\nxqless: 1 of 3 files failed/,
  );
  expect((await output('files', 'ls', 'up/')).match(/^[^\t]+\t\d+/gm)).toEqual([
    'up/deep/2.txt\t3',
    'up/ü 1.xml\t4',
  ]);

  await output('files', 'get', 'up/', 'down');
  expect(readFileSync(join(folder, 'down/deep/2.txt'), 'utf8')).toBe('two');
  expect(await output('files', 'get', 'up/ü 1.xml')).toBe('<a/>');

  await server.putFile('upper.xml', '<kept/>');
  expect(await xqless('files', 'rm', 'up')).toMatchObject({
    code: 3,
    err: expect.stringContaining('add -r'),
  });
  await output('files', 'rm', '-r', 'up');
  expect(JSON.parse(await output('files', 'ls', 'up', '--json')).path).toBe('upper.xml');
});

test('what cannot be stored gives a warning, and stops nothing', async () => {
  writeFiles(folder, { 'odd/50% off?.xml': '<a/>', 'odd/a%41 #2.txt': 'a', 'odd/a\\b.txt': '' });
  symlinkSync('.', join(folder, 'odd/circle'));
  symlinkSync('nowhere', join(folder, 'odd/broken'));
  const reasons = [/a\\\\b.* character/, /circle.* link to a folder/, /broken.* leads nowhere/];
  // Other systems refuse such names.
  if (process.platform === 'linux') {
    writeFileSync(Buffer.from(join(folder, 'odd/café.txt'), 'latin1'), '');
    reasons.push(/caf.* not UTF-8/);
  }
  const { err, code } = await xqless('files', 'put', 'odd');
  expect(code, err).toBe(0);
  for (const reason of reasons) expect(err).toMatch(reason);
  await output('files', 'get', 'odd/', 'back');
  expect(readdirSync(join(folder, 'back')).sort()).toEqual(['50% off?.xml', 'a%41 #2.txt']);
});

test("the server's warnings go to standard error, each once", async () => {
  writeFiles(join(server.data, 'files'), { 'warned/a.xml': '<a/>', 'warned/a\\b.xml': '' });
  const warning = /^xqless: warning: "warned.* was left out: .*\n$/;
  const [listing, query, batch] = await Promise.all([
    xqless('files', 'ls', 'warned/'),
    xqless('eval', 'count(collection("warned"))'),
    xqless('jobs', 'create', '1', '--each', 'nothing/', '--wait'),
  ]);
  expect(listing.err).toMatch(warning);
  expect(query).toEqual({ out: '1\n', err: expect.stringMatching(warning), code: 0 });
  expect(batch.err).toMatch(/^xqless: warning: No stored file has the prefix "nothing\/".*\n$/);
});

test.each([
  ['a ZIP archive', 'PK\x03\x04\x14\x00\xe9\xff'],
  ['binary data', '\x89PNG\r\n\x1a\n\x00\x00'],
])('%s as the input or the query is not taken for a wrong encoding', async (words, content) => {
  writeFileSync(join(folder, 'binary.xml'), content, 'latin1');
  const runs = await Promise.all([
    xqless('eval', '.', '-i', 'binary.xml'),
    xqless('run', 'binary.xml'),
  ]);
  for (const { err } of runs) expect(err).toContain(`binary.xml is ${words}`);
});

test('a job is created, listed and stopped', async () => {
  expect(
    await output(
      'jobs',
      'create',
      '1',
      '--interval',
      'PT1H30M',
      '--start',
      'PT1H',
      '--id',
      'later',
    ),
  ).toBe('later\n');
  const listed = await output('jobs', 'ls', '--state', 'scheduled');
  expect(listed).toMatch(/^later\tscheduled\tevery 1 h 30 min\t0\t[^\t]+\t1\n$/);
  expect(await output('jobs', 'ls', '--state', 'scheduled', '--long')).toBe(
    listed.replace('\n', '\t-\t-\n'),
  );
  await output('jobs', 'stop', 'later');
  expect(JSON.parse(await output('jobs', 'get', 'later')).state).toBe('stopped');
});

test('--wait gives the result of a batch, or the error of a job', async () => {
  const combine = 'declare variable $results external; sum($results)';
  expect(
    await output(
      'jobs',
      'create',
      'xs:integer(/n)',
      '--each',
      'sums/',
      '--combine',
      combine,
      '--wait',
    ),
  ).toBe('3\n');
  const { err, code } = await xqless('jobs', 'create', 'error((), "No stock")', '--wait');
  expect([code, err]).toEqual([1, expect.stringContaining('No stock')]);
});

test('a batch is changed, its failed files run again, and ls says what failed', async () => {
  await output('jobs', 'create', '2 idiv (xs:integer(/n) - 1)', '--each', 'sums/', '--id', 'mend');
  await xqless('jobs', 'result', 'mend');
  expect(await output('jobs', 'ls', '--outcome', 'failed', '--prefix', 'me')).toMatch(
    /^mend\tsucceeded\t.*\t-\t1 file failed\n$/,
  );
  const flags = ['--retries', '1', '--unset', 'keep', 'suffix', '--json'];
  expect(JSON.parse(await output('jobs', 'update', 'mend', '"new"', ...flags))).toMatchObject({
    options: { retries: 1 },
    each: { prefix: 'sums/' },
  });
  expect(await output('jobs', 'run', 'mend', '--failed-only', '--wait')).toBe('new\n2\n');
});

test('a job command that has nothing to do or to show says so', async () => {
  const options = { id: 'idle', cron: '0 2 1 1 *' };
  await server.post('/v1/jobs', { query: '1', each: { prefix: 'nowhere/' }, options });
  const [unchanged, ran] = await Promise.all([
    xqless('jobs', 'update', 'idle'),
    xqless('jobs', 'run', 'idle', '--wait'),
  ]);
  expect(unchanged).toMatchObject({ code: 2, err: expect.stringContaining('what to change') });
  expect(ran).toMatchObject({ code: 0, out: '', err: expect.stringContaining('needs --cache') });
  const [listed, result] = await Promise.all([
    output('jobs', 'ls', '--long', '--prefix', 'idle'),
    xqless('jobs', 'result', 'idle', '--no-wait'),
  ]);
  expect(listed).toMatch(/\tno files matched\n$/);
  expect(result.err).toMatch(/"cache" is false\.\n$/);
  await server.send('DELETE', '/v1/jobs/idle');
});

test('services are imported and exported', async () => {
  writeFiles(folder, {
    'jobs.xml': '<jobs><job id="daily" interval="P1D" start="PT1H">2</job></jobs>',
  });
  await output('jobs', 'import', 'jobs.xml');
  expect(await output('jobs', 'export')).toContain('id="daily"');
});

test('a trigger is set, listed and deleted', async () => {
  await output(
    'triggers',
    'put',
    'names',
    '--module',
    'name.xq',
    '--prefix',
    'in/',
    '--target',
    'out/{name}.txt',
    ...'--on both --input csv --repair'.split(' '),
  );
  expect((await server.get('/v1/triggers/names')).body).toMatchObject({
    on: ['created', 'deleted'],
    input: 'csv',
    options: { repair: true },
  });
  expect(await output('triggers', 'ls')).toBe('names\tin/*\tname.xq\tout/{name}.txt\n');
  await output('triggers', 'rm', 'names');
  expect((await server.get('/v1/triggers')).body.triggers).toEqual([]);
});

test('triggers ls warns of a trigger whose token has been revoked', async () => {
  const { id, token } = (await server.post('/v1/tokens', { name: 'a', permission: 'admin' })).body;
  await apiAt(server.url, token).send('PUT', '/v1/triggers/left', { prefix: 'x/', uri: 'name.xq' });
  await server.send('DELETE', `/v1/tokens/${id}`);
  expect((await xqless('triggers', 'ls')).err).toMatch(/^xqless: warning: left: .* revoked\.\n$/);
  await server.send('DELETE', '/v1/triggers/left');
});

test('a token has its permission until it is revoked', async () => {
  const { id, token } = JSON.parse(await output('tokens', 'create', 'reader', '--json'));
  expect(await output('tokens', 'ls')).toContain(`${id}\tread\t`);
  expect(JSON.parse(await output('tokens', 'show', id))).toMatchObject({ id, name: 'reader' });
  expect(JSON.parse(await output('tokens', 'show'))).toMatchObject({ permission: 'admin' });
  expect(await xqless('files', 'put', 'local.xml', '--token', token)).toMatchObject({
    code: 4,
    err: expect.stringContaining('write'),
  });
  await output('tokens', 'rm', id);
  expect((await xqless('eval', '1', '--token', token)).code).toBe(4);
});

test.each([
  [['files', 'ls', '--url', 'localhost:8984'], 2, 'must start with http://'],
  [['files', 'ls', '--token', 'wrong'], 4, 'Set XQLESS_TOKEN'],
  [['files', 'get', 'none.xml'], 3, 'none.xml'],
  [['files', 'put', 'local.xml', 'sums/1.xml', '--if-match', 'old'], 5, 'sums/1.xml'],
  [['jobs', 'result', 'none'], 3, 'jobs:unknown'],
  [['jobs', 'create', '1', '--interval', 'often'], 2, 'often'],
])('%j is one line and status %i', async (args, status, words) => {
  const { out, err, code } = await xqless(...args);
  expect(err).toContain(words);
  expect([out, code, err.split('\n').length]).toEqual(['', status, 2]);
});

test('a server that is gone is one line and status 6', async () => {
  const gone = await startTestServer();
  await gone.close();
  expect(await xqless('eval', '1', '--url', gone.url)).toEqual({
    out: '',
    err: `xqless: Cannot reach ${gone.url} (ECONNREFUSED). Check the address, and that the server is running.\n`,
    code: 6,
  });
});

test('init overwrites nothing, and serve --project follows each save, good or bad', async () => {
  writeFiles(folder, { 'taken/modules/shop.xqm': 'mine' });
  expect(await xqless('init', 'taken')).toMatchObject({ code: 5, out: '' });
  expect(readdirSync(join(folder, 'taken'))).toEqual(['modules']);

  await output('init', 'shop');
  const args = ['serve', '--port', '0', '--project', 'shop', '--data', 'shop/data/server'];
  const child = spawn(process.execPath, [installed.command, ...args], { cwd: folder });
  onTestFinished(async () => {
    if (child.kill()) await once(child, 'exit');
  });
  let printed = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (printed += text));
  const sees = (text: string) => expect.poll(() => printed, { timeout: 30_000 }).toContain(text);
  await sees('Created service daily-report');
  const api = apiAt(/http:\S+/.exec(printed)![0]);
  const price = async () => (await api.get('/app/price/tea')).body.price;

  await api.putFile('orders/1.xml', '<order><line product="tea" quantity="2"/></order>');
  await expect
    .poll(async () => (await api.get('/v1/files/priced/1.json')).body, { timeout: 30_000 })
    .toEqual({ total: 15 });
  expect((await api.post('/v1/invoke', { uri: 'modules/report.xq' })).body.items[0].value).toBe(
    '<report orders="1" total="15"/>',
  );

  writeFiles(folder, { 'shop/data/products.xml': '<products>\n<product></products>' });
  await sees('shop/data/products.xml:2:');
  expect(await price()).toBe(7.5);
  writeFiles(folder, {
    'shop/data/products.xml': '<products><product id="tea" price="8"/></products>',
  });
  await sees('Updated file data/products.xml');
  expect(await price()).toBe(8);
  expect(printed).not.toContain('file data/server');
});

test('traces and stacks of a server go to standard error', async () => {
  expect(await xqless('eval', 'trace(7, "n")')).toEqual({ out: '7\n', err: 'n 7\n', code: 0 });
  const query = 'declare function local:f($n) { 1 idiv trace($n, "n") }; local:f(0)';
  expect((await xqless('jobs', 'create', query, '--id', 'traced', '--wait')).err).toMatch(
    /^n 0\nxqless: traced:1:[^]*\n {2}at local:f#1 \(traced:1:\d+\)\n {2}at traced:1:57\n$/,
  );
  expect((await xqless('jobs', 'runs', 'traced', '--trace')).err).toMatch(
    /: n 0\n[^]*at local:f#1/,
  );
});

test('indexes are built, listed, shown in use and removed', async () => {
  for (const n of [1, 2]) await server.putFile(`indexed/${n}.xml`, `<n>${n}</n>`);
  writeFileSync(join(server.data, 'files/indexed/torn.xml'), '<n>');
  const built = await xqless(
    'indexes',
    'put',
    'indexed/',
    '--language',
    'de',
    '--skip-malformed',
    '--wait',
  );
  expect(built.out).toMatch(/^indexed: ready, 2 documents, .*B, .*1 malformed file\n$/);
  expect(built.err).toMatch(/^xqless: warning: indexed\/torn.xml: /);
  expect(await output('indexes', 'ls')).toMatch(/^indexed\tready\t2\t\d+\t\d\t1\tde\n$/);
  await settledIndex(server, 'indexed');
  const { out, err } = await xqless('eval', 'sum(collection("indexed")/n)', '--stats');
  expect(out).toBe('3\n');
  expect(err).toMatch(/storage requests?, .*B; index of indexed \(2 documents\): \d candidates\n$/);
  await output('indexes', 'rm', 'indexed');
  expect((await xqless('indexes', 'get', 'indexed')).code).toBe(3);
  expect((await xqless('indexes', 'put', 'a/b')).code).toBe(2);
  for (const name of ['1', '2', 'torn'])
    await server.send('DELETE', `/v1/files/indexed/${name}.xml`);
});
