import { describe } from 'vitest';
import { examples } from './support.ts';

const PRIMARY = '"http://www.w3.org/2013/collation/UCA?strength=primary"';
const LONG = 'string-join((1 to 40) ! "a😀")';

describe('strings', () => {
  examples([
    ['string-length("a😀b"), substring("a😀b", 2, 1), substring("a😀b", 3)', '3 "😀" "b"'],
    [
      `let $s := ${LONG} return (string-length($s), substring($s, 78), substring($s || "b", 81))`,
      '80 "😀a😀" "b"',
    ],
    [
      'substring("abcde", 1.5, 2.5), substring("abc", -1, 3), substring("abc", 0 div 0e0)',
      '"bcd" "a" ""',
    ],
    ['translate("a😀b-c", "😀ab-a", "x🙂")', '"🙂xc"'],
    ['string-to-codepoints("é😀"), codepoints-to-string((233, 128512))', '233 128512 "é😀"'],
    ['codepoints-to-string(55357)', 'FOCH0001'],
    ['string-join((1, 2.50, 1e0, xs:date("2026-01-02"), <a>b</a>), "|")', '"1|2.5|1|2026-01-02|b"'],
    ['compare("&#xFFFD;", "😀"), upper-case("straße")', '-1 "STRASSE"'],
    ['contains-token(" red  green", " green "), contains-token("red", "re")', 'true() false()'],
    [`substring-after("Crème brûlée", "CREME", ${PRIMARY})`, '" brûlée"'],
    ['contains("a", "a", "urn:unknown")', 'FOCH0002'],
    [
      'encode-for-uri("a b/é~"), iri-to-uri("/a b/é%20"), escape-html-uri("a b/é")',
      '"a%20b%2F%C3%A9~" "/a%20b/%C3%A9%20" "a b/%C3%A9"',
    ],
    [
      'tokenize(" a  b "), tokenize(",a,", ","), tokenize("a1b", "(\\d)")',
      '"a" "b" "" "a" "" "a" "b"',
    ],
    [
      'analyze-string("x 12-3", "((\\d)+)-(\\d)")//*:group ! (@nr || ":" || .)',
      '"1:12" "2:2" "3:3"',
    ],
  ]);
});

describe('sequences', () => {
  examples([
    ['count(1 to 10000000000), head(reverse(1 to 10000000000))', '10000000000 10000000000'],
    ['subsequence(tail(1 to 10000000000), 5000000000, 2)', '5000000001 5000000002'],
    ['remove(1 to 4, 2), insert-before(1 to 2, 9, 0), remove(7, 1)', '1 3 4 1 2 0'],
    [
      'count(distinct-values((1, 1.0, 1e0, "1", xs:untypedAtomic("1"), 0 div 0e0, xs:float("NaN"))))',
      '3',
    ],
    [`distinct-values(("Ä", "b", "a", "B"), ${PRIMARY})`, '"Ä" "b"'],
    ['index-of((1, "1", 1e0), 1), index-of(0 div 0e0, 0 div 0e0)', '1 3'],
    [
      'sort((10, 9, -1)), sort(("😀", "&#xFFFD;", "a")) ! string-to-codepoints(.)',
      '-1 9 10 97 65533 128512',
    ],
    ['sort(("bb", "a", "aa", "b"), (), string-length#1)', '"a" "b" "bb" "aa"'],
    ['sort((2, 1 div 0e0, 0 div 0e0, 1.5)) ! string()', '"NaN" "1.5" "2" "INF"'],
    ['sort((1, "a"))', 'XPTY0004'],
    ['apply(concat#2, ["a"])', 'FOAP0001'],
  ]);
});

describe('deep-equal', () => {
  const deep = (text) =>
    `parse-xml(string-join(((1 to 5000) ! "<a>", "${text}", (1 to 5000) ! "</a>")))`;
  const nested = 'fold-left(1 to 50000, 0, function($inner, $_) { [map { 1: $inner }] })';
  examples([
    ['deep-equal(<a x="1" y="2"><!--c--><b/></a>, <a y="2" x="1"><b/><?p?></a>)', 'true()'],
    [
      'deep-equal(<a><b/><c/></a>, <a><b><c/></b></a>), deep-equal(<a x="1"/>, <a x="1" y="1"/>)',
      'false() false()',
    ],
    [
      `deep-equal(${deep('x')}, ${deep('x')}), deep-equal(${deep('x')}, ${deep('y')})`,
      'true() false()',
    ],
    [`deep-equal(${nested}, ${nested}), array:size(map:find(${nested}, 1))`, 'true() 50000'],
    ['deep-equal(true#0, true#0)', 'FOTY0015'],
  ]);
});

describe('maps and arrays', () => {
  const large = 'map:merge((1 to 100) ! map { .: "large" })';
  const merged = (policy) =>
    `map:merge((map { 5: "before" }, ${large}, map { 5: "after" }), map { "duplicates": "${policy}" })?5`;
  examples([
    [`${merged('use-first')}, ${merged('use-last')}`, '"before" "after"'],
    [merged('combine'), '"before" "large" "after"'],
    [merged('reject'), 'FOJS0003'],
    [merged('guess'), 'FOJS0005'],
    ['map:keys(map:put(map:remove(map { "b": 1, "a": 2, "c": 3 }, "a"), "a", 4))', '"b" "c" "a"'],
    [
      'map:size(fold-left(1 to 50000, map {}, function($m, $n) { map:merge(($m, map { $n: $n })) }))',
      '50000',
    ],
    [
      'fold-left(1 to 50000, [], function($a, $n) { array:join(([$n], array:append($a, -$n))) })?(1, 100000)',
      '50000 -50000',
    ],
    [
      'array:remove([1, 2, 3], 2), array:insert-before([1, 2], 2, ()), array:subarray([1, 2], 3)',
      '[1,3] [1,(),2] []',
    ],
    ['array:flatten((1, [2, [(3, 4), ()]])), array:sort([(2, 1), 2, ()])', '1 2 3 4 [(),2,(2,1)]'],
    ['array:tail([])', 'FOAY0001'],
  ]);
});
