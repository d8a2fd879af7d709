import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { startTestServer } from '../support/server.ts';

let server;
beforeAll(async () => {
  server = await startTestServer();
});
afterAll(() => server.close());

describe('functx:dynamic-path', () => {
  const FIRST = '<book id="b1"><title>Tides</title><year>1990</year></book>';
  const YEAR = '<old:year xmlns:old="urn:old">1875</old:year>';
  const SECOND = `<book><title>Winds</title>${YEAR}</book>`;
  const context = { type: 'element()', value: `<shelf>${FIRST}${SECOND}</shelf>` };

  test.each([
    ['book/title', ['<title>Tides</title>', '<title>Winds</title>']],
    ['book/@id', ['b1']],
    ['book', [FIRST, SECOND]],
    ['book/old:year', [YEAR]],
    ['*/*:year', ['<year>1990</year>', YEAR]],
    ['book/old:*/', [YEAR]],
    ['/book', []],
    ['book[1]', []],
  ])('follows %s', async (path, expected) => {
    const query = 'declare variable $path external; functx:dynamic-path(., $path)';
    expect(await server.values(query, { context, bindings: { path } })).toEqual(expected);
  });

  test('gives attributes as nodes', async () => {
    expect(await server.values('name(functx:dynamic-path(., "book/@id"))', { context })).toEqual([
      'id',
    ]);
  });

  test("gives way to a query's own declaration", async () => {
    const prolog =
      'declare namespace functx = "http://www.functx.com"; declare function functx:dynamic-path($a, $b) { "mine" };';
    expect(await server.values(`${prolog} functx:dynamic-path(<a/>, "b")`)).toEqual(['mine']);
  });

  test('gives way to an imported library', async () => {
    await server.putFile(
      'repo/functx.xqm',
      'module namespace functx = "http://www.functx.com"; declare function functx:dynamic-path($a, $b) { "stored" };',
    );
    const query =
      'import module namespace functx = "http://www.functx.com"; functx:dynamic-path(<a/>, "b")';
    expect(await server.values(query)).toEqual(['stored']);
  });
});

describe('expressions from SQL Server', () => {
  const context = {
    type: 'document-node()',
    value: `<A>
      <B><C name="first"/></B>
      <Gap/>
      <B><C name = "second"/></B>
      <Last one="1" two="2" three="3">text</Last>
    </A>`,
  };
  const ELEMENTS = '//*[local-name()=sql:variable("@Element")]';
  const ATTRIBUTES = '@*[local-name()=sql:variable("@Attribute")]';

  async function column(rows, expression, bindings) {
    const { body } = await server.post('/v1/rows', {
      context,
      bindings,
      rows,
      columns: { Name: expression },
    });
    return body.rows?.map((row) => row.Name) ?? body;
  }

  test.each([[{ Element: 'C', Attribute: 'name' }], [{ '@Element': 'C', '@Attribute': 'name' }]])(
    'pick elements and attributes by the names in %j',
    async (bindings) => {
      expect(await column(ELEMENTS, `(${ATTRIBUTES})[1]`, bindings)).toEqual(['first', 'second']);
      const path = `/A\n /B\n /*[local-name() =sql:variable("@Element")]\n /${ATTRIBUTES}`;
      expect(await column(path, '.', bindings)).toEqual(['first', 'second']);
    },
  );

  test('take a variable as a value, never as a path', async () => {
    const bindings = { Element: 'C', Attribute: '@name' };
    expect(await column(ELEMENTS, 'sql:variable("@Attribute")', bindings)).toEqual([
      '@name',
      '@name',
    ]);
  });

  test('see new bindings each time', async () => {
    for (const value of ['a', 'b']) {
      expect(await server.values('sql:variable("@V")', { bindings: { V: value } })).toEqual([
        value,
      ]);
    }
  });

  test('name a binding that is missing', async () => {
    expect(await column(ELEMENTS, '.', {})).toMatchObject({
      code: 'err:XPDY0002',
      detail: expect.stringContaining('"Element"'),
    });
  });

  test.each([
    ['(//Gap)[1]', 'Gap'],
    ['(/A/*[2])[1]', 'Gap'],
    ['/A[1]/*[2]', 'Gap'],
    ['(//*[@one]/@*[2])[1]', 'two'],
    ['(/A/Last/@*[3])[1]', 'three'],
    ['(/A/Last/@*[last()])[1]', 'three'],
    ['(/A/Last/text())[1]', ''],
    ['(/Missing)[1]', ''],
  ])('give the local name of %s as %j', async (path, name) => {
    expect(await column('.', `local-name(${path})`, {})).toEqual([name]);
  });
});
