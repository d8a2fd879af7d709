import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { DuckDBInstance } from '@duckdb/node-api';
import fc from 'fast-check';
import { afterAll, describe, expect, onTestFinished, test } from 'vitest';
import { athenaTable } from '../../lib/contract/athena.ts';
import type { Column, ExportFormat } from '../../lib/contract/exports.ts';
import { XqlessClient } from '../../lib/client/index.ts';
import { serializeToBytes } from '../../lib/embedded/index.ts';
import { csvOptions, writeCsv } from '../../lib/processor/output/csv.ts';
import { openSink } from '../../lib/processor/output/sinks/open-sink.ts';
import { SchemaInferrer } from '../../lib/processor/output/sinks/schema-inferrer.ts';
import { parseXml } from '../../lib/xquery/parsing.ts';
import {
  atomicItem,
  cast,
  Decimal,
  Double,
  fromBigInt,
  MapBuilder,
  optional,
  type Value,
  XArray,
  XS,
} from '../../lib/xquery/values.ts';
import { seedFor } from '../support/seeds.ts';
import { startTestServer } from '../support/server.ts';

const root = mkdtempSync(join(tmpdir(), 'xqless-test-'));
const settings = { threads: '1', autoinstall_known_extensions: 'false' };
const duck = await (await DuckDBInstance.create(':memory:', settings)).connect();
afterAll(() => {
  duck.closeSync();
  rmSync(root, { recursive: true });
});

const sql = async (text: string) => (await duck.runAndReadAll(text)).getRowsJson();
const map = (entries: Record<string, Value>) =>
  Object.entries(entries)
    .reduce((builder, [key, value]) => builder.set(key, value), new MapBuilder())
    .build();

function inferred(names: string[], rows: Value[][]) {
  const inferrer = new SchemaInferrer(names);
  for (const row of rows) inferrer.addRow(row);
  return inferrer.columns();
}

/** A sink whose output is kept. `resume` suspends it and goes on with a new one. */
function collecting(format: ExportFormat, schema?: Column[]) {
  const pieces = new Map<string, Uint8Array[]>();
  const warnings: string[] = [];
  const write = (folder: string, bytes: Uint8Array) =>
    void (pieces.get(folder) ?? pieces.set(folder, []).get(folder)).push(bytes);
  const open = (resumes?: string) =>
    openSink(format, schema, write, { resumes, warn: ({ detail }) => warnings.push(detail) });
  const output = {
    sink: open(),
    pieces,
    warnings,
    resume: () => void (output.sink = open(output.sink.suspend())),
    files: () => {
      output.sink.finish();
      return new Map(Array.from(pieces, ([folder, all]) => [folder, Buffer.concat(all)]));
    },
    text: () => output.files().get('').toString(),
  };
  return output;
}

/** The pattern by which DuckDB finds the files. */
function stored(files: Iterable<[string, Uint8Array]>) {
  const base = mkdtempSync(join(root, 'table-'));
  for (const [folder, bytes] of files) {
    mkdirSync(join(base, folder), { recursive: true });
    writeFileSync(join(base, folder, 'part.parquet'), bytes);
  }
  return `'${base}/**/*.parquet'`;
}

const parquetOf = (query: string) =>
  stored([['', serializeToBytes(query, { output: { method: 'parquet' } })]]);

describe('Parquet', () => {
  test('has the types and values of the result', async () => {
    const file = parquetOf(`
      map { 's': 'é😀', 'b': true(), 'i': 9223372036854775807, 'd': -1234567890123456.01,
        'f': xs:float(0.5), 'x': 1e300, 'day': xs:date('1969-12-31'),
        'at': xs:dateTime('2026-01-01T02:00:00.000001+02:00'), 'bin': xs:hexBinary('00FF'),
        'list': (1, 2.5), 'deep': map { '__proto__': [[1], [], ()], 'n': <n>x</n> }, 'none': () },
      map { 'list': 3, 'deep': map {} }`);
    const types = (
      await sql(`SELECT column_name || ' ' || column_type FROM (DESCRIBE FROM ${file})`)
    ).flat();
    expect(types).toEqual([
      's VARCHAR',
      'b BOOLEAN',
      'i BIGINT',
      'd DECIMAL(38,18)',
      'f FLOAT',
      'x DOUBLE',
      'day DATE',
      'at TIMESTAMP WITH TIME ZONE',
      'bin BLOB',
      'list DECIMAL(38,18)[]',
      'deep STRUCT(__proto__ BIGINT[][], n VARCHAR)',
      'none VARCHAR',
    ]);
    const columns = `s, b, i, d, f, x, day, epoch_us("at"), hex(bin), list::DOUBLE[], deep::VARCHAR, "none"`;
    expect(await sql(`SELECT ${columns} FROM ${file}`)).toEqual([
      [
        'é😀',
        true,
        '9223372036854775807',
        '-1234567890123456.010000000000000000',
        0.5,
        1e300,
        '1969-12-31',
        '1767225600000001',
        '00FF',
        [1, 2.5],
        "{'__proto__': [[1], [], NULL], 'n': x}",
        null,
      ],
      [...Array(9).fill(null), [3], "{'__proto__': NULL, 'n': NULL}", null],
    ]);
  });

  test('comes from a server, for rows and as the target of a job', async () => {
    const server = await startTestServer();
    onTestFinished(() => server.close());
    const rows = await new XqlessClient({ url: server.url }).serializeRows({
      rows: '1 to 2',
      columns: { n: '.', all: '1 to .' },
      output: { method: 'parquet' },
    });
    expect(rows.mediaType).toBe('application/vnd.apache.parquet');
    expect(await sql(`SELECT n + 1, len("all") FROM ${stored([['', rows.bytes]])}`)).toEqual([
      ['2', '1'],
      ['3', '2'],
    ]);
    await server.post('/v1/jobs', { query: 'map { "a": 0.5e0 }', target: 'a.parquet' });
    const file = `'${join(server.data, 'files', 'a.parquet')}'`;
    await expect.poll(() => sql(`FROM ${file}`), { timeout: 20_000 }).toEqual([[0.5]]);
  });

  test('of an empty result can be read', async () => {
    expect(await sql(`SELECT count(*) FROM ${parquetOf('()')}`)).toEqual([['0']]);
  });

  test('refuses items without columns, and parameters', () => {
    expect(() => parquetOf('1 to 3')).toThrow(/A row needs named columns/);
    expect(() => serializeToBytes('()', { output: { method: 'parquet', indent: 'yes' } })).toThrow(
      /"output.indent" is unknown/,
    );
  });

  test('keeps sums and bounds across row groups, partitions and a suspension', async () => {
    const row = (id: number) => [
      id,
      new Decimal(id - 100, 2),
      id % 20 ? 'a/b' : null,
      `${id}`.padStart(70, 'n'),
    ];
    const schema = inferred(['id', 'price', 'kind', 'note'], [row(1)]);
    const output = collecting({ name: 'a.parquet', partition: ['kind'] }, schema);
    for (let id = 1; id <= 60_000; id++) {
      output.sink.addRow(row(id));
      if (id === 500) output.resume();
    }
    const files = stored(output.files());
    expect(await sql(`SELECT kind, count(*), sum(id) FROM ${files} GROUP BY 1 ORDER BY 1`)).toEqual(
      [
        ['a/b', '57000', '1710000000'],
        [null, '3000', '90030000'],
      ],
    );
    expect(await sql(`SELECT sum(price)::DECIMAL(12,2) FROM ${files}`)).toEqual([['17940300.00']]);
    const groups = `SELECT count(*) FROM parquet_metadata(${files}) WHERE column_id = 0`;
    expect(await sql(groups)).toEqual([['5']]);
    // Readers skip row groups by their bounds.
    const found = (condition: string) => sql(`SELECT count(*) FROM ${files} WHERE ${condition}`);
    expect(await found('price < 0')).toEqual([['99']]);
    expect(await found('id > 59990')).toEqual([['10']]);
    expect(await found(`note = '${'59999'.padStart(70, 'n')}'`)).toEqual([['1']]);
  });

  test('gives back what it was given', async () => {
    const text = fc.string({ unit: 'grapheme', maxLength: 50 });
    const record = fc.tuple(
      fc.option(text),
      fc.option(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)),
      fc.option(fc.bigInt(-(10n ** 38n) + 1n, 10n ** 38n - 1n)),
      fc.option(fc.double({ noNaN: true, noDefaultInfinity: true }).map((number) => number + 0)),
      fc.option(
        fc.array(fc.option(fc.record({ tag: fc.option(text) }, { noNullPrototype: true }))),
      ),
    );
    const schema: Column[] = [
      { name: 's', type: { kind: 'string' } },
      { name: 'i', type: { kind: 'integer' } },
      { name: 'd', type: { kind: 'decimal', precision: 38, scale: 0 } },
      { name: 'x', type: { kind: 'double' } },
      {
        name: 'l',
        type: {
          kind: 'list',
          member: { kind: 'struct', fields: [{ name: 'tag', type: { kind: 'string' } }] },
        },
      },
    ];
    const property = fc.asyncProperty(
      fc.array(record, { maxLength: 30 }),
      fc.nat(10),
      async (rows, pause) => {
        const output = collecting({ name: 'a.parquet' }, schema);
        for (const [index, [s, i, d, x, l]] of rows.entries()) {
          if (index === pause) output.resume();
          output.sink.addRow([
            s,
            i === null ? null : fromBigInt(i),
            d === null ? null : new Decimal(fromBigInt(d), 0),
            x === null ? null : new Double(x),
            l && new XArray(l.map((member) => member && map(member))),
          ]);
        }
        expect(await sql(`FROM ${stored(output.files())}`)).toEqual(
          rows.map(([s, i, d, x, l]) => [s, i?.toString() ?? null, d?.toString() ?? null, x, l]),
        );
      },
    );
    await fc.assert(property, { seed: seedFor(20), numRuns: 25 });
  });

  test.each<[Value, Value, RegExp]>([
    [
      1,
      Decimal.parse('1.5'),
      /"a" has the type integer, which cannot hold xs:decimal "1.5".*xs:decimal\(/,
    ],
    [1, 2n ** 63n, /cannot hold xs:integer "9223372036854775808"/],
    [Decimal.parse('1.5'), new Decimal(1, 19), /decimal\(38, 18\).*round\(…, 18\)/],
    [new Double(1), 2n ** 53n + 1n, /type double, which cannot hold/],
    ['x', ['y', 'z'], /array \{ … \}/],
    [map({ b: 1 }), map({ c: 1 }), /The field "a.c" is not among the columns/],
    [
      cast('2026-01-01T00:00:00', XS.dateTime),
      cast('2026-01-01T00:00:00.0000001', XS.dateTime),
      /holds microseconds/,
    ],
  ])(
    'refuses a later value that does not fit, and writes nothing of its record (%#)',
    async (first, later, message) => {
      const { sink, files } = collecting({ name: 'a.parquet' }, inferred(['a'], [[first]]));
      expect(() => sink.addItems([map({ a: first }), map({ a: later })])).toThrow(message);
      sink.addRow([first]);
      expect(await sql(`SELECT count(a) FROM ${stored(files())}`)).toEqual([['1']]);
    },
  );
});

test('a sample widens its types, and an empty column takes its static type', () => {
  const declared = [XS.date, XS.decimal].map((type) => optional(atomicItem(type)));
  const inferrer = new SchemaInferrer(['a', 'b', 'c', 'd', 'e', 'f'], declared);
  inferrer.addRow([null, 1, 1, 1, 1, 10n ** 29n]);
  inferrer.addRow([null, 2, new Double(1), 'x', [1, 2], 1]);
  expect(inferrer.columns().map(({ type }) => type)).toEqual([
    { kind: 'date' },
    { kind: 'decimal', precision: 38, scale: 18 },
    { kind: 'double' },
    { kind: 'string' },
    { kind: 'list', member: { kind: 'integer' } },
    { kind: 'decimal', precision: 38, scale: 8 },
  ]);
});

describe('JSON Lines', () => {
  test('keeps numbers exact, and a list column a list', () => {
    const rows = [
      [10n ** 25n, Decimal.parse('0.10'), ['a"', 'b'], map({ on: cast('2026-01-02', XS.date) })],
      [1, null, 'c\n', null],
    ];
    const output = collecting({ name: 'a.jsonl' }, inferred(['2026', 'd', 'l', 'm'], rows));
    for (const row of rows) output.sink.addRow(row);
    expect(output.text()).toBe(
      '{"2026":10000000000000000000000000,"d":0.1,"l":["a\\"","b"],"m":{"on":"2026-01-02"}}\n' +
        '{"2026":1,"d":null,"l":["c\\n"],"m":null}\n',
    );
    expect(output.warnings).toEqual([]);
  });

  test('writes a surprise as it is, and warns once', () => {
    const output = collecting({ name: 'a.jsonl' }, inferred(['a'], [[1]]));
    expect(output.sink.addItems([map({ a: 'x', b: true }), map({ a: 'y' })])).toBe(2);
    expect(output.text()).toBe('{"a":"x","b":true}\n{"a":"y"}\n');
    expect(output.warnings.toSorted()).toEqual([
      expect.stringMatching(/The column "a" has the type integer, which cannot hold xs:string "x"/),
      expect.stringMatching(/The field "b" is not among the columns/),
    ]);
  });

  test('needs no schema for items', () => {
    const output = collecting({ name: 'a.jsonl' });
    output.sink.addItems([map({ a: [1, 2] }), 3, '{"b":\n1}', map({})]);
    expect(() => output.sink.addItems([1, new Double(NaN)])).toThrow(/JSON cannot hold/);
    expect(output.text()).toBe('{"a":[1,2]}\n3\n{"b": 1}\n{}\n');
  });
});

describe('CSV', () => {
  test('has the bytes of a result in memory, also through gzip and a suspension', () => {
    const cell = fc.option(
      fc.string({ unit: fc.constantFrom(...'a1é,;\t"\r\n =-'.split('')), maxLength: 4 }),
    );
    const options = fc.record(
      {
        separator: fc.constantFrom(',', ';', 'tab', 'a'),
        header: fc.constant('no'),
        'escape-formulas': fc.constant('no'),
        encoding: fc.constantFrom('UTF-16', 'ISO-8859-1'),
        'byte-order-mark': fc.constant('yes'),
      },
      { requiredKeys: [] },
    );
    const property = fc.property(fc.array(fc.tuple(cell, cell)), options, (rows, given) => {
      const names = ['=x', 'y'];
      const output = collecting({ name: 'a.csv.gz', output: given }, inferred(names, []));
      for (const [index, row] of rows.entries()) {
        if (index === 2) output.resume();
        output.sink.addRow(row);
      }
      const expected = Buffer.from(writeCsv(names, rows, csvOptions(given)).body);
      expect(gunzipSync(output.files().get(''))).toEqual(expected);
    });
    fc.assert(property, { seed: seedFor(21), numRuns: 200 });
  });

  test('refuses a field that the header lacks, and several values in a cell', () => {
    const { sink, text } = collecting({ name: 'a.tsv' }, inferred(['a', 'b'], []));
    sink.addItems(parseXml('<r b="2"><a>1</a></r>'));
    expect(() => sink.addItems(map({ c: 1 }))).toThrow(/"c" is not among the columns/);
    expect(() => sink.addRow([[1, 2], null])).toThrow(/The column "a" has .* takes one value/);
    expect(text()).toBe('a\tb\r\n1\t2\r\n');
  });
});

test('XML has one root across a suspension, and text a line for each item', () => {
  const [xml, text] = ['a.xml', 'a.txt'].map((name) => collecting({ name }));
  for (const output of [xml, text]) {
    output.sink.addItems(parseXml('<a>&lt;</a>'));
    output.resume();
    output.sink.addItems(parseXml('<b/>'));
  }
  expect(xml.text()).toBe(
    '<?xml version="1.0" encoding="UTF-8"?>\n<records>\n<a>&lt;</a>\n<b/>\n</records>\n',
  );
  expect(text.text()).toBe('<a>&lt;</a>\n<b/>\n');
  expect(() => collecting({ name: 'a.json' })).toThrow(/cannot be written one by one/);
});

describe('partitions', () => {
  const schema = inferred(['key', 'value'], []);

  test('make one harmless folder of any text, with a header in each file', () => {
    const output = collecting({ name: 'a.csv', partition: ['key'] }, schema);
    for (const key of ['../a=b%', '', null, 'é\n']) output.sink.addRow([key, 'v']);
    expect(Array.from(output.files(), ([folder, bytes]) => [folder, String(bytes)])).toEqual([
      ['key=..%2Fa%3Db%25/', 'value\r\nv\r\n'],
      ['key=__HIVE_DEFAULT_PARTITION__/', 'value\r\nv\r\nv\r\n'],
      ['key=é%0A/', 'value\r\nv\r\n'],
    ]);
  });

  test('are limited in number, also across a suspension', () => {
    const output = collecting({ name: 'a.csv', partition: ['key'] }, schema);
    for (let key = 0; key < 500; key++) output.sink.addRow([key, 'v']);
    output.resume();
    expect(() => output.sink.addRow([500, 'v'])).toThrow(/more than 500 folders/);
    expect(() => collecting({ name: 'a.csv', partition: ['k'] }, schema)).toThrow(
      /"k" is none of the columns: key, value/,
    );
  });

  test.each(['a.csv', 'a.parquet'])('of %s do not all wait in memory', (name) => {
    const output = collecting({ name, partition: ['key'] }, schema);
    const value = 'v'.repeat(100_000);
    for (let key = 0; key < 400; key++) output.sink.addRow([key, value]);
    expect(output.pieces.size).toBeGreaterThan(50);
  });
});

describe("Athena's table", () => {
  const at = cast('2026-01-01T00:00:00', XS.dateTime);
  const schema = inferred(['year', 'at', 'lines'], [[2026, at, new XArray([map({ n: 1 })])]]);
  const location = "s3://bucket/o'k/My-Orders";

  test('of Parquet has its types, partitions and location', () => {
    expect(
      athenaTable({ schema, location, format: { name: 'a.parquet', partition: ['year'] } }),
    ).toEqual({
      sql: [
        'CREATE EXTERNAL TABLE `my_orders` (',
        '  `at` timestamp,',
        '  `lines` array<struct<`n`:bigint>>',
        ')',
        'PARTITIONED BY (',
        '  `year` bigint',
        ')',
        'STORED AS PARQUET',
        "LOCATION 's3://bucket/o\\'k/My-Orders/';",
        '',
        'MSCK REPAIR TABLE `my_orders`;',
      ].join('\n'),
      warnings: [],
    });
  });

  test('declares as strings what a reader of text cannot convert', () => {
    const sqlOf = (name: string) => athenaTable({ schema, location, format: { name } })?.sql;
    expect(sqlOf('a.jsonl.gz')).toMatch(/`year` bigint,\n {2}`at` string,[^]*JsonSerDe/);
    expect(sqlOf('a.tsv')).toMatch(/`year` string[^]*'separatorChar' = '\\011'[^]*skip.header/);
    expect(sqlOf('a.xml')).toBeUndefined();
  });

  test('escapes names, and warns of those that Athena cannot use', () => {
    const table = athenaTable({
      schema: inferred(['id', 'ID', 'a`b'], []),
      location,
      format: { name: 'a.csv' },
    });
    expect(table.sql).toContain('`a``b` string');
    expect(table.warnings.map(({ detail }) => detail)).toEqual([
      expect.stringContaining('cannot tell "id" from "ID"'),
      expect.stringContaining('may refuse the name "a`b"'),
    ]);
  });
});
