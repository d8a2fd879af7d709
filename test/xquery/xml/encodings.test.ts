import iconv from 'iconv-lite';
import { describe, expect, test } from 'vitest';
import { decodeQuery, decodePlainText } from '../../../lib/xquery/xml/decode.ts';
import { parseXml } from '../../../lib/xquery/xml/parse.ts';

const declared = (encoding, text) => `<?xml version="1.0" encoding="${encoding}"?>\n<a>${text}</a>`;
const textOf = (bytes) => parseXml(bytes).stringValue();

describe('documents', () => {
  const unicode = ['UTF-8', 'UTF-16LE', 'UTF-16BE', 'UTF-32LE', 'UTF-32BE'];

  test.each(unicode)('%s is found with or without a mark or a declaration', (encoding) => {
    for (const mark of ['', '\ufeff']) {
      for (const xml of [
        '<a>é😀</a>',
        '\n<a>é😀</a>',
        declared(encoding.replace(/[LB]E/, ''), 'é😀'),
      ]) {
        expect(textOf(iconv.encode(mark + xml, encoding))).toBe('é😀');
      }
    }
  });

  test.each([
    ['ISO-8859-1', 'e9', 'é'],
    ['ISO-8859-2', 'b3', 'ł'],
    ['ISO-8859-15', 'a4', '€'],
    ['windows-1252', '8093', '€“'],
    ['windows-1251', 'df', 'Я'],
    ['KOI8-R', 'f1', 'Я'],
    ['Shift_JIS', '955c', '表'],
    ['EUC-JP', 'c6fc', '日'],
    ['ISO-2022-JP', '1b2442467c1b2842', '日'],
    ['EUC-KR', 'c7d1', '한'],
    ['GB2312', 'd6d0', '中'],
    ['GB18030', '9439fc36', '😀'],
    ['Big5', 'a4a4', '中'],
  ])('%s is read as declared', (encoding, hex, expected) => {
    const content = Buffer.from(hex, 'hex').toString('latin1');
    expect(textOf(Buffer.from(declared(encoding, content), 'latin1'))).toBe(expected);
  });

  test.each([
    [
      'undeclared Latin-1',
      Buffer.from('<a>\ncafé</a>', 'latin1'),
      /line 2, column 4.*0xE9.*encoding="windows-1252"/,
    ],
    [
      'UTF-8 declared as ASCII',
      Buffer.from(declared('US-ASCII', 'é')),
      /line 2, column 4.*seems to be UTF-8/,
    ],
    [
      'a broken Shift_JIS pair',
      Buffer.from(declared('Shift_JIS', '\x81 '), 'latin1'),
      /not valid Shift_JIS/,
    ],
    ['UTF-8 declared as UTF-16', Buffer.from(declared('utf-16', '')), /Correct the declaration/],
    [
      'a mark against the declaration',
      Buffer.from(`\ufeff${declared('ISO-8859-1', '')}`),
      /saved as UTF-8/,
    ],
    [
      'half a UTF-16 pair',
      Buffer.from('\ufeff<a>\ud800</a>', 'utf16le'),
      /column 4.*not valid UTF-16LE/,
    ],
    ['an unknown encoding', Buffer.from(declared('base64', '')), /"base64" is unknown/],
  ])('%s is refused', (_, bytes, message) => {
    expect(() => parseXml(bytes)).toThrow(message);
  });
});

describe('queries and texts', () => {
  test.each(['UTF-8', 'UTF-16LE', 'UTF-16BE'])('a query in %s loses its mark', (encoding) => {
    expect(decodeQuery(iconv.encode('\ufeff"é"', encoding))).toBe('"é"');
  });

  test('a query declares its encoding after any comments', () => {
    const query = '(: © (: nested :) :)\r\nxquery version "3.1" encoding "windows-1252"; "€"';
    expect(decodeQuery(iconv.encode(query, 'windows-1252'))).toBe(query);
  });

  test('a query that is not UTF-8 gets a static error with its place', () => {
    expect(() => decodeQuery(Buffer.from('1,\n"é"', 'latin1'), 'a.xq')).toThrow(
      expect.objectContaining({ isStatic: true, position: { module: 'a.xq', line: 2, column: 2 } }),
    );
  });

  test("a text's mark goes before the encoding that is asked for", () => {
    expect(decodePlainText(Buffer.from('é', 'latin1'), 'latin1')).toBe('é');
    expect(decodePlainText(Buffer.from('\ufeffé'), 'latin1')).toBe('é');
  });
});
