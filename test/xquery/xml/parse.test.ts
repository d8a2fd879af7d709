import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { serialize } from '../../../lib/xquery/serialize/serialize.ts';
import { InputError } from '../../../lib/xquery/xml/input-error.ts';
import { parseXml } from '../../../lib/xquery/xml/parse.ts';

const reread = (xml, options?) => serialize(parseXml(xml, options));

function refusal(xml, options?) {
  try {
    parseXml(xml, options);
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
  throw new Error('The input was accepted.');
}

describe('what a document means', () => {
  test.each([
    [
      'prefixes that an unread DTD would declare resolve',
      '<!DOCTYPE a SYSTEM "jats.dtd"><a><b xlink:href="x"/><mml:math><mml:mi/></mml:math><xi:c xmlns:xi="own"/></a>',
      '<a><b xmlns:xlink="http://www.w3.org/1999/xlink" xlink:href="x"/><mml:math xmlns:mml="http://www.w3.org/1998/Math/MathML"><mml:mi/></mml:math><xi:c xmlns:xi="own"/></a>',
    ],
    ['whitespace is kept', '<a> <b/>\n\t</a>', '<a> <b/>\n\t</a>'],
    ['line ends become line feeds', '<a>1\r\n2\r3<!--\r\n--></a>', '<a>1\n2\n3<!--\n--></a>'],
    ['a referenced return stays', '<a>&#13;</a>', '<a>&#xD;</a>'],
    ['attribute values are normalized', '<a b="1\r\n2\t3&#9;"/>', '<a b="1 2 3&#x9;"/>'],
    ['CDATA is text', '<a><![CDATA[<&]]]>]</a>', '<a>&lt;&amp;]]</a>'],
    ['references reach all planes', '<a>&#xe9;&#8364;&#x1F600;</a>', '<a>é€😀</a>'],
    ['names may be in any script', '<名前 é="😀">x</名前>', '<名前 é="😀">x</名前>'],
    [
      'a declaration may follow its use',
      '<p:a p:b="1" xmlns:p="u"/>',
      '<p:a xmlns:p="u" p:b="1"/>',
    ],
    ['xml:id is collapsed', '<a xml:id=" k "/>', '<a xml:id="k"/>'],
    [
      'comments and instructions surround the root',
      '<?p  q ?> <a/> <!--c-->',
      '<?p q ?><a/><!--c-->',
    ],
    [
      'entities hold markup',
      '<!DOCTYPE a [<!ENTITY e "1<b>&f;</b>"><!ENTITY f "2">]><a>0&e;</a>',
      '<a>01<b>2</b></a>',
    ],
    [
      'a parameter entity declares',
      `<!DOCTYPE a [<!ENTITY % p "<!ENTITY e 'x'>">%p;]><a b="&e;"/>`,
      '<a b="x"/>',
    ],
    [
      'defaults are added and tokens collapsed',
      '<!DOCTYPE a [<!ATTLIST a xmlns CDATA #FIXED "u" b NMTOKENS #IMPLIED c CDATA "3">]><a b=" 1  2 "/>',
      '<a xmlns="u" b="1 2" c="3"/>',
    ],
    [
      "HTML's characters stand in for an external DTD",
      '<!DOCTYPE a PUBLIC "-//X//EN" "missing.dtd"><a b="&eacute;">&nbsp;&mdash;</a>',
      '<a b="é">\u00a0—</a>',
    ],
    [
      "the document's own entity goes before HTML's",
      '<!DOCTYPE a SYSTEM "a.dtd" [<!ENTITY copy "c">]><a>&copy;</a>',
      '<a>c</a>',
    ],
  ])('%s', (_, xml, expected) => {
    expect(reread(xml)).toBe(expected);
  });

  test('text, CDATA and entities join into one node', () => {
    const [root] = parseXml(
      '<!DOCTYPE a [<!ENTITY e "3">]><a>1<![CDATA[2]]>&e;&#52;</a>',
    ).children();
    expect(root.children().map((child) => child.stringValue())).toEqual(['1234']);
  });

  test('a prefix means what the nearest declaration says', () => {
    const [root] = parseXml('<p:a xmlns:p="1"><p:a xmlns:p="2"/><p:a/></p:a>').children();
    expect(root.children().map(({ name }) => name.uri)).toEqual(['2', '1']);
  });

  test('text far longer than any buffer arrives whole', () => {
    const text = 'aé€😀&'.repeat(60_000);
    const escaped = text.replaceAll('&', '&amp;');
    const [root] = parseXml(`<a b="${escaped}">${escaped}<c>end</c></a>`).children();
    expect(root.attributes()[0].stringValue()).toBe(text);
    expect(root.children().map((child) => child.stringValue())).toEqual([text, 'end']);
  });

  test('a fragment may have text and several elements', () => {
    expect(reread('<?xml encoding="UTF-8"?>1<a/>2<b/>', { fragment: true })).toBe('1<a/>2<b/>');
  });
});

describe('malformed documents', () => {
  test.each([
    ['', 1, 1, 'Expected the root element'],
    ['<a>\r\n é<b></c></a>', 2, 6, 'Expected </b>, found </c>'],
    ['<ab></a>', 1, 5, 'Expected </ab>'],
    ['<a></ab>', 1, 4, 'Expected </a>'],
    ['<a>\n<b>', 2, 4, 'Expected </b>, found the end'],
    ['<a/><b/>', 1, 5, 'one root element'],
    ['<a>R&D</a>', 1, 5, '&amp;'],
    ['<a>1 < 2</a>', 1, 7, '&lt;'],
    ['<a>&nbsp;</a>', 1, 4, '&#160;'],
    ['<a b=1/>', 1, 6, 'in quotes'],
    ['<a b="1" b="2"/>', 1, 10, 'given twice'],
    ['<a xmlns:p="u" xmlns:q="u" p:b="" q:b=""/>', 1, 35, 'given twice'],
    ['<p:a/>', 1, 2, 'prefix of p:a is not declared'],
    ['<a>\u0001</a>', 1, 4, 'U+0001'],
    ['<a>\uffff</a>', 1, 4, 'U+FFFF'],
    ['<a>\ud800</a>', 1, 4, 'surrogate'],
    ['<a><!-- a -- b --></a>', 1, 11, '"--"'],
    ['\n<?xml version="1.0"?><a/>', 2, 1, 'very first'],
    ['<!DOCTYPE a [<!ENTITY e "&e;">]><a>&e;</a>', 1, 39, 'refers to itself'],
    ['<!DOCTYPE a [<!ENTITY e SYSTEM "e.txt">]><a>&e;</a>', 1, 45, 'never read'],
    ['<!DOCTYPE a SYSTEM "a.dtd"><a>&product;</a>', 1, 31, 'declare it in the DOCTYPE'],
  ])('%j is refused at %i:%i', (xml, line, column, words) => {
    const error = refusal(xml);
    expect(error.place).toEqual({ line, column });
    expect(error.message).toContain(words);
  });

  test('the error names the file, and its code tells a file from a string', () => {
    expect(refusal(Buffer.from('<a>'), { uri: 'in/1.xml' })).toMatchObject({
      code: { local: 'FODC0002' },
      message: expect.stringContaining('in/1.xml at line 1, column 4'),
    });
    expect(refusal('<a>').code.local).toBe('FODC0006');
  });

  test('a failed parse leaves nothing behind for the next', () => {
    refusal('<a xmlns:p="u" b="left">over<');
    expect(reread('<a b="1">2</a>')).toBe('<a b="1">2</a>');
    expect(refusal('<p:a/>').message).toContain('not declared');
  });
});

describe('limits', () => {
  const nested = (depth) => `${'<a>'.repeat(depth)}x${'</a>'.repeat(depth)}`;
  const laughs = (leaf) =>
    Array.from(
      { length: 12 },
      (_, level) => `<!ENTITY e${level} "${level ? `&e${level - 1};`.repeat(10) : leaf}">`,
    ).join('');

  test('10,000 levels load and serialize, and a million are refused', () => {
    expect(reread(nested(10_000))).toBe(nested(10_000));
    expect(refusal(nested(1_000_000)).message).toContain('limit of 10000');
  });

  test.each([
    ['in text', `<!DOCTYPE a [${laughs('lol')}]><a>&e11;</a>`],
    ['in an attribute', `<!DOCTYPE a [${laughs('lol')}]><a b="&e11;"/>`],
    ['of nothing', `<!DOCTYPE a [${laughs('')}]><a>&e11;</a>`],
    [
      'of one long text',
      `<!DOCTYPE a [<!ENTITY e "${'x'.repeat(50_000)}">]><a>${'&e;'.repeat(50_000)}</a>`,
    ],
  ])('an entity bomb %s is refused', (_, xml) => {
    expect(refusal(xml, { limits: { maxEntityBytes: 2 ** 20 } }).message).toContain(
      'limit of 1 MB',
    );
  });

  test('default attributes cannot blow a document up', () => {
    const xml = `<!DOCTYPE a [<!ATTLIST b c CDATA "${'x'.repeat(50_000)}">]><a>${'<b/>'.repeat(50_000)}</a>`;
    expect(refusal(xml).message).toContain('Default attributes');
  });

  test('a gzip bomb is refused, whatever size it states', () => {
    const bomb = gzipSync(`<a>${' '.repeat(3_000_000)}</a>`);
    const limits = { maxBytes: 2 ** 20 };
    expect(refusal(bomb, { limits }).message).toContain('limit of 1 MB');
    bomb.writeUInt32LE(10, bomb.length - 4);
    expect(refusal(bomb, { limits }).message).toContain('limit of 1 MB');
  });

  test('gzip is unpacked, and refused if it is cut short', () => {
    const packed = gzipSync(`<a>${'text '.repeat(100)}</a>`);
    expect(parseXml(packed).stringValue()).toHaveLength(500);
    expect(refusal(packed.subarray(0, -9)).message).toContain('cut short');
  });
});

test.each(['<a xlink:href="x"/>', '<!DOCTYPE a SYSTEM "a.dtd"><a other:href="x"/>'])(
  'no prefix is guessed in %s',
  (xml) => expect(refusal(xml).message).toContain('is not declared'),
);
