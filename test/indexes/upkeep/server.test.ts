import { mkdirSync, readdirSync, rmSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { IndexOpener } from '../../../lib/indexes/upkeep/opener.ts';
import { FolderStore } from '../../../lib/storage/folder-store.ts';
import { markersPrefix } from '../../../lib/storage/pending-paths.ts';
import { takingTurns } from '../../../lib/storage/updates/taking-turns.ts';
import { jobsAt, until } from '../../jobs/support.ts';
import { apiAt, quietLog, startTestServer, type TestServer } from '../../support/server.ts';
import { buildIndex, settledIndex } from '../support.ts';
import { Bucket, CRASH } from './world.ts';

let server: TestServer;
beforeAll(async () => {
  server = await startTestServer({ auth: true, adminToken: 'an-admin-token-for-this-test' });
});
afterAll(() => server.close());

const open = (database: string) =>
  new IndexOpener(new FolderStore(join(server.data, 'internal'))).open(database);
const update = (query: string, api = server) => api.post('/v1/eval-update', { query });
const info = async (database: string) => (await server.get(`/v1/indexes/${database}`)).body;

function putFromOutside(path: string, text: string) {
  mkdirSync(join(server.data, 'files', path, '..'), { recursive: true });
  writeFileSync(join(server.data, 'files', path), text);
}

async function indexed(database: string) {
  for (const name of ['a', 'b', 'c']) putFromOutside(`${database}/${name}.xml`, `<n>${name}</n>`);
  await buildIndex(server, database);
}

const eventually = (probe: () => Promise<boolean>) =>
  until(async () => (await server.keepUpIndexes(), probe()));

test.concurrent('each way of writing leaves its marker before it is acknowledged', async () => {
  // A manifest without a build: writers see an index, and nothing takes its markers in.
  const internal = new FolderStore(join(server.data, 'internal'));
  const key = markersPrefix('ways').split('/')[2];
  const manifest = { format: 1, database: 'ways', applied: [], checkAt: 0 };
  await internal.write(`indexes/manifests/${key}`, Buffer.from(JSON.stringify(manifest)));
  async function markersOf(write: Promise<unknown>) {
    await write;
    const { files } = await internal.list(markersPrefix('ways'));
    const markers = await Promise.all(files.map(({ path }) => internal.read(path)));
    for (const { path } of files) await internal.delete(path);
    return markers.map((marker) => JSON.parse(String(marker?.bytes)).paths.sort().join(' '));
  }
  const jobs = jobsAt(server);
  const job = async (request: object) => jobs.values(await jobs.start(request));

  expect(await markersOf(server.putFile('ways/a.xml', '<a/>'))).toEqual(['ways/a.xml']);
  const one = update(`insert node <b/> into doc('ways/a.xml')/a`);
  expect(await markersOf(one)).toEqual(['ways/a.xml']);
  const many = update(
    `db:put('ways', <b/>, 'b.xml'), db:delete('ways', 'a.xml'), put(<c/>, 'x/c.xml')`,
  );
  expect(await markersOf(many)).toEqual(['ways/a.xml ways/b.xml']);
  expect(await markersOf(update(`file:write('ways/f.xml', <f/>)`))).toEqual(['ways/f.xml']);
  expect(await markersOf(job({ query: '<t/>', target: 'ways/t.xml' }))).toEqual(['ways/t.xml']);
  const batch = job({ query: '.', each: { prefix: 'x/', target: 'ways/{name}' } });
  expect(await markersOf(batch)).toEqual(['ways/c.xml']);
  expect(await markersOf(server.send('DELETE', '/v1/files/ways/b.xml'))).toEqual(['ways/b.xml']);
});

test.concurrent('a write succeeds although its marker cannot be stored', async () => {
  const [files, internal] = [new Bucket(), new Bucket()];
  internal.stat = () => Promise.reject(CRASH);
  const warnings: string[] = [];
  const log = { ...quietLog, warn: (message: string) => void warnings.push(message) };
  await takingTurns({ files, internal }, log).write('db/a.xml', new Uint8Array(1));
  expect(files.stored.has('db/a.xml')).toBe(true);
  expect(warnings).toEqual(['An index will learn of a write only from its event']);
});

test.concurrent('changes from outside are found and taken in', async () => {
  await indexed('outside');
  putFromOutside('outside/d.xml', '<n>');
  putFromOutside('outside/photo.jpg', 'no XML');
  rmSync(join(server.data, 'files/outside/a.xml'));
  await eventually(async () => (await info('outside')).malformedCount === 1);
  expect(await settledIndex(server, 'outside')).toMatchObject({
    documents: 2,
    malformed: [{ path: 'outside/d.xml' }],
  });
  rmSync(join(server.data, 'files/outside/b.xml'));
  await eventually(async () => (await info('outside')).documents === 1);
});

test.concurrent('an update that got an outdated copy from the index is run again on the file', async () => {
  await indexed('stale');
  putFromOutside('stale/a.xml', '<n changed="">a</n>');
  const { status } = await update(`insert node <x/> into collection('stale')/n[. = 'a']`);
  expect(status).toBe(200);
  expect((await server.get('/v1/files/stale/a.xml')).text).toBe('<n changed="">a<x/></n>');
});

test.concurrent('a damaged segment is built anew', async () => {
  await indexed('damaged');
  const [{ name }] = (await open('damaged'))!.segments;
  truncateSync(join(server.data, 'internal', name), 10);
  await server.putFile('damaged/d.xml', '<n>d</n>');
  expect(await settledIndex(server, 'damaged')).toMatchObject({ documents: 4 });
  expect((await open('damaged'))!.segments.map((segment) => segment.name)).not.toContain(name);
});

test.concurrent.for([
  ['stems', `count(ft:search('stems', 'house'))`, '2'],
  ['lenient', `count(collection('lenient'))`, '2'],
  ['switched', `db:property('switched', 'ftindex')`, 'true'],
])(
  'the options of the index %s hold while its segment is missing',
  async ([database, query, value]) => {
    for (const name of ['a', 'b']) putFromOutside(`${database}/${name}.xml`, '<n>houses</n>');
    putFromOutside(`${database}/bad.xml`, '<n>');
    await buildIndex(server, database, { fullText: { stemming: true }, skipMalformed: true });
    for (const { name } of (await open(database))!.segments)
      rmSync(join(server.data, 'internal', name));
    expect((await server.post('/v1/eval', { query })).body).toMatchObject({ items: [{ value }] });
  },
);

test.concurrent('deleting an index removes its objects and no file', async () => {
  await indexed('deleted');
  const [{ name }] = (await open('deleted'))!.segments;
  expect((await server.send('DELETE', '/v1/indexes/deleted')).status).toBe(204);
  const internal = new FolderStore(join(server.data, 'internal'));
  expect((await internal.list(name.slice(0, name.lastIndexOf('/') + 1))).files).toEqual([]);
  expect((await server.get('/v1/indexes/deleted')).status).toBe(404);
  expect(readdirSync(join(server.data, 'files/deleted'))).toHaveLength(3);
});

test.concurrent('db:create builds the index that its options ask for, and db:info tells of it', async () => {
  async function switchesAfter(database: string, options: string, isIndexed: boolean) {
    await update(`db:create('${database}', <n>Häuser</n>, 'a.xml', map { ${options} })`);
    if (isIndexed) expect((await settledIndex(server, database)).documents).toBe(1);
    else expect((await server.get(`/v1/indexes/${database}`)).status).toBe(404);
    const query = `string-join((
      db:info('${database}')/indexes/*[. = 'true']/name(),
      db:property('${database}', 'ftindex'),
      db:property-map('${database}')?textindex,
      count(ft:search('${database}', 'Haus'))
    ), ' ')`;
    return (await server.post('/v1/eval', { query })).body.items[0].value;
  }
  const words = `'FTINDEX': true(), 'language': 'de', 'stemming': true()`;
  expect(await switchesAfter('worded', words, true)).toBe(
    'textindex attrindex tokenindex ftindex updindex autooptimize true true 1',
  );
  expect(await switchesAfter('valued', `'attrindex': true()`, true)).toBe(
    'textindex attrindex tokenindex updindex autooptimize false true 0',
  );
  expect(await switchesAfter('plain', `'textindex': false()`, false)).toBe('false false 0');
});

test.concurrent('db:optimize builds an index, and changes only the options that it is given', async () => {
  await server.putFile('optimized/a.xml', '<n>a</n>');
  const optimize = (options: string, api = server) =>
    update(`db:optimize('optimized', true(), map { ${options} })`, api);
  const { token } = (await server.post('/v1/tokens', { name: 'w', permission: 'write' })).body;
  const refused = await optimize('', apiAt(server.url, token) as TestServer);
  expect(refused).toMatchObject({ status: 200, body: { warnings: [{ code: 'xqless:ignored' }] } });
  expect((await server.get('/v1/indexes/optimized')).status).toBe(404);

  await optimize(`'ftindex': true(), 'LANGUAGE': 'de', 'stemming': true()`);
  await optimize(`'casesens': true()`);
  const fullText = { language: 'de', stemming: true, case: true, diacritics: false };
  expect(await settledIndex(server, 'optimized')).toMatchObject({
    documents: 1,
    options: { fullText },
  });
  const { segments } = (await open('optimized'))!;
  await optimize('');
  expect(await info('optimized')).toMatchObject({ state: 'ready', options: { fullText } });
  expect((await open('optimized'))!.segments).toEqual(segments);
  await optimize(`'ftindex': false()`);
  expect((await info('optimized')).options).toEqual({ skipMalformed: false });
});
