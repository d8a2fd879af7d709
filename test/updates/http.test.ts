import { readFileSync } from 'node:fs';
import { gunzipSync, gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startTestServer, type TestServer } from '../support/server.ts';

let server: TestServer;
beforeAll(async () => {
  server = await startTestServer({ settings: { documentDepth: 50, requestSeconds: 60 } });
});
afterAll(() => server.close());

const update = (query: string, rest = {}) => server.post('/v1/eval-update', { query, ...rest });
const stored = (path: string) => readFileSync(`${server.data}/files/${path}`);
const increment = (path: string) =>
  `let $n := doc('${path}')/n return replace value of node $n with $n + 1`;

describe('storing', () => {
  test('the answer lists the files and gives the output', async () => {
    await server.putFile('list/ü ber.xml', '<n>1</n>');
    const { body } = await update(
      `${increment('list/ü ber.xml')}, put(<new/>, 'list/a.xml'), update:output(7)`,
    );
    expect(body).toMatchObject({
      items: [{ value: '7' }],
      updated: ['list/a.xml', 'list/ü ber.xml'],
    });
    expect(await server.values(`collection('list')`)).toEqual(['<new/>', '<n>2</n>']);
  });

  test('a stored module updates its context, and puts beside itself', async () => {
    await server.putFile('tools/stamp.xq', `insert node <seen/> into /a, put(<log/>, 'log.xml')`);
    await server.putFile('stamped.xml', '<a/>');
    const context = { type: 'file', value: 'stamped.xml' };
    const { body } = await server.post('/v1/invoke-update', { uri: 'tools/stamp.xq', context });
    expect(body.updated).toEqual(['stamped.xml', 'tools/log.xml']);
    expect(String(stored('stamped.xml'))).toBe('<a><seen/></a>');
  });

  test('a job stores its changes', async () => {
    await server.putFile('by-job.xml', '<n>0</n>');
    const { body } = await server.post('/v1/jobs', {
      query: `${increment('by-job.xml')}, update:output('ok')`,
    });
    expect((await server.get(`/v1/jobs/${body.id}/result?wait=20`)).body.items[0].value).toBe('ok');
    expect(String(stored('by-job.xml'))).toBe('<n>1</n>');
  });

  test('changing a copy, or nothing, writes no file', async () => {
    await server.putFile('same.xml', '<n>0</n>');
    const { body } = await update(
      `delete node (doc('same.xml') update { })/n/text(), delete node doc('same.xml')//none`,
    );
    expect(body.updated).toEqual([]);
  });

  test.each([
    ['an error', `if (1 idiv count(doc('whole/a.xml')//none)) then () else ()`, 'err:FOAR0001'],
    ['a document without a root', `delete node doc('whole/b.xml')/b`, 'err:FOUP0001'],
    ['a second root', `insert node <c/> after doc('whole/b.xml')/b`, 'err:FOUP0001'],
    ['a result that cannot be sent', 'update:output(count#1)', 'err:FOTY0013'],
    ['one path put twice', `put(<c/>, 'whole/new%2Exml')`, 'err:XUDY0031'],
    ['a URI outside the file tree', `put(<c/>, 'file:///c.xml')`, 'err:FOUP0002'],
    ['a file in place of a folder', `put(<c/>, 'whole/b.xml/c.xml')`, 'xqless:conflict'],
    [
      'too deep a document',
      `put(fold-left(1 to 50, <a/>, function($a, $n) { <a>{$a}</a> }), 'whole/c.xml')`,
      'xqless:limit',
    ],
  ])('%s changes no file', async (_, fault, code) => {
    await server.putFile('whole/a.xml', '<n>0</n>');
    await server.putFile('whole/b.xml', '<b/>');
    const { body } = await update(
      `${increment('whole/a.xml')}, put(<new/>, 'whole/new.xml'), ${fault}`,
    );
    expect(body.code).toBe(code);
    expect(await server.values(`collection('whole')`)).toEqual(['<n>0</n>', '<b/>']);
  });
});

describe('what an update did not touch survives', () => {
  const page = (
    encoding: string,
    price: string,
  ) => `<?xml version='1.0' encoding="${encoding}" standalone="no" ?>
<!-- © the shop -->

<!DOCTYPE s:shop SYSTEM "shop.dtd" [
  <!ENTITY unused "x">
]>
<?style href="a.css"?>
<s:shop xmlns:s="urn:shop" xmlns:spare="urn:spare">
\t<s:item z="1" a="é">  café  <?note?></s:item>
\t<s:price xmlns:s="urn:shop">${price}</s:price>
</s:shop>
<!-- end -->
`;
  const reprice = (path: string) =>
    update(`replace value of node doc('${path}')//*:price with '€ 2'`);

  test.each([
    ['UTF-8', 'utf8', '', '\n', '€ 2'],
    ['utf-8', 'utf8', '\ufeff', '\r\n', '€ 2'],
    ['UTF-16', 'utf16le', '\ufeff', '\r\n', '€ 2'],
    ['UTF-16', 'utf16be', '\ufeff', '\n', '€ 2'],
    ['windows-1252', 'windows-1252', '', '\r\n', '€ 2'],
    ['ISO-8859-1', 'latin1', '', '\n', '&#x20AC; 2'],
  ])(
    'in %s as %s, with the mark %j and line end %j',
    async (declared, encoding, mark, lineEnd, price) => {
      const file = (value: string) =>
        iconv.encode(mark + page(declared, value).replaceAll('\n', lineEnd), encoding);
      await server.putFile('kept.xml', file('1'));
      await reprice('kept.xml');
      expect(iconv.decode(stored('kept.xml'), encoding, { stripBOM: false })).toBe(
        iconv.decode(file(price), encoding, { stripBOM: false }),
      );
    },
  );

  test('a gzipped file stays gzipped', async () => {
    await server.putFile('kept.xml.gz', gzipSync(page('UTF-8', '1')));
    await reprice('kept.xml.gz');
    expect(String(gunzipSync(stored('kept.xml.gz')))).toBe(page('UTF-8', '€ 2'));
  });

  test('a name that the encoding lacks turns the file into declared UTF-8', async () => {
    await server.putFile(
      'latin.xml',
      Buffer.from('<?xml version="1.0" encoding="ISO-8859-1"?>\n<a>é</a>', 'latin1'),
    );
    await update(`rename node doc('latin.xml')/a as '名'`);
    expect(String(stored('latin.xml'))).toBe('<?xml version="1.0" encoding="UTF-8"?>\n<名>é</名>');
  });

  test('a new comment at the top leaves the declaration first and the DOCTYPE before the root', async () => {
    await server.putFile('top.xml', '<?xml version="1.0"?>\n<!DOCTYPE a>\n<a/>\n');
    await update(`insert node <!--new--> as first into doc('top.xml')`);
    expect(String(stored('top.xml'))).toBe(
      '<?xml version="1.0"?>\n<!--new-->\n<!DOCTYPE a>\n<a/>\n',
    );
  });
});

describe('at the same time', () => {
  async function inLanes(
    lanes: number,
    each: number,
    queryOf: (lane: number, turn: number) => string,
  ) {
    const statuses = await Promise.all(
      Array.from({ length: lanes }, async (_, lane) => {
        const own = [];
        for (let turn = 0; turn < each; turn++)
          own.push((await update(queryOf(lane, turn))).status);
        return own;
      }),
    );
    expect(new Set(statuses.flat())).toEqual(new Set([200]));
  }

  test('100 increments, sent 20 at a time, end at 100', async () => {
    await server.putFile('counter.xml', '<n>0</n>');
    await inLanes(20, 5, () => increment('counter.xml'));
    expect(String(stored('counter.xml'))).toBe('<n>100</n>');
  });

  test('updates of overlapping pairs of files all count', async () => {
    for (const name of [0, 1, 2]) await server.putFile(`ring/${name}.xml`, '<n>0</n>');
    await inLanes(6, 4, (lane) =>
      [lane, lane + 1].map((name) => `(${increment(`ring/${name % 3}.xml`)})`).join(),
    );
    expect(await server.values(`collection('ring')/string()`)).toEqual(['16', '16', '16']);
  });

  test('a file that the query saw missing is created once', async () => {
    const query = `if (doc-available('lazy.xml')) then ${increment('lazy.xml')} else put(<n>1</n>, 'lazy.xml')`;
    await inLanes(8, 1, () => query);
    expect(String(stored('lazy.xml'))).toBe('<n>8</n>');
  });

  test('documents numbered by a listing do not overwrite each other', async () => {
    await update(`db:create('numbered')`);
    await inLanes(8, 1, () => `db:put('numbered', <a/>, count(db:list('numbered')) || '.xml')`);
    expect(await server.values(`count(db:list('numbered'))`)).toEqual(['8']);
  });
});
