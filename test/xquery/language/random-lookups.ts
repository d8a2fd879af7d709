/** Makes a query that searches the same nodes many times, from a list of numbers that each make one choice. */

/** Indexes are built only for many nodes, after some searches. `m` and `e` are often no numbers. */
const WIDE_PROLOG = `
  declare variable $wide := document { <r>{
    for $g in 1 to 2 return <g>{
      for $n in 1 to 18 return
      <i k="{$n mod 7}" z="0{$n mod 5}" m="{if ($n mod 3) then $n else 'x'}" d="2000-01-0{$n mod 4 + 1}">{
        attribute e { if ($n = 17) then 'x' else $n }[$n > 2],
        (1 to $n mod 3) ! <v>{. * $g}</v>, <i k="{$n}" z="1"/>[$n mod 6 = 0] }</i>, 't' }</g> }</r> };
  declare variable $list := $wide//i;`;

const NUMBER_PROBES = [
  '$n',
  '$n * 0.5',
  '$n + 0e0',
  'xs:float($n)',
  '($n, 2, 3, 1, 4, 5)',
  '$n[. > 2]',
];
const TEXT_PROBES = ['string($n)', '$x/@k', '$x/v', '$x/@m', 'xs:anyURI(string($n))', '"0" || $n'];
const DATE_PROBES = ['xs:date($x/@d)', '$x/@d', 'xs:date($x/@d || "Z")'];

/** `§` is the item. Each list of keys goes with the probes that mostly compare with it. */
const KEYS_AND_PROBES = [
  [
    ['§/@k', '§/@z', '§/v', '§/@e', '§/@none'],
    [...NUMBER_PROBES, ...TEXT_PROBES],
  ],
  [['§/@k', '§/@m', 'string(§/@k)', '§/@z'], TEXT_PROBES],
  [['xs:integer(§/@z)', 'number(§/@m)', 'xs:integer(§/@m)', '§/@k * 0.5'], NUMBER_PROBES],
  [
    ['xs:integer(§/@z)', '(§/@z, count(§/v))'],
    ['$x/@k', 'xs:integer($x/@m)'],
  ],
  [['§/@d', 'xs:date(§/@d)'], DATE_PROBES],
];

const GUARDS = [
  '§/@m castable as xs:integer',
  '$x/@m castable as xs:integer',
  '§/@k != $n',
  '§/@k > 1',
];

const POSITIONS = [
  '$n',
  '$n - 1.5',
  'last()',
  'last() - $n',
  'position() = $n',
  'position() = $x/@k',
  'position() = $x/@m',
  'position() = ($n, 2.0, $n, 0)',
  'position() = ($n to 9)',
  'position() < count($x/v) + 2',
];

const LOOKUPS = [
  'SOURCE[CONDITION]',
  'SOURCE[GUARD][CONDITION]',
  'SOURCE[CONDITION][POSITION]',
  'for $y in SOURCE where WHERE return $y',
  'some $y in SOURCE satisfies WHERE',
  'SOURCE[POSITION]',
  'SOURCE[GUARD][POSITION]',
  'count(SOURCE)',
  'PROBE = SOURCE/@k',
  'SOURCE/v = PROBE',
  'index-of($numbers, head((PROBE, 1)))',
  'PROBE = $numbers',
  '(SOURCE[$n] | $list[@k > 0]) except $x',
  '($x, $x/v) intersect $list',
];

const SOURCES = [
  '$wide/r/g/i',
  '$wide//i',
  '$list',
  '$items',
  '$x/../i',
  '$x/../node()',
  '$x/ancestor::r//i',
  '$x/ancestor-or-self::i/v',
  '$x/preceding-sibling::i',
  '$x/following-sibling::*',
  '$x/preceding::i',
  '$x/following::i',
  '$x/@k/following::i',
  '$x/@k/preceding-sibling::i',
];

/** A query that looks something up among many nodes, again and again. It shows each error's code. */
export function lookupFrom(choices) {
  let used = 0;
  const pick = (options) => options[(choices[used++] ?? 0) % options.length];
  const equality = () => {
    const [keys, probes] = pick(KEYS_AND_PROBES);
    return `${pick(keys)} ${pick(['=', '=', 'eq'])} ${pick(probes)}`;
  };
  const condition = () =>
    pick([
      equality,
      () => `${equality()} or ${equality()}`,
      () => `${pick(GUARDS)} and ${equality()}`,
    ])();
  const words = {
    SOURCE: () => pick(SOURCES),
    CONDITION: () => condition().replaceAll('§/', ''),
    GUARD: () => pick(GUARDS).replaceAll('§/', ''),
    WHERE: () => condition().replaceAll('§', '$y'),
    POSITION: () => pick(POSITIONS),
    PROBE: () => pick([...NUMBER_PROBES, ...TEXT_PROBES]),
  };
  const body = pick(LOOKUPS).replace(/\b[A-Z]{5,}\b/g, (word) => words[word]());
  return `${WIDE_PROLOG}
    declare variable $numbers := $list/(xs:integer(@k), @z * 0.5);
    declare function local:find($x, $n, $items) { ${body} };
    for $x at $at in $list[position() mod 3 != 1]
    return try {
      string-join(local:find($x, $at mod 8, $list) ! (
        if (. instance of node()) then count(preceding::node() | ancestor::node()) else .), ',')
    } catch * { '!' || $err:code }`;
}
