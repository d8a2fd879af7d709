/** Documents and queries for comparing a collection that has an index with one that has none. */

/** Gives a whole number below its argument. */
export type Choose = (below: number) => number;

export function chooser(seed: number): Choose {
  let state = seed >>> 0;
  return (below) => {
    state = (Math.imul(state, 1_664_525) + 1_013_904_223) >>> 0;
    return Math.floor((state / 2 ** 32) * below);
  };
}

const LONG = 'long value '.repeat(30);
const TEXTS = [
  '',
  ' ',
  'a',
  'A',
  'ab',
  ' ab ',
  'abc',
  'b',
  'x y',
  'y',
  'é',
  'Éa',
  '日本',
  '\u{1F600}',
  '\uFFFD',
  LONG,
  `${LONG}z`,
];
const NUMBERS = [
  '0',
  '-0',
  '1',
  '01',
  ' 2 ',
  '2.0',
  '3',
  '-4',
  '0.1',
  '7',
  '12',
  '9007199254740993',
];
const DOUBLES = [...NUMBERS, '1e1', 'NaN', 'INF', '-INF', '1e-320'];
const DATES = [
  '2020-01-01',
  '2020-01-01Z',
  '2020-01-02+14:00',
  '2020-01-01-10:00',
  ' 2021-06-30 ',
  '1969-12-31',
  '-0044-03-15',
];
const TIMES = [
  '2020-01-01T00:00:00',
  '2019-12-31T24:00:00',
  '2020-01-01T01:00:00+01:00',
  '2020-01-01T00:00:00.0004Z',
  '1969-12-31T23:59:59.9995',
  '2022-02-02T12:00:00',
];
const WORDS = [
  'fox',
  'Foxes',
  'run',
  'running',
  'café',
  'cafe',
  'river',
  'stone',
  'the',
  '東京',
  'x1',
];

const oneOf = <Choice>(choose: Choose, choices: readonly Choice[]): Choice =>
  choices[choose(choices.length)];

export function documentFrom(choose: Choose): string {
  const pick = (choices: readonly string[]): string => oneOf(choose, choices);
  const some = (most: number, make: () => string): string =>
    Array.from({ length: choose(most + 1) }, make).join('');
  const parts: (() => string)[] = [
    () => `<t>${pick(TEXTS)}</t>`,
    () => `<t>${pick(TEXTS)}<i>${pick(TEXTS)}</i>${some(1, () => `<!--c-->${pick(TEXTS)}`)}</t>`,
    () => `<n:t n:k="${pick(TEXTS)}">${pick(TEXTS)}</n:t>`,
    () => `<v>${pick(DOUBLES)}</v>`,
    () => `<v>1<i>2</i></v>`,
    () => `<m>${pick(NUMBERS)}</m>`,
    () => `<d>${pick(DATES)}</d>`,
    () => `<w>${pick(TIMES)}</w>`,
    () =>
      `<p>${pick(WORDS)} ${pick(WORDS)}${some(1, () => `<i>${pick(WORDS)}</i>${pick(WORDS)}`)}</p>`,
  ];
  const entry = (): string => {
    const attributes =
      some(1, () => ` k="${pick(TEXTS)}"`) + some(1, () => ` m="${pick(NUMBERS)}"`);
    return `<e${attributes}>${some(4, () => oneOf(choose, parts)())}</e>`;
  };
  return `<r xmlns:n="urn:n" id="${pick(TEXTS)}">${entry()}${some(1, entry)}</r>`;
}

const quoted = (values: readonly string[]): string[] => values.map((value) => `"${value}"`);

/** `{name}` is one of that rule's texts. `{e}` is an `e` element, and `{e/}` starts a path from it. */
const RULES: Record<string, readonly string[]> = {
  string: quoted(TEXTS),
  word: quoted(WORDS),
  text: [
    '{string}',
    '{string}',
    '{string}',
    '({string}, {string})',
    'xs:untypedAtomic({string})',
    '<q>ab</q>',
    '()',
    'xs:anyURI("ab")',
    '$global',
    'local:same({string})',
  ],
  oneText: ['{string}', '{string}', '$global', '()'],
  oneNumber: [
    '0',
    '1',
    '2',
    '2.0',
    '0.1',
    '0.1e0',
    '-4',
    '10',
    '12',
    '9007199254740992',
    '9007199254740993',
    'xs:float(0.1)',
    'xs:double("NaN")',
    'xs:double("INF")',
  ],
  number: [
    '{oneNumber}',
    '{oneNumber}',
    '({oneNumber}, {oneNumber})',
    '(2 to 400)',
    'xs:untypedAtomic("2")',
  ],
  date: quoted(DATES).map((each) => `xs:date(${each})`),
  time: quoted(TIMES).map((each) => `xs:dateTime(${each})`),
  general: ['=', '=', '=', '=', '<', '<=', '>', '>=', '!='],
  value: ['eq', 'eq', 'lt', 'le', 'gt', 'ge', 'ne'],
  texts: [
    '{e/}t',
    '{e/}t',
    '{e/}@k',
    '{e/}n:t',
    '{e/}*:t',
    '{e/}t/text()',
    '{e/}t/i',
    '{e/}*',
    '{e/}*/@n:k',
    '{e}//text()',
    '{e/}../@id',
    '({e/}t | {e/}@k)',
    'data({e/}t)',
    '{e/}t/string()',
    '{e/}t[2]',
    '{e/}node()',
    '{e}',
    '{e/}@*',
  ],
  single: [
    '{e/}@k',
    '{e/}t[1]',
    'string({e/}@k)',
    'string({e/}t[i][1])',
    'xs:string({e/}@k)',
    '{e/}t[i = {string}][1]',
  ],
  numbers: [
    '{e/}v',
    '{e/}m',
    '{e/}@m',
    '{e/}m/xs:decimal(.)',
    'number({e/}@k)',
    'number({e/}v[1])',
    'xs:decimal({e/}@m)',
    '{e/}*/number()',
    '{e/}v/text()',
  ],
  search: [
    '{word}',
    '{word}',
    '{word} ftand {word}',
    '{word} ftor {word}',
    '{word} ftand ftnot {word}',
    'ftnot {word}',
    '{word} using stemming',
    '"r.*" using wildcards',
    '"rivor" using fuzzy',
    '"the fox" using stop words ("the")',
    '{word} using case sensitive',
    '{word} occurs at most 1 times',
    '{ {word}, {word} } all',
    '"foxrun"',
    '"ab"',
  ],
  test: [
    '{texts} {general} {text}',
    '{texts} = {text}',
    '{text} {general} {texts}',
    '{single} {value} {oneText}',
    '{numbers} {general} {number}',
    '{number} {general} {numbers}',
    'xs:decimal({e/}@m) {value} {oneNumber}',
    '{e/}v > {oneNumber} and {e/}v < {oneNumber}',
    '{e/}m/xs:decimal(.) >= {oneNumber} and {e/}m/xs:decimal(.) <= {oneNumber}',
    '{e/}v[. >= {oneNumber} and . <= {oneNumber}]',
    '{e/}@m >= {oneNumber} and {e/}@m <= {oneNumber}',
    '{e/}t[. >= {string}][. <= {string}]',
    '{e/}t >= {string} and {e/}t <= {string}',
    '{e/}d {general} {date}',
    '{e/}d/xs:date(.) {general} {date}',
    'xs:dateTime({e/}w[1]) {value} {time}',
    '{e/}w {general} {time}',
    'starts-with({single}, {oneText})',
    '{e/}t[starts-with(., {string})]',
    'contains-token({e/}@k, {string})',
    'contains-token({e/}t, {string})',
    '{e/}n:t',
    'exists({e/}t/i)',
    'not({test})',
    '({test}) and ({test})',
    '({test}) or ({test})',
    'some $t in {texts} satisfies $t = {text}',
    'every $t in {texts} satisfies $t = {text}',
    'local:has({e}, {text})',
    'local:above({e}, xs:untypedAtomic("2"))',
    'let $s := {oneText} let $t := {texts} return $t = $s or $t = concat($s, "b")',
    '{e/}p contains text {search}',
    '{e} contains text {search}',
    '{e/}p contains text {search} without content {e}//i',
    '{texts} contains text {search}',
  ],
  query: [
    '{c}/r/e[{test.}]',
    '{c}//e[{test.}]',
    '{c}//e[{test.}][{test.}]/..',
    '{c}[r/e[{test.}]]',
    '{c}//e[{test.}][1]',
    '({c}//e)[{test.}][2]',
    '({c}//e)[3][{test.}]',
    '{c}[position() > 2]//e[{test.}]',
    '{c}/(if (position() = last()) then r/e else r/e[{test.}])',
    '{c}/r/e[{test.}]/$other//e[@k = "a"]',
    '{c}/$other//e[{test.}]',
    'for $e in {c}//e where {test$} return $e',
    'for $e in {c}//e where {test$} order by string($e/@k) collation "{codepoints}" return $e',
    'for $d in {c} for $e in $d//e where {test$} return $e',
    'for $d in {c} let $e := $d/r/e[1] where {test$} return ($d, $e)',
    'for $e at $n in {c}//e where {test$} return $n',
    'for $e in {c}//e count $n where {test$} return $n',
    'for $e allowing empty in {c}//e[@k = {string}] where not($e) or ({test$}) return count($e)',
    'for $d in {c} for $e allowing empty in $d//e[{test.}] return count($e)',
    'for $e in {c}//e return if ({test$}) then $e else ()',
    'some $e in {c}//e satisfies {test$}',
    'let $c := {c} return ($c//e[{test.}], count($c))',
    '$all//e[{test.}]',
    '$entries[{test.}]',
    'local:all()//e[{test.}]',
    'local:entries()[{test.}]',
    'for $s in ({string}, {string}, {string}) return local:find({c}, $s)',
    'for $s in ({string}, {string}, {string}), $e in {c}//e[@k = $s] where {test$} return $e',
    'for $s in ({string}, {string}), $e in {c}//e where starts-with($e/@k, $s) return $e',
    'for $s in ({oneNumber}, {oneNumber}) return count({c}//e[v {general} $s])',
    'for $o in {c}/r[@id = {string}], $e in {c}//e where ({test$}) and $e/t = $o/e/@k return $e',
    'for $n in 1 to 30 return count({c}//e[@m = $n])',
  ],
};

const CASE_BLIND = 'http://www.w3.org/2005/xpath-functions/collation/html-ascii-case-insensitive';

function expand(choose: Choose, text: string, entry: string): string {
  return text.replaceAll(/\{(\w+)([.$/]?)\}/g, (whole, name: string, mark: string) => {
    if (name === 'e') return mark === '' ? entry : entry === '.' ? '' : `${entry}/`;
    if (name === 'codepoints') return 'http://www.w3.org/2005/xpath-functions/collation/codepoint';
    if (name === 'c') return whole;
    const inner = mark === '' ? entry : mark === '.' ? '.' : '$e';
    return expand(choose, oneOf(choose, RULES[name]), inner);
  });
}

/** A query, for any expression that opens the collection. Its result tells nodes by their places. */
export function queryFrom(choose: Choose): (collection: string) => string {
  const body = expand(choose, '{query}', '.');
  const collation = choose(8) === 0 ? `declare default collation "${CASE_BLIND}";` : '';
  const text = `${collation}
    declare namespace n = "urn:n";
    declare variable $global := "ab";
    declare variable $other := document { <r><e k="a"><t>ab</t><v>2</v></e></r> };
    declare variable $all := {c};
    declare variable $entries := {c}/r/e;
    declare function local:all() { {c} };
    declare function local:entries() { {c}/r/e };
    declare function local:same($value) { $value };
    declare function local:has($e, $value) { $e/t = $value };
    declare function local:above($e as element(), $least as xs:double) { $e/v > $least };
    declare function local:find($documents as document-node()*, $key) { $documents//e[t = $key] };
    (${body})
    ! (if (. instance of node()) then tokenize(base-uri(root()), "/")[last()] || path() else string())`;
  return (collection) => text.replaceAll('{c}', collection);
}
