import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import type { RecordPosition, Stretch } from '../../lib/contract/exports.ts';
import { type OpenOptions, openRecords } from '../../lib/processor/records/open.ts';
import type { ByteSource, Records } from '../../lib/processor/records/seams.ts';
import {
  describeOutline,
  encode,
  parseRecordPath,
  parseXml,
  suggestRecordPaths,
} from '../../lib/xquery/parsing.ts';
import { serializeNode } from '../../lib/xquery/serializing.ts';
import { childElements, rootOf, type XNode } from '../../lib/xquery/trees.ts';
import { seedFor } from '../support/seeds.ts';

/** So much is read at once to find the encoding, so small pieces only matter after it. */
const HEAD_BYTES = 4096;

type File = string | Uint8Array;

function sourceOf(file: File, pieceBytes = 4096): ByteSource {
  const bytes = Buffer.from(file);
  return {
    isSeekable: true,
    checkpoint: () => undefined,
    open: (offset) => ({
      read() {
        if (offset >= bytes.length) return undefined;
        return bytes.subarray(offset, (offset = Math.max(offset + pieceBytes, HEAD_BYTES)));
      },
    }),
  };
}

function open(file: File, path: string, stretch?: Stretch, options?: OpenOptions) {
  return openRecords(sourceOf(file), parseRecordPath(path), stretch, options);
}

/** All that a query may ask of a record. */
function described(record: XNode): string {
  const parts = [serializeNode(record), record.stringValue()];
  for (let above = record.parent(); above; above = above.parent()) {
    const attributes = above
      .attributes()
      .map((each) => `${each.name.uri} ${each.name.local}=${each.stringValue()}`);
    parts.push(`${above.name.uri} ${above.name.local} ${attributes.join()}`);
  }
  return parts.join('|');
}

function drain(records: Records, view: (record: XNode) => string = described): string[] {
  const found: string[] = [];
  for (let record = records.next(); record; record = records.next()) found.push(view(record));
  return found;
}

const texts = (records: Records) => drain(records, (record) => record.stringValue());
const xmlOf = (records: Records) => drain(records, ({ tree }) => serializeNode(rootOf(tree)));

describe('against the parser of whole documents', () => {
  const descendants = (node: XNode): XNode[] =>
    childElements(node).flatMap((child) => [child, ...descendants(child)]);
  const named = (nodes: XNode[], local: string) =>
    nodes.filter(({ name }) => name.local === local && name.uri === '');
  const children = (nodes: XNode[]) => nodes.flatMap(childElements);
  const PATHS: Record<string, (document: XNode) => XNode[]> = {
    '/*': childElements,
    '/e/r': (document) => named(children(childElements(document)), 'r'),
    '/e/*': (document) => children(childElements(document)),
    '/e/g/r': (document) => named(children(named(children(childElements(document)), 'g')), 'r'),
    '//r': (document) => named(descendants(document), 'r'),
    '//*:r': (document) => descendants(document).filter(({ name }) => name.local === 'r'),
  };
  const DOCTYPE = `<!DOCTYPE e [<!-- ]> ' --><!ENTITY t "日>"><!ENTITY m "a<r>in<r/></r>b"><?p "?><!ATTLIST r d CDATA "x">]>`;
  const leaf = fc.constantFrom(
    ...['text', '日本', '表', '\n', '\r\n', '\r', ']]', '?>', '&amp;', '&#x1F600;', '&t;', '&m;'],
    ...['<![CDATA[<r>x</r>]]]>', '<!-- <r>\r\n</g> -->', '<?p <r a="1">?>', '<r/>', '\x01', '&#2;'],
  );
  const attributes = fc.constantFrom(
    '',
    '',
    ' a="1"',
    ` a='>"/>'\r\n p:b="&t;"`,
    ' xmlns="u"',
    ' xmlns:p="w"',
  );
  const { content } = fc.letrec<{ content: string; element: string }>((tie) => ({
    content: fc
      .array(fc.oneof({ maxDepth: 3 }, leaf, tie('element'), tie('element')), { maxLength: 5 })
      .map((parts) => parts.join('')),
    element: fc
      .tuple(fc.constantFrom('r', 'r', 'g', 'p:r', '表'), attributes, tie('content'))
      .map(([name, given, inner]) => `<${name}${given}>${inner}</${name}>`),
  }));
  const cases = fc
    .record({
      body: content,
      path: fc.constantFrom(...Object.keys(PATHS)),
      encoding: fc.constantFrom(
        'UTF-8',
        'UTF-8',
        'UTF-16LE',
        'UTF-16BE',
        'UTF-32BE',
        'Shift_JIS',
        'GB18030',
      ),
      hasMark: fc.boolean(),
      repair: fc.boolean(),
      pieceBytes: fc.integer({ min: 1, max: 40 }),
      cuts: fc.array(fc.nat(), { minLength: 1, maxLength: 5 }),
    })
    .map(({ body, path, encoding, hasMark, repair, pieceBytes, cuts }) => {
      const mark = hasMark && encoding.startsWith('UTF') ? '\ufeff' : '';
      const clean = repair ? body : body.replaceAll('\x01', '').replaceAll('&#2;', '');
      const head = `${mark}<?xml version="1.0" encoding="${encoding}"?>${' '.repeat(HEAD_BYTES / encode(' ', encoding).length)}`;
      const bytes = encode(`${head}${DOCTYPE}\n<e xmlns:p="v" n="日">${clean}</e>\n`, encoding);
      const headBytes = encode(head, encoding).length;
      const source = sourceOf(bytes, pieceBytes);
      return {
        expected: PATHS[path](parseXml(bytes, { repair })).map(described),
        lines: clean.split(/\r\n?|\n/).length + 1,
        cuts: cuts
          .map((cut) => headBytes + (cut % (bytes.length - headBytes)))
          .sort((a, b) => a - b),
        read: (stretch: Stretch) => openRecords(source, parseRecordPath(path), stretch, { repair }),
        // Repairs can join a carriage return and a line feed.
        countsLines: !repair,
      };
    });
  const seeded = (numRuns: number) => ({ seed: seedFor(2020), numRuns });

  test('the records are the same', () => {
    fc.assert(
      fc.property(cases, ({ expected, read }) => {
        expect(drain(read({}))).toEqual(expected);
      }),
      seeded(200),
    );
  });

  test('reading can go on from the position after each record', () => {
    fc.assert(
      fc.property(cases, ({ expected, read, lines, countsLines }) => {
        const found: string[] = [];
        let from: RecordPosition | undefined;
        let passed = 0;
        do {
          const records = read({ from });
          const record = records.next();
          if (record) found.push(described(record));
          from = records.position();
          passed += records.lines();
        } while (from);
        expect(found).toEqual(expected);
        if (countsLines) expect(passed).toBe(lines);
      }),
      seeded(100),
    );
  });

  test('parts that count only if they begin where the last one ended give each record once', () => {
    const guesses = { right: 0, wrong: 0 };
    fc.assert(
      fc.property(cases, ({ expected, read, cuts }) => {
        let part = read({ until: cuts[0] });
        const found = drain(part);
        for (const [index, near] of cuts.entries()) {
          const from = part.position();
          if (!from) break;
          const until = cuts.at(index + 1);
          part = read({ from: { near }, until });
          const isRight = JSON.stringify(part.start()) === JSON.stringify(from);
          guesses[isRight ? 'right' : 'wrong']++;
          if (!isRight) part = read({ from, until });
          found.push(...drain(part));
        }
        expect(found).toEqual(expected);
      }),
      seeded(100),
    );
    expect(Math.min(guesses.right, guesses.wrong)).toBeGreaterThan(0);
  });

  test.each(['text', '<![CDATA[text]]>', '<!--text-->', '<?p text?>', '<a b="text"/>text'])(
    'a long %s is read across windows, in records and around them',
    (form) => {
      for (let shift = 0; shift < 16; shift++) {
        const long = form.replaceAll('text', 'x'.repeat(shift) + '&amp;\r\n]]é-?z '.repeat(4500));
        const file = `<e>${long}<r>${long}</r></e>`;
        const expected = PATHS['/e/r'](parseXml(file)).map(described);
        expect(drain(open(file, '/e/r'))[0] === expected[0]).toBe(true);
      }
    },
  );
});

describe('guesses', () => {
  const record = (n: number) => `<r n="${n}"><r>in</r><![CDATA[<r>]]><!-- <r> --><a>é</a></r>\n`;
  const group = (n: number) => `<g n="é${n}">${record(n)}${record(n + 1)}</g>`;

  test.each(['UTF-8', 'UTF-16BE', 'windows-1252'])('are right from any byte of %s', (encoding) => {
    const text = `<?xml version="1.0" encoding="${encoding}"?><e>${group(1)}${group(3)}</e>`;
    const file = encode(text, encoding);
    for (let near = 1; near < file.length; near += 3) {
      const before = open(file, '/e/g/r', { until: near });
      drain(before);
      expect(open(file, '/e/g/r', { from: { near } }).start()).toEqual(before.position());
    }
  });

  test('have a start even if reading fails', () => {
    const records = open('<e><r/><r/><r a=></e>', '/e/r', { from: { near: 9 } });
    expect(() => records.next()).toThrow('byte offset 16, in line 1 counted from byte offset 11');
    expect(records.start()?.offset).toBe(11);
  });

  test('are refused in an encoding with shifts, where a position still works', () => {
    const head = '<?xml version="1.0" encoding="ISO-2022-JP"?>';
    const file = `${head}<e><r>\x1b$B<!\x1b(B</r><r>\x1b$BF|\x1b(B</r></e>`;
    const records = open(file, '/e/r');
    expect(records.next()?.stringValue()).toBe('次');
    expect(texts(open(file, '/e/r', { from: records.position() }))).toEqual(['日']);
    expect(records.whyIndivisible()).toContain('ISO-2022-JP');
    expect(() => open(file, '/e/r', { from: { near: 50 } })).toThrow('only be read from its start');
  });
});

describe('a record', () => {
  test('has its ancestors and nothing beside it', () => {
    expect(xmlOf(open('<!--c--><e a="1">x<b/><r>1<r>2</r></r>y</e>', '//r'))).toEqual([
      '<e a="1"><r>1<r>2</r></r></e>',
      '<e a="1"><r><r>2</r></r></e>',
    ]);
  });

  test('has the offset of its start tag in the bytes of the file', () => {
    const records = open(encode('\ufeff<e>😀<r><r/></r><r/></e>', 'UTF-16LE'), '//r');
    expect(drain(records, () => String(records.offset))).toEqual(['12', '18', '34']);
  });

  test('is not disturbed by parsing between records', () => {
    const records = open('<e a="1"><r b="2">x</r><r b="3">y</r></e>', '/e/r');
    records.next();
    records.position();
    parseXml('<other c="4">z</other>');
    expect(xmlOf(records)).toEqual(['<e a="1"><r b="3">y</r></e>']);
  });

  test('can lose its whitespace and namespaces', () => {
    const options = { stripws: true, stripns: true };
    expect(xmlOf(open('<e xmlns="u"><r> x </r></e>', '/e/r', {}, options))).toEqual([
      '<e><r>x</r></e>',
    ]);
  });

  test('has a limit of its own on entities', () => {
    const file = (body: string) => `<!DOCTYPE e [<!ENTITY t "123456">]><e>${body}</e>`;
    const read = (body: string) =>
      texts(open(file(body), '/e/r', {}, { limits: { maxEntityBytes: 10 } }));
    expect(read('<r>&t;</r><r>&t;</r>')).toEqual(['123456', '123456']);
    expect(() => read('<r>&t;&t;</r>')).toThrow('Entities expand to more than the limit');
  });

  test('gets entities from a stored DTD, long after the DOCTYPE', () => {
    const dtd = Buffer.from('<!ENTITY t "stored">');
    const files = { read: (uri: string) => (uri === 'file:///e.dtd' ? dtd : undefined) };
    const file = `<!DOCTYPE e SYSTEM "e.dtd"><e>${'<a/>'.repeat(5000)}<r>&t;</r></e>`;
    expect(texts(open(file, '/e/r', {}, { uri: 'file:///e.xml', files }))).toEqual(['stored']);
  });
});

test('each document of a file has its own prolog, and further roots share it', () => {
  const file = `<r>0</r>\ufeff<?xml version="1.1"?><!DOCTYPE r [<!ENTITY t "a">]><r>&t;&#1;</r><r>&t;</r>
<!DOCTYPE r [<!ENTITY t "b">]><r>&t;</r>`;
  expect(texts(open(file, '/r'))).toEqual(['0', 'a\x01', 'a', 'b']);
  expect(() => texts(open(`${file}<?xml version="1.0"?><r>&t;</r>`, '/r'))).toThrow('not declared');
});

test('repairs are counted', () => {
  const records = open('\n\n<?xml version="1.0"?><r>a\x01&#2;</r>', '/r', {}, { repair: true });
  expect(texts(records)).toEqual(['a']);
  expect(records.notes().repairs).toEqual({ characters: 2, blankLines: 2 });
});

describe('errors', () => {
  test.each<[File, string]>([
    ['', 'line 1, byte offset 0: Expected the root element'],
    ['<e>\n<r>é</r>\r\n<r>', 'line 3, byte offset 18: Expected </r>, found the end'],
    ['<e><r/>\r<a></b></e>', 'line 2, byte offset 11: Expected </a>, found </b>'],
    ['<e><r/><a>]]></a></e>', 'byte offset 10: Write "]]>"'],
    ['<e><r <r/>', 'byte offset 6: Expected an attribute, ">" or "/>", found "<"'],
    ['<e><r a="<"/>', 'byte offset 9: Write "<" as "&lt;"'],
    ['<e><r/></e>x', 'byte offset 11: Expected another root element'],
    ['<e/><?xml version="1.0"?>', 'Expected the root element'],
    ['<e/><?xml version="1.0" encoding="latin1"?><e/>', 'the file began in UTF-8'],
    [' <?xml version="1.0"?><e/>', 'must be the very first thing'],
    ['<!DOCTYPE e [<!ENTITY t "x>]><e/>', 'line 1, byte offset'],
    ['{"e": 1}', 'seems to be JSON'],
    [Buffer.from('<e><r/>\n<r>\xe9</r></e>', 'latin1'), 'line 2, byte offset 11: The byte 0xE9'],
    [encode('\ufeff<e>\n<r>é&</r></e>', 'UTF-16LE'), 'line 2, byte offset 18: This begins no'],
  ])('%j', (file, message) => {
    expect(() => texts(open(file, '/e/r'))).toThrow(message);
  });

  test('count on from what lies before a stretch', () => {
    const file = `<e>\n<r/>\n<r/>\n<r>${'x'.repeat(200)}</r></e>`;
    const first = open(file, '/e/r');
    first.next();
    const stretch = { from: first.position(), before: { records: 1, lines: first.lines() } };
    expect(() => texts(open(file, '/e/r', stretch, { limits: { maxBytes: 100 } }))).toThrow(
      'line 4, byte offset 14: Record 3 is larger than the limit of 100 bytes',
    );
  });

  test.each(['<e><r>', '<e><r><!--', '<e><r a="'])('stop an endless %s', (head) => {
    let reads = 0;
    const read = () => Buffer.from(reads++ === 0 ? head : 'x'.repeat(50_000));
    const source = { ...sourceOf(''), open: () => ({ read }) };
    const records = openRecords(
      source,
      parseRecordPath('/e/r'),
      {},
      { limits: { maxBytes: 200_000 } },
    );
    expect(() => records.next()).toThrow('larger than the limit');
    expect(reads).toBeLessThan(12);
  });
});

describe('paths', () => {
  const file = '<e xmlns="u" xmlns:p="v"><head/><r><a/><a/></r><r/><p:r>v</p:r></e>';

  test.each([
    ['/u:e/u:r', 2],
    ['Q{u}e // Q{http://x/y}r', 0],
    ['//Q{v}r', 1],
    ['/*/*:r', 3],
    ['/*/u:*', 3],
    ['/e/r', 0],
  ])('%s has %i records', (path, count) => {
    expect(texts(openRecords(sourceOf(file), parseRecordPath(path, { u: 'u' })))).toHaveLength(
      count,
    );
  });

  test.each([
    '',
    '/',
    '/e/',
    '/e/r[1]',
    '/e/@a',
    '/e/..',
    '/e/text()',
    'child::e',
    'a | b',
    'a b',
    '///a',
  ])('%j is refused', (path) => {
    expect(() => parseRecordPath(path)).toThrow('The path of the records');
  });

  test('a prefix must be declared', () => {
    expect(() => parseRecordPath('/constructor:e')).toThrow('The prefix constructor');
  });

  test('a file without a match tells what it has', () => {
    const records = open('<e xmlns="u"><r/></e>', '/e/r');
    expect(records.next()).toBeUndefined();
    expect(describeOutline(records.outline())).toBe(
      'The file has /ns:e, /ns:e/ns:r, where ns is the namespace "u".',
    );
  });

  test('repeating elements are suggested', () => {
    expect(suggestRecordPaths(sourceOf(file))).toMatchObject([
      { path: '/ns:e/ns:r', namespaces: { ns: 'u' }, count: 2 },
      { path: '/ns:e/ns:r/ns:a', count: 2 },
    ]);
  });
});

test('a file cannot bring names without end', () => {
  let count = 0;
  const read = () => Buffer.from(Array.from({ length: 1000 }, () => `<n${count++}/>`).join(''));
  const source = { ...sourceOf(''), open: () => ({ read }) };
  expect(() => openRecords(source, parseRecordPath('/r')).next()).toThrow('different names');
});
