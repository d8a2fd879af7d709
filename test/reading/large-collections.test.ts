import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, describe, expect, test } from 'vitest';
import { scratchFolder, startTestServer } from '../support/server.ts';

const data = scratchFolder();
const numbers = (length: number) => Array.from({ length }, (_, index) => index);
const nameOf = (index: number) => `${String(index).padStart(3, '0')}.xml`;

function place(folder: string, name: string, content: string) {
  mkdirSync(join(data, 'files', folder), { recursive: true });
  writeFileSync(join(data, 'files', folder, name), content);
}

function placeDocuments(folder: string, count: number, body: string) {
  for (const n of numbers(count)) {
    const head = `<title>The title of document ${n}</title> <price>${n}</price>`;
    place(folder, nameOf(n), `<doc n="${n}" kind="k${n % 3}">${head}<body>${body}</body></doc>`);
  }
}

// Each document takes 600 kB as a tree, so together they are several times the query's memory.
const HEAVY = 400;
placeDocuments('heavy', HEAVY, `€${'x'.repeat(300_000)}`);
// These outweigh the cache, and what a query with little memory may hold.
const MANY = 60;
const BODY = 'y'.repeat(100_000);
for (const folder of ['many', 'indexed', 'edited', 'changing', 'mixed', 'broken'])
  placeDocuments(folder, MANY, BODY);
place('mixed', '030-notes', 'not XML');
place('mixed', '031-order', '<doc><price>1000</price></doc>');
place('broken', '050.xml', '<doc>');

const server = await startTestServer({ data, settings: { cacheMegabytes: 2 } });
afterAll(async () => {
  await server.close();
  rmSync(data, { recursive: true });
});

const options = { memory: 64 };
const values = (query: string) => server.values(query, { options });
const answer = async (query: string) => (await server.post('/v1/eval', { query, options })).body;
const total = (count: number) => String((count * (count - 1)) / 2);

describe('a collection far larger than memory', () => {
  test('is summed through a typed parameter', async () => {
    const query = `declare variable $all := collection('heavy');
      declare function local:total($in as document-node()*) { sum($in//price) };
      local:total($all)`;
    expect(await values(query)).toEqual([total(HEAVY)]);
  });

  test('leaves strings, copies and groups that do not keep their documents', async () => {
    const query = `for $d in db:get('heavy')
      let $title := string($d//title), $start := substring($d, 1, 20), $copy := <a>{ $d//title }</a>
      group by $kind := $d/doc/@kind
      return string-join(($kind, count($d), $title[1], $start[1], $copy[1]), '|')`;
    expect((await values(query))[0]).toBe(
      'k0|134|The title of document 0|The title of documen|The title of document 0',
    );
  });
});

describe.each(['many', 'indexed'])('the documents of %s', (folder) => {
  const all = `collection('${folder}')`;
  if (folder === 'indexed')
    test('get an index', async () => {
      await server.send('PUT', '/v1/indexes/indexed', {});
      const state = async () => (await server.get('/v1/indexes/indexed')).body.state;
      await expect.poll(state, { timeout: 30_000 }).toBe('ready');
      const { stats } = await answer(`count(${all})`);
      // The index counts them without reading any.
      expect(stats.storage.bytes).toBeLessThan(BODY.length);
    });

  test('come in the order of their paths, whatever was read before', async () => {
    const query = `(doc('${folder}/040.xml') | ${all})/doc/@n/string()`;
    expect(await values(query)).toEqual(numbers(MANY).map(String));
  });

  test('are the same nodes when they are read again', async () => {
    const query = `let $ids := ${all} ! generate-id(doc), $kept := ${all}[50]
      return (deep-equal($ids, ${all}/doc/generate-id()), count(distinct-values($ids)),
        $ids[41] = generate-id(doc('${folder}/040.xml')/doc), $kept is doc('${folder}/049.xml'))`;
    expect(await values(query)).toEqual(['true', String(MANY), 'true', 'true']);
  });

  test.each([
    [
      `let $p := ${all}//price return (count($p), sum($p), $p[last()], max($p/../@n))`,
      `60 1770 59 59`,
    ],
    [
      `let $p := ${all}/doc/* return (count($p/..), subsequence($p, 173, 4)/name())`,
      '60 price body title price',
    ],
    [`fold-left(${all}//price, 0, function($sum, $price) { $sum + $price })`, '1770'],
    [`(for $d in ${all}/doc order by -$d/@n return $d/price)[position() < 4]`, '59 58 57'],
    [`for $d in ${all} group by $k := $d/doc/@kind return sum($d//price)`, '570 590 610'],
    [`for $n in ('58', '3') return ${all}/doc[@n = $n]/price`, '58 3'],
    [`count(db:attribute('${folder}', 'k1')/../price)`, '20'],
  ])('answer %s', async (query, expected) => {
    expect(await values(`string-join((${query}), ' ')`)).toEqual([expected]);
  });

  test('are shaped by read options', async () => {
    const query = `declare option db:stripws 'true';
      let $docs := ${all}/doc return (count($docs/node()), $docs[55] is ${all}[55]/doc)`;
    expect(await values(query)).toEqual([String(3 * MANY), 'true']);
  });
});

test('a repeated scan finds in the cache what fits there', async () => {
  await values(`sum(collection('many')//price)`);
  const { stats } = await answer(`sum(collection('many')//price)`);
  expect(stats.storage.bytes).toBeLessThan((MANY - 8) * BODY.length);
});

test('files that are not XML are left out or refused, as in a small collection', async () => {
  const { items, warnings } = await answer(
    `count(collection('mixed')), sum(collection('mixed')//price)`,
  );
  expect(items).toMatchObject([{ value: '61' }, { value: '2770' }]);
  expect(warnings).toMatchObject([{ detail: expect.stringContaining('mixed/030-notes') }]);
  for (const query of [`count(collection('broken'))`, `sum(collection('broken')//price)`])
    expect(await answer(query)).toMatchObject({ code: 'err:FODC0002' });
});

test('documents that a scan has passed can be updated', async () => {
  const query = `for $p in collection('edited')//price[. > 57] return replace value of node $p with 0`;
  expect((await server.post('/v1/eval-update', { query, options })).status).toBe(200);
  expect(await values(`sum(collection('edited')//price)`)).toEqual([total(MANY - 2)]);
});

test('a file that has changed when it is read again fails the query', async () => {
  const change = `jobs:wait(jobs:eval('db:put("changing", <doc/>, "040.xml")'))`;
  const query = `let $all := collection('changing')
    return (sum($all//price), count(collection('many')//body), ${change}, max($all//price))`;
  expect(await answer(query)).toMatchObject({
    status: 409,
    code: 'xqless:conflict',
    detail: expect.stringContaining('changing/040.xml changed'),
  });
});

test('a ranking takes in a file that the index has not seen, beyond its first window', async () => {
  const withHits = (hits: number) =>
    `<doc n="${hits}">${'pear '.repeat(hits)}${'fig '.repeat(200 - hits)}</doc>`;
  for (const n of numbers(64)) await server.putFile(`ranked/${nameOf(n)}`, withHits(2 * n + 2));
  await server.send('PUT', '/v1/indexes/ranked', { fullText: true });
  const state = async () => (await server.get('/v1/indexes/ranked')).body.state;
  await expect.poll(state, { timeout: 30_000 }).toBe('ready');
  await server.putFile('ranked/late.xml', withHits(81));
  const query = `for $d score $s in collection('ranked')[. contains text 'pear']
    order by $s descending return string($d/doc/@n)`;
  const falling = [81, ...numbers(64).map((n) => 2 * n + 2)].sort((a, b) => b - a);
  const { items, stats } = await answer(`(${query})[position() <= 30]`);
  expect(items).toMatchObject(falling.slice(0, 30).map((hits) => ({ value: String(hits) })));
  expect(stats.indexes[0].candidates).toBeLessThan(64);
});

test('branches see the very nodes of a scan', async () => {
  const query = `xquery:fork-join((1, 2) ! function() { collection('many')[45] }) ! (. is doc('many/044.xml'))`;
  expect(await values(query)).toEqual(['true', 'true']);
});
