/** Queries that a plain evaluator takes quadratic time for, by family. Each has the same prolog. */

const DAY = `xs:date('2000-01-01') + xs:dayTimeDuration('P1D') * $i`;
const LOOP = 'for $i in 1 to $n return';
const EACH = 'for $x in $d/r/i return';

/** Its items' `id` is unique, `k` repeats once, `g` often, and `m` is no number in half of them. */
export function documentOf(n: number): string {
  return `document { <r>{
    for $i in 1 to ${n} return
    <i id="{$i}" ref="{${n} + 1 - $i}" k="k{$i idiv 2}" g="{$i mod 3}"
       m="{if ($i mod 2) then $i else 'none'}" on="{${DAY}}"><v>{$i * 2}</v></i> }</r> }`;
}

/** The query expects such a document as its context item. */
export function queryFor(body: string): string {
  return `declare variable $d := .; declare variable $n := count($d/r/i); ${body}`;
}

/** Calls a function with `$d` and each number, so that nothing can be hoisted out of it. */
function inFunction(body: string): string {
  return `declare function local:f($d, $i) { ${body} }; count(${LOOP} local:f($d, $i))`;
}

function onList(body: string): string {
  return `declare function local:f($items, $i) { ${body} };
    let $items := $d/r/i return count(${LOOP} local:f($items, $i))`;
}

export const PATTERNS: Record<string, Record<string, string>> = {
  'A key in a function': {
    number: inFunction('$d/r/i[@id = $i]'),
    descendant: inFunction('$d//i[v = $i + 1]'),
    date: inFunction(`$d/r/i[@on = ${DAY}]`),
    'cast and eq': inFunction('$d/r/i[xs:integer(@id) eq $i]'),
    'number()': inFunction('$d/r/i[number(@id) = $i]'),
    'string()': inFunction('$d/r/i[string(@id) = string($i)]'),
    where: inFunction('for $x in $d/r/i where $x/@id = $i return $x/v'),
    'first of many': inFunction('$d/r/i[@g = $i mod 3][1]'),
    list: onList('$items[@id = $i]'),
    'some in a list': onList('(some $x in $items satisfies $x/v = $i)[.]'),
  },
  'A position in a loop': {
    step: `count(${LOOP} $d/r/i[$i])`,
    function: inFunction('$d/r/i[$i]'),
    'position()': inFunction('$d/r/i[position() = $i]'),
    'position() in a list': onList('$items[position() = $i]'),
    'last()': inFunction('$d/r/i[last() - $i]'),
    'last() in a list': onList('$items[last() - $i]'),
    subsequence: `count(${LOOP} subsequence($d/r/i, $i, 2))`,
    sibling: `count(${LOOP} $d/r/i[1]/following-sibling::i[$i])`,
  },
  'A guarded join': {
    predicate: `count(${LOOP} $d/r/i[@m castable as xs:integer and xs:integer(@m) = $i])`,
    where: `count(for $i in 1 to $n, $x in $d/r/i
      where $x/@m castable as xs:integer and xs:integer($x/@m) = $i return $x)`,
    'both sides': `count(for $x in $d/r/i, $y in $d/r/i
      where $x/@m castable as xs:integer and $y/@m castable as xs:integer
        and xs:integer($x/@m) = xs:integer($y/@m) return $y)`,
    matches: `count(${EACH} $d/r/i[matches($x/@m, '^\\d+$')][@id = xs:integer($x/@m)])`,
  },
  'A join on alternatives': {
    predicate: `count(${EACH} $d/r/i[@id = $x/@ref or @k = $x/@k])`,
    where: `count(for $x in $d/r/i, $y in $d/r/i where $y/@id = $x/@ref or $y/v = $x/@id return $y)`,
  },
  'Values of the parent': {
    comparison: 'count($d/r/i[@id = ../i/v])',
    numbers: 'count($d/r/i[xs:integer(@id) = ../i/v])',
    aggregate: 'count($d/r/i[v * count(../i) > sum(../i/v)])',
    lookup: `count(${EACH} $x/../i[@id = $x/@ref])`,
    root: `count(${EACH} root($x)//v[. = 2])`,
  },
  Siblings: {
    values: 'count($d/r/i[not(@k = preceding-sibling::i/@k)])',
    'few values': 'count($d/r/i[not(@g = preceding-sibling::i/@g)])',
    following: 'count($d/r/i[following-sibling::i/@k = @k])',
    preceding: 'count($d//v[not(. = preceding::v)])',
    predicate: 'count($d/r/i[let $k := @k return not(preceding-sibling::i[@k = $k])])',
    'fixed condition': 'count($d/r/i[not(preceding-sibling::i[@g = 7])])',
    'count of preceding': 'sum($d//v/count(preceding::v))',
    count: 'sum($d/r/i/count(preceding-sibling::i))',
  },
  'index-of': {
    strings: `let $keys := $d/r/i/string(@k) return count(${EACH} index-of($keys, $x/@k))`,
    numbers: `let $ids := $d/r/i/xs:integer(@id) return count(${LOOP} index-of($ids, $i))`,
  },
  'A fixed set': {
    except: `let $odd := $d/r/i[@id mod 2 = 1] return count(${EACH} $x except $odd)`,
    intersect: `let $odd := $d/r/i[@id mod 2 = 1] return count(${EACH} $odd intersect $x)`,
  },
  'A growing value': {
    string: `string-length(fold-left($d/r/i, '', function($all, $x) { $all || $x/@k }))`,
    union: 'count(fold-left($d/r/i, (), function($all, $x) { $all | $x }))',
    recursion: `declare function local:f($rest, $all) {
        if (empty($rest)) then $all else local:f(tail($rest), head($rest) | $all) };
      count(local:f(reverse($d/r/i), ()))`,
  },
};

/** Expressions for a template rule that matches each item. */
export const RULES: Record<string, string> = {
  'current()': 'count(../i[@id = current()/@ref])',
  siblings: 'count(preceding-sibling::i[@k = current()/@k])',
};

export function stylesheetFor(select: string): string {
  return `<xsl:stylesheet version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform">
    <xsl:template match="i"><xsl:value-of select="${select}"/></xsl:template>
  </xsl:stylesheet>`;
}
