import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import type { RecordWork } from '../../lib/contract/exports.ts';
import { evaluationOf, type Exported, FILE, Processing } from './processing.ts';

const ORDERS = `<export date="2026-12-24"><title>All</title>
<group name="a"><order id="1"><sum>1.50</sum></order><order id="2"><sum>x</sum></order></group>
<group name="b"><order id="3"><sum>4</sum></order></group></export>`;

function split(query: string, files = {}, tolerates = 0, name = '.jsonl'): Exported {
  const processing = new Processing({ [FILE]: ORDERS, ...files });
  const evaluation = evaluationOf(query, { bindings: { rate: 2 } });
  const plan = processing.plan({ split: '//order' }, evaluation, name);
  return processing.export(plan, { evaluation, tolerates, format: { name } });
}

function exported(xml: string, work: RecordWork, tolerates = 0): Exported {
  const processing = new Processing({ [FILE]: xml });
  return processing.export(processing.plan(work), { tolerates });
}

function linesOf({ text }: Exported): unknown[] {
  return text
    .split('\n')
    .filter(Boolean)
    .map((line): unknown => JSON.parse(line));
}

describe('a query for each record', () => {
  test('has the record, its ancestors, the bindings and $file', () => {
    const query = `declare variable $file external; declare variable $rate external;
      map { 'n': @id * $rate, 'group': string(../@name), 'path': $file?path }`;
    expect(linesOf(split(query))).toEqual([
      { n: 2, group: 'a', path: FILE },
      { n: 4, group: 'a', path: FILE },
      { n: 6, group: 'b', path: FILE },
    ]);
  });

  test.each([
    ['', 'string(@id)'],
    ['declare variable $id := string(@id);', '$id'],
    ['declare context item as element(order) external;', 'string(@id)'],
    [
      'declare variable $a := @id; declare function local:id() { $a }; declare variable $b := local:id();',
      'string($b)',
    ],
  ])('evaluates a lookup table once, beside "%s"', (prolog, id) => {
    const table = `declare variable $names := map:merge(trace(doc('names.xml')//n, 'built') ! map:entry(string(@id), string()));`;
    const files = { 'names.xml': '<_><n id="1">one</n><n id="2">two</n><n id="3">three</n></_>' };
    const outcome = split(`${table} ${prolog} $names(${id})`, files, 0, '.txt');
    expect(outcome.text).toBe('one\ntwo\nthree\n');
    expect(outcome.trace).toHaveLength(1);
  });

  test('lists a record that fails, and writes nothing of it', () => {
    const outcome = split(`map { 'id': string(@id) }, map { 'sum': xs:decimal(sum) }`, {}, 1);
    expect(linesOf(outcome)).toMatchObject([{ id: '1' }, { sum: 1.5 }, { id: '3' }, { sum: 4 }]);
    expect(outcome).toMatchObject({ records: 3, rows: 4, failed: 1 });
    const offset = ORDERS.indexOf('<order id="2"');
    expect(outcome.failures).toMatchObject([
      { record: 2, offset, error: { code: 'err:FORG0001' } },
    ]);
  });

  test('stops at more failures than it tolerates', () => {
    expect(split(`map { 'sum': xs:decimal(sum) }`)).toMatchObject({ records: 2, failed: 1 });
  });

  test('must not update or write files', () => {
    expect(() => split('delete node sum')).toThrow('cannot update');
    expect(() => split(`file:write-text('a.txt', @id)`)).toThrow('cannot change files');
  });

  test('may be a stylesheet', () => {
    const xsl = `<stylesheet xmlns="http://www.w3.org/1999/XSL/Transform" version="3.0">
      <template match="order"><value-of select="../@name, @id"/></template></stylesheet>`;
    const processing = new Processing({ [FILE]: ORDERS });
    const evaluation = evaluationOf(xsl, { language: 'xslt' });
    const plan = processing.plan({ split: '//order' }, evaluation, '.txt');
    const { text } = processing.export(plan, { evaluation, format: { name: '.txt' } });
    expect(text).toBe('a 1\na 2\nb 3\n');
  });
});

describe('a stretch', () => {
  const work: RecordWork = { rows: '//order', columns: [['n', 'position()']] };

  test('goes on where its time ran out', () => {
    const processing = new Processing({ [FILE]: gzipSync(ORDERS) });
    const plan = processing.plan(work);
    expect(plan).toMatchObject({
      isDivisible: false,
      reason: expect.stringContaining('compressed'),
    });
    const parts = [processing.export(plan, { seconds: 0 })];
    for (let last = parts[0]; last.suspended; parts.push(last))
      last = processing.export(plan, {
        seconds: 0,
        resumes: last.suspended,
        stretch: { from: last.end },
      });
    expect(parts.map(({ text }) => text)).toEqual(['{"n":1}\n', '{"n":2}\n', '{"n":3}\n']);
  });

  test('that is malformed still tells its start', () => {
    const processing = new Processing({ [FILE]: ORDERS });
    const plan = processing.plan(work);
    processing.store(FILE, ORDERS.slice(0, -20));
    const { start, error } = processing.export(plan, { stretch: { from: { near: 70 } } });
    expect(start?.offset).toBe(ORDERS.indexOf('<order id="2"'));
    expect(error?.code).toBe('err:FODC0002');
  });

  test('names a record that is too large for the memory', () => {
    const processing = new Processing({ [FILE]: ORDERS });
    const plan = processing.plan(work);
    processing.store(FILE, `<r><order/><order>${'<a>text</a>'.repeat(200_000)}</order></r>`);
    const { error } = processing.export(plan, {
      evaluation: evaluationOf('', { memoryMegabytes: 16 }),
    });
    expect(error?.detail).toContain('Record 2');
  });

  test.each([{ split: '/export/order' }, { rows: '/export/order' }])(
    'says what is there for %o',
    (none) => {
      const processing = new Processing({ [FILE]: ORDERS });
      const evaluation = evaluationOf('.');
      const { warnings, text } = processing.export(processing.plan(none, evaluation), {
        evaluation,
      });
      expect(text).toBe('');
      expect(warnings).toEqual([
        { code: 'xqless:no-records', detail: expect.stringContaining('/export/group/order') },
      ]);
    },
  );
});

describe('whether rows stream', () => {
  const reasonFor = (rows: string, column: string): string | undefined =>
    new Processing({ [FILE]: ORDERS }).plan({ rows, columns: [['c', column]] }).reason;

  test.each([
    '../@name',
    '/export/@date',
    'ancestor::group/@name',
    'name(..)',
    'count(ancestor::*)',
    'let $g := .. return $g/@name',
    'sum/following-sibling::*[last()]',
    'sum/../@id',
    'declare function local:f($n) { $n/../@name }; local:f(.)',
    'sort(*, (), function($n) { $n/@x })[1]',
    'string:levenshtein(sum, "a")',
  ])('the column %s does', (column) => {
    expect(reasonFor('//order', column)).toBeUndefined();
  });

  test.each([
    ['following-sibling::order[1]/@id', 'along following-sibling::'],
    ['../../title', 'looks for title outside'],
    ['/export/group[1]/@name', 'looks for group outside'],
    ['count(//order)', 'outside the record'],
    ['last()', 'calls last()'],
    ['position()', 'calls position()'],
    ['string(..)', 'ancestor of the record as a whole'],
    ['..', 'ancestor of the record as a whole'],
    ['path()', 'calls fn:path'],
    ['for-each(., root#1) ! count(*)', 'names fn:root'],
    ['for-each(., function($n) { count($n/../*) })', 'outside the record'],
    ['declare function local:f($n) { count($n/*) }; local:f(..)', 'as a whole'],
    ['declare variable $all := count(../*); $all', 'outside the record'],
    ['xquery:eval("count(../*)", map { "": . })', 'calls xquery:eval'],
  ])('the column %s says why not', (column, reason) => {
    expect(reasonFor('//order', column)).toContain(reason);
  });

  test.each([
    ['//order[1]', 'chooses by position'],
    ['//group[order]/order', 'looks for order outside'],
    ['//order/@id', 'does not go down to elements'],
    ['reverse(//order)', 'is not a simple path'],
  ])('the path %s says why not', (rows, reason) => {
    expect(reasonFor(rows, '1')).toContain(reason);
  });

  test('a file that fits is exported in memory, and a larger one is refused', () => {
    const work: RecordWork = { rows: '//order', columns: [['of', 'last() || ../../title']] };
    expect(exported(ORDERS, work).text).toBe('{"of":"3All"}\n'.repeat(3));
    const small = new Processing({ [FILE]: ORDERS }, { documentMegabytes: 0.0001 });
    expect(() => small.plan(work)).toThrow(/Column "of" calls last\(\).*each\.split/);
  });
});

describe('inferred columns', () => {
  test('cover attributes, nested and repeated elements, and ancestors', () => {
    const xml = `<x xmlns="urn:a" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" day="2026-12-24">
      <r id="1" ID="a"><zip>01234</zip><tel>+49</tel><card>4111111111111111</card><unitPrice cur="EUR"> 1 </unitPrice>
        <ok>true</ok><at>2026-12-24T10:00:00Z</at><to><Straße>A</Straße></to><tag>x</tag><tag>y</tag>
        <line n="1"><q>2</q></line><line n="2"/></r>
      <r id="2"><unitPrice>2.5</unitPrice><ok xsi:nil="true"/><zip/><tag>z</tag></r></x>`;
    const outcome = exported(xml, { rows: '/*/*' });
    expect(linesOf(outcome)).toEqual([
      {
        id: 1,
        id_2: 'a',
        zip: '01234',
        tel: '+49',
        card: '4111111111111111',
        unit_price: 1,
        unit_price_cur: 'EUR',
        ok: true,
        at: expect.stringMatching(/^2026-12-24.10:00:00/),
        to_stra_e: 'A',
        tag: ['x', 'y'],
        line: [
          { n: 1, q: 2 },
          { n: 2, q: null },
        ],
        x_day: '2026-12-24',
      },
      {
        id: 2,
        id_2: null,
        zip: null,
        tel: null,
        card: null,
        unit_price: 2.5,
        unit_price_cur: null,
        ok: null,
        at: null,
        to_stra_e: null,
        tag: ['z'],
        line: [],
        x_day: '2026-12-24',
      },
    ]);
  });

  test.each([
    ['<r><n>1</n><note>a</note></r>', '"note": "xs:string(note[string()])"'],
    ['<r><n unit="m">1</n></r>', '"n_unit": "xs:string(n/@unit[string()])"'],
    ['<r><n>007</n></r>', '"n": "xs:string(n[string()])"'],
    ['<r><n>1.5</n></r>', '"n": "xs:decimal(n[normalize-space()])"'],
    ['<r><n>1</n><n>2</n></r>', '"n": "array { n ! xs:integer(.[normalize-space()]) }"'],
    ['<r>loose<n>1</n></r>', '"r": "xs:string(.[string()])"'],
    ['<g of="1"><r/></g>', '"g_of": "xs:integer(ancestor::g[1]/@of[normalize-space()])"'],
    ['<r><p:m xmlns:p="urn:p">a</p:m></r>', '"namespaces" with "p": "urn:p"'],
  ])('report %s, which the sample missed', (record, advice) => {
    const usual = '<r><n>1</n></r>';
    const processing = new Processing({ [FILE]: `<x>${usual}</x>` });
    const plan = processing.plan({ rows: '//r' });
    processing.store(FILE, `<x>${usual}${record}${usual}${record}</x>`);
    const { failures, rows } = processing.export(plan, { tolerates: 2 });
    const error = { code: 'xqless:columns', detail: expect.stringContaining(advice) };
    expect(failures).toMatchObject([
      { record: 2, error },
      { record: 4, error },
    ]);
    expect(rows).toBe(2);
  });
});

test('nodes within maps and arrays give the same JSON Lines, streamed and in memory', () => {
  const files = new Processing({ 'data.xml': '<e><r id="1"><n>a<b>b</b></n></r></e>' });
  const row = 'map { "id": @id, "n": n, "all": [n/b, map { "t": n/text() }] }';
  const evaluation = evaluationOf(row);
  const inMemory = `serialize(doc("data.xml")/e/r ! ${row}, map { "method": "jsonl" })`;
  const expected = '{"id":"1","n":"ab","all":["b",{"t":"a"}]}\n';
  const plan = files.plan({ split: '/e/r' }, evaluation);
  expect(files.export(plan, { evaluation }).text).toBe(expected);
  expect(files.query(inMemory)).toBe(expected);
});

test('JSON Lines holds markup on request, which an export refuses', () => {
  const files = new Processing({ 'data.xml': '<e><r/></e>' });
  const parameters = 'map { "method": "jsonl", "json-node-output-method": "xml" }';
  expect(files.query(`serialize([<a/>], ${parameters})`)).toMatch(/^\["<a\\?\/>"\]\n$/);
  const evaluation = evaluationOf('declare option output:json-node-output-method "xml"; [.]');
  expect(() => files.plan({ split: '/e/r' }, evaluation)).toThrow('Call serialize()');
});
