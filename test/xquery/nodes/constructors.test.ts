import { describe } from 'vitest';
import { examples } from '../support.ts';

const prefixes = (element) => `string-join(sort(in-scope-prefixes(${element})), ',')`;
const P = 'declare namespace p = "u";';

describe('content', () =>
  examples([
    ['<a>{1, 2}{3} {text {"x"}, 4, [5, [6]]}</a>', '<a>1 23x4 5 6</a>'],
    ['count(<a>{"x", <b/>/text(), document {"y"}, text {""}}z</a>/node())', '1'],
    ['element a {"", attribute b {1, 2}}', '<a b="1 2"/>'],
    ['element a {"", "", attribute b {}}', 'XQTY0024'],
    ['document {attribute b {}}', 'XPTY0004'],
    ['<a b="1">{attribute b {2}}</a>', 'XQDY0025'],
    ['<a>{(1 to 30, 17) ! attribute {"n" || .} {}}</a>', 'XQDY0025'],
    ['<a>{true#0}</a>', 'XQTY0105'],
    ['string(<a xml:id=" x "/>/@*)', '"x"'],
    ['comment {"a--b"}', 'XQDY0072'],
    ['processing-instruction p {"  a "}', '<?p a ?>'],
    ['processing-instruction {"XML"} {}', 'XQDY0064'],
    ['element {"a b"} {}', 'XQDY0074'],
    ['attribute xmlns {}', 'XQDY0044'],
    ['let $b := <b/> return <a>{$b}</a>/b is $b', 'false()'],
    ['count(fold-left(1 to 3000, (), function($in, $_) { <a>{$in}</a> })//a)', '2999'],
    [
      'sum(for $i in 1 to 5000 let $n := <a n="{$i}"><b/></a> order by -$i return $n/b/../@n)',
      '1.25025e7',
    ],
  ]));

describe('namespaces', () =>
  examples([
    ['<a xmlns="u">{parse-xml("<b><c/></b>")}</a>', '<a xmlns="u"><b xmlns=""><c/></b></a>'],
    [
      `<a xmlns="u">{parse-xml('<p:b xmlns:p="v"><c/></p:b>')}</a>`,
      '<a xmlns="u"><p:b xmlns:p="v"><c xmlns=""/></p:b></a>',
    ],
    ['<r>{<a xmlns:p="u"><p:b/></a>/*}</r>', '<r><p:b xmlns:p="u"/></r>'],
    ['<p:a xmlns:p="u">{attribute {QName("v", "p:b")} {}}</p:a>/@*/namespace-uri()', '"v"'],
    ['<a>{attribute {QName("v", "b")} {}}</a>/@*/contains(name(), ":")', 'true()'],
    ['<a>{namespace p {"u"}, namespace p {"v"}}</a>', 'XQDY0102'],
    ['<a>{namespace {""} {"u"}}</a>', 'XQDY0102'],
    [`${P} <p:a><b><p:c/></b><p:d/></p:a>`, '<p:a xmlns:p="u"><b><p:c/></b><p:d/></p:a>'],
    [`${P} ${prefixes('<p:a><p:b><c/></p:b></p:a>//c')}`, '"xml"'],
    [`${P} ${prefixes('<p:a>{<b><c/></b>}</p:a>//c')}`, '"p,xml"'],
    [`${P} ${prefixes('<p:a><b xmlns:p="u"><c/></b></p:a>//c')}`, '"p,xml"'],
    [
      `declare copy-namespaces no-preserve, inherit; let $b := <b xmlns:q="v"><c/></b> return ${prefixes('<a xmlns:p="u">{$b}</a>//c')}`,
      '"p,xml"',
    ],
    [
      `declare copy-namespaces preserve, no-inherit; let $b := <b xmlns:q="v"><c/></b> return ${prefixes('<a xmlns:p="u">{$b}</a>//c')}`,
      '"q,xml"',
    ],
  ]));

describe('node functions', () =>
  examples([
    ['document {<a><b/>x<c/><b n="1"/></a>}//@n/path()', '"/Q{}a[1]/Q{}b[2]/@n"'],
    ['<a xml:base="http://h/x/"><b xml:base="y/z"/></a>/b/base-uri()', '"http://h/x/y/z"'],
    ['<a xml:lang="EN-gb"><b/></a>/b/(lang("en"), lang("e"))', 'true() false()'],
    [
      'let $a := <a><b><c/></b><d/></a> return (innermost($a//*), outermost($a//*)) ! name()',
      '"c" "d" "b" "d"',
    ],
    ['id("y x x", document {<a xml:id="x"><b xml:id="y"/></a>}) ! name()', '"a" "b"'],
    [
      `idref("x", parse-xml('<!DOCTYPE a [<!ATTLIST a r IDREFS #IMPLIED>]><a r="w x"/>')) ! name()`,
      '"r"',
    ],
    ['id("x", <a/>)', 'FODC0001'],
    ['resolve-QName("q:a", <a/>)', 'FONS0004'],
  ]));
