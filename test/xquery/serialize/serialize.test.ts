import { describe, expect, test } from 'vitest';
import { serialize, serializeToBytes } from '../../../lib/xquery/serialize/serialize.ts';
import { valueOf } from '../support.ts';

const XHTML = 'xmlns="http://www.w3.org/1999/xhtml"';

describe.each([
  [
    'xml',
    [
      ['1, 2, <a/>, 3, [4, [5]], text { 6 }', {}, '1 2<a/>3 4 56'],
      ['1, <a/>, 2', { 'item-separator': '|' }, '1|<a/>|2'],
      [
        '<a xmlns:p="v" xmlns="u"><b><c xmlns=""/></b></a>/*',
        {},
        '<b xmlns:p="v" xmlns="u"><c xmlns=""/></b>',
      ],
      ['<a b="&lt;&quot;&#10;">&gt;&#13;</a>', {}, '<a b="&lt;&quot;&#xA;">&gt;&#xD;</a>'],
      [
        '<a><b><c/></b><p>x<i><j/></i></p></a>',
        { indent: 'yes' },
        '<a>\n  <b>\n    <c/>\n  </b>\n  <p>x<i><j/></i></p>\n</a>',
      ],
      ['<a xml:space="preserve"><b/></a>', { indent: 'yes' }, '<a xml:space="preserve"><b/></a>'],
      [
        '<a><b><c/></b></a>',
        { indent: 'yes', 'suppress-indentation': 'b' },
        '<a>\n  <b><c/></b>\n</a>',
      ],
      [
        '<a>]]&gt;é</a>',
        { 'cdata-section-elements': 'a', encoding: 'US-ASCII' },
        '<a><![CDATA[]]]]><![CDATA[>]]>&#xE9;</a>',
      ],
      [
        '<a/>',
        { standalone: 'yes', 'doctype-system': 'a.dtd' },
        '<?xml version="1.0" encoding="UTF-8" standalone="yes"?><!DOCTYPE a SYSTEM "a.dtd"><a/>',
      ],
      [
        '<a>e&#x301;*</a>',
        { 'normalization-form': 'NFC', 'use-character-maps': '{"*":"<b/>"}' },
        '<a>é<b/></a>',
      ],
    ],
  ],
  [
    'html',
    [
      [
        '<html><head><meta http-equiv="content-type"/></head></html>',
        {},
        '<!DOCTYPE html><html><head><meta http-equiv="Content-Type" content="text/html; charset=UTF-8"></head></html>',
      ],
      ['<p><br/><i/><input checked="checked"/></p>', {}, '<p><br><i></i><input checked></p>'],
      ['<p><script>1 &lt; 2</script>&lt;</p>', {}, '<p><script>1 < 2</script>&lt;</p>'],
      ['<a href="é?a&amp;b" title="é&lt;"/>', {}, '<a href="%C3%A9?a&amp;b" title="é<"></a>'],
      [
        '<s:svg xmlns:s="http://www.w3.org/2000/svg"><s:g/></s:svg>',
        {},
        '<svg xmlns="http://www.w3.org/2000/svg"><g/></svg>',
      ],
      [
        '<div><p><b>1</b><i>2</i></p></div>',
        { indent: 'yes' },
        '<div>\n  <p><b>1</b><i>2</i></p>\n</div>',
      ],
    ],
  ],
  ['xhtml', [[`<p ${XHTML}><br/><i/></p>`, {}, `<p ${XHTML}><br /><i></i></p>`]]],
  ['text', [['<a>&lt;<!--no--><b>2</b></a>, 3, 4', {}, '<23 4']]],
  [
    'json',
    [
      [
        'map { "a": [1, 2.5, true(), (), "x&#10;"""], "n": <b/> }',
        {},
        '{"a":[1,2.5,true,null,"x\\n\\""],"n":"<b\\/>"}',
      ],
      ['map { "a": [1], "b": [] }', { indent: 'yes' }, '{\n  "a": [\n    1\n  ],\n  "b": []\n}'],
      ['"😀"', { encoding: 'US-ASCII' }, '"\\uD83D\\uDE00"'],
    ],
  ],
  [
    'adaptive',
    [
      [
        '"a""b", 1e0, true(), xs:date("2020-01-02")',
        {},
        '"a""b"\n1.0e0\ntrue()\nxs:date("2020-01-02")',
      ],
      ['map { 1: (attribute a { 2 }, [count#1, ()]) }', {}, 'map{1:(a="2",[fn:count#1,()])}'],
    ],
  ],
])('the %s method', (method, cases) => {
  test.each(cases)('%s with %j', (query, parameters, expected) => {
    expect(serialize(valueOf(query), { method, ...parameters })).toBe(expected);
  });
});

test.each([
  ['attribute a { 1 }', {}, 'SENR0001'],
  ['map {}', {}, 'SENR0001'],
  ['<a/>, <b/>', { standalone: 'yes' }, 'SEPM0004'],
  ['<é/>', { encoding: 'US-ASCII' }, 'SERE0008'],
  ['1', { encoding: 'klingon' }, 'SESU0007'],
  ['1', { indent: 'maybe' }, 'SEPM0016'],
  ['1', { 'media-type': 'text/xml\r\nSet-Cookie: a' }, 'SEPM0016'],
  ['1, 2', { method: 'json' }, 'SERE0023'],
  ['1 div 0e0', { method: 'json' }, 'SERE0020'],
  ['map { 1: 1, "1": 2 }', { method: 'json' }, 'SERE0022'],
  ['fold-left(1 to 100000, 1, function($a, $b) { [$a] })', { method: 'json' }, 'XPDY0130'],
])('%s with %j raises %s', (query, parameters, local) => {
  expect(() => serialize(valueOf(query), parameters)).toThrow(
    expect.objectContaining({ code: expect.objectContaining({ local }) }),
  );
});

test('a character that XML lacks is refused, not written', () => {
  expect(() => serialize('\u0001')).toThrow('U+0001');
});

test('bytes are in the encoding that they and their media type declare', () => {
  const { bytes, mediaType } = serializeToBytes(valueOf('<a>é€</a>'), { encoding: 'ISO-8859-1' });
  expect(Buffer.from(bytes).toString('latin1')).toBe(
    '<?xml version="1.0" encoding="ISO-8859-1"?><a>é&#x20AC;</a>',
  );
  expect(mediaType).toBe('application/xml; charset=iso-8859-1');
});

test('fn:serialize takes its parameters as a map or as an element', () => {
  const element =
    '<output:serialization-parameters><output:method value="text"/></output:serialization-parameters>';
  expect(
    valueOf(`serialize(<a>1</a>, ${element}), serialize([1], map { "method": "json" })`),
  ).toEqual(['1', '[1]']);
});
