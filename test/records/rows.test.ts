import { gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import type { RecordPosition } from '../../lib/contract/exports.ts';
import type { RowsTask, TaskResult } from '../../lib/contract/tasks.ts';
import { seedFor } from '../support/seeds.ts';
import { FILE, Processing, textOf } from './processing.ts';

type Columns = NonNullable<RowsTask['columns']>;

function jsonOf(result: TaskResult): Record<string, unknown> {
  return JSON.parse(textOf(result)) as Record<string, unknown>;
}

const TEXTS = [
  '1',
  '007',
  '2.5',
  'é€😀',
  ' ',
  '&amp;&e;',
  '<![CDATA[<r n="9">]]>',
  '<!-- <r> </g> -->',
  '<?p <r>?>',
  '\r\n',
];
const ATTRIBUTES = ['', ' n="1"', ' n="2" k="r>€"', " k='/r>'", ' xmlns:p="urn:p" p:n="3"'];
const PATHS = [
  '/x/r',
  '//r',
  '/x/g/r',
  'x/*/r',
  '//g//r',
  '//g[@n = 1]/r',
  '//r[v]',
  './/r[@k or r/@n = 2]',
  '/*/*',
  '//*[not(*)]',
];
const COLUMNS = [
  'string()',
  '@n',
  'v[1]',
  'count(.//r)',
  '../@k',
  '/x/@n',
  'name(..)',
  'ancestor::g[last()]/@n',
  'sum(ancestor-or-self::*/@*:n)',
  'serialize(.)',
  'string-join(v/following-sibling::*/name())',
  'count(.//comment())',
  'base-uri()',
  'declare variable $n := @n; $n + 1',
  'position()',
  'last()',
  'count(../*)',
  'following::r[1]/@n',
];

const { content } = fc.letrec<{ content: string; element: string }>((tie) => ({
  content: fc
    .array(
      fc.oneof({ maxDepth: 4, withCrossShrink: true }, fc.constantFrom(...TEXTS), {
        arbitrary: tie('element'),
        weight: 3,
      }),
      { maxLength: 4, size: 'max' },
    )
    .map((parts) => parts.join('')),
  element: fc
    .tuple(fc.constantFrom('r', 'r', 'g', 'v'), fc.constantFrom(...ATTRIBUTES), tie('content'))
    .map(([name, attributes, inner]) => `<${name}${attributes}>${inner}</${name}>`),
}));

/** As a job does: a guess counts only if it starts where the stretch before it ended. */
function inStretches(
  processing: Processing,
  rows: string,
  columns: Columns | undefined,
  cuts: number[],
): string {
  const plan = processing.plan({ rows, columns });
  let text = '';
  let end: RecordPosition | undefined;
  for (const [index, until] of [...(plan.isDivisible ? cuts : []), undefined].entries()) {
    const from = index === 0 ? undefined : { near: cuts[index - 1] };
    let part = processing.export(plan, { stretch: { from, until } });
    if (from && JSON.stringify(part.start) !== JSON.stringify(end))
      part = processing.export(plan, { stretch: { from: end, until } });
    expect([part.error, part.failures]).toEqual([undefined, []]);
    text += part.text;
    end = part.end;
    if (!end) break;
  }
  return text;
}

test('rows are the same streamed, in stretches and in memory', () => {
  let streamedRows = 0;
  fc.assert(
    fc.property(
      fc.array(content, { minLength: 2, maxLength: 3 }),
      fc.constantFrom(...PATHS),
      fc.option(fc.subarray(COLUMNS, { minLength: 1, maxLength: 3 }), { nil: undefined }),
      fc.array(fc.nat(), { maxLength: 4 }),
      fc.integer({ min: 1, max: 40 }),
      (parts, rows, expressions, places, pieceBytes) => {
        const xml = Buffer.from(
          `<!DOCTYPE x [<!ENTITY e "<v>é</v>">]><x n="5">${parts.join('')}</x>`,
        );
        const columns = expressions?.map((text, index): Columns[number] => [`c${index}`, text]);
        const processing = new Processing({ [FILE]: xml });
        const expected = textOf(processing.rows({ rows, columns }, { method: 'jsonl' }));
        expect(processing.reads.bytes).toBe(0);
        // Each member of a gzip file is unpacked as a piece of its own.
        const pieces = Array.from({ length: Math.ceil(xml.length / pieceBytes) }, (_, index) =>
          gzipSync(xml.subarray(index * pieceBytes, (index + 1) * pieceBytes)),
        );
        const packed = new Processing({ [FILE]: Buffer.concat(pieces) });
        expect(textOf(packed.rows({ rows, columns, limit: 1e6 }, { method: 'jsonl' }))).toBe(
          expected,
        );
        if (packed.reads.whole === 0) streamedRows += expected.split('\n').length - 1;
        const cuts = places.map((place) => 1 + (place % xml.length)).toSorted((a, b) => a - b);
        expect(inStretches(processing, rows, columns, cuts)).toBe(expected);
      },
    ),
    { seed: seedFor(20), numRuns: 80 },
  );
  expect(streamedRows).toBeGreaterThan(100);
});

const MANY = `<x>${'<r id="1"><v>some text</v></r>'.repeat(40_000)}</x>`;
const ID: Columns = [['id', 'xs:integer(@id)']];

test('a limit reads only the start of a file', () => {
  const processing = new Processing({ [FILE]: MANY.repeat(8) });
  expect(jsonOf(processing.rows({ rows: '/x/r', columns: ID, limit: 2 }))).toEqual({
    rows: [{ id: '1' }, { id: '1' }],
  });
  expect(processing.reads.whole).toBe(0);
  expect(processing.reads.bytes).toBeLessThan(MANY.length * 2);
});

test.each([
  ['over the limit', MANY, 40_000],
  ['that unpacks to more than the limit', gzipSync(MANY), 40_000],
  ['of several roots', '<x><r id="1"/></x><x><r id="2"/></x>', 2],
])('a file %s streams by itself', (_kind, file, length) => {
  const processing = new Processing({ [FILE]: file }, { documentMegabytes: 1 });
  expect(jsonOf(processing.rows({ rows: '/x/r', columns: ID })).rows).toHaveLength(length);
});

test('a large file that cannot stream says why', () => {
  const processing = new Processing({ [FILE]: MANY }, { documentMegabytes: 1 });
  expect(() => processing.rows({ rows: '/x/r', columns: [['n', 'count(../r)']] })).toThrow(
    /data\.xml is over.*Column "n" looks for r outside the record/,
  );
});

test('an error names its row and column, streamed or not', () => {
  const processing = new Processing({ [FILE]: '<x><r id="1"/><r id="b"/></x>' });
  for (const limit of [undefined, 5]) {
    const columns: Columns = [['name', 'name()'], ...ID];
    expect(() => processing.rows({ rows: '/x/r', columns, limit })).toThrow('Row 2, column "id": ');
  }
});

test('inferred columns are shown, and give the same rows when they are sent', () => {
  const xml = '<x xmlns="urn:a"><r id="1"><t>a</t><t>b</t></r><r id="2"/></x>';
  const processing = new Processing({ [FILE]: xml });
  const { rows, ...shown } = jsonOf(processing.rows({ rows: '/*/*' }));
  expect(rows).toEqual([
    { id: '1', t: '["a","b"]' },
    { id: '2', t: '[]' },
  ]);
  expect(shown).toEqual({
    columns: [
      ['id', 'xs:integer(@id[normalize-space()])'],
      ['t', 'array { ns:t ! xs:string(.[string()]) }'],
    ],
    namespaces: { ns: 'urn:a' },
  });
  expect(jsonOf(processing.rows({ rows: '/*/*', limit: 9, ...shown }))).toEqual({ rows });
});

test('without rows, the answer suggests paths', () => {
  const processing = new Processing({ [FILE]: '<x><title/><r/><r/></x>' });
  const suggestions = [{ path: '/x/r', namespaces: {}, count: 2 }];
  expect(jsonOf(processing.rows({}))).toEqual({ rows: [], suggestions });
  expect(() => processing.rows({}, { method: 'csv' })).toThrow('records at /x/r');
});

test('rows are written as Parquet', () => {
  const processing = new Processing({ [FILE]: '<x><r id="1"/></x>' });
  const { body, mediaType } = processing.rows({ rows: '//r' }, { method: 'parquet' });
  expect([textOf({ body: body.subarray(0, 4) }), mediaType]).toEqual([
    'PAR1',
    'application/vnd.apache.parquet',
  ]);
});
