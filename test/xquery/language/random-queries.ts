/**
 * Makes a query from a list of numbers, each of which makes one choice. Once they run out every
 * choice is the simplest, so shrinking the list shrinks the query. Subexpressions stand in «…».
 */

const PROLOG = `
  declare variable $doc := document {
    <r><a k="1" v="x"><b k="2">1</b><b k="1">2<a k="3"><b k="03">x</b></a></b></a><!--c-->
       <c k="2" v="1.0">3</c><a k="2" v=""><c k="NaN">1</c><b>2.5</b><b k="1">1</b></a>t</r> };
  declare variable $other := document { <r><b k="2">2</b><a k="1"><b k="3">3</b></a></r> };
  declare variable $words := ("x", "1", "2", "03", "a", "b", "c", "", "1.0", "2");
  declare function local:same($value) { $value };
  declare function local:pick($items, $at := 1, $or := ()) { $items[$at] otherwise $or };
  declare function local:twice($n as xs:integer) as xs:integer { $n * 2 };
  declare function local:keyed($key) { $doc//*[@k = $key] };
  declare function local:fresh($n) { <b k="{$n}">{$n}</b> };
  declare function local:half($n as xs:double?) as xs:double? { $n div 2 };
  declare function local:label($text as xs:string?) as xs:anyAtomicType* { $text, "!" };
  declare function local:total($rest as xs:numeric*, $sum) {
    if (empty($rest)) then $sum else local:total(tail($rest), $sum + head($rest)) };
  declare function local:copy($node as node()) as node()? {
    typeswitch ($node)
    case element() return element { name($node) } { $node/@*, $node/node() ! local:copy(.) }
    case text() return $node
    default return () };
  declare function local:show($item) {
    typeswitch ($item)
    case node() return concat(name($item), "=", $item, " after ", count($item/preceding::*))
    case xs:integer | xs:untypedAtomic return [$item]
    default return $item };`;

const DEPTH = 4;

/** What the whole query loops over, so that there is something to hoist and to join. */
const LOOPS = [
  ['$doc//b', 'node'],
  ['(1, 2, 3)', 'integer'],
  ['("1", "2", "x")', 'text'],
  ['($doc, $other)//a', 'node'],
  ['(1, 2.0, 3e0)', 'number'],
];

const AXES = [
  'child',
  'descendant',
  'descendant-or-self',
  'self',
  'parent',
  'ancestor',
  'ancestor-or-self',
  'following-sibling',
  'preceding-sibling',
  'following',
  'preceding',
];
const GENERAL = ['=', '=', '=', '<', '>=', '!=', '>', '<='];
const VALUE = ['eq', 'eq', 'lt', 'ge', 'ne'];
const TYPES = [
  'xs:integer',
  'xs:decimal',
  'xs:double',
  'xs:string',
  'xs:untypedAtomic',
  'element()',
];

const DECLARED = { nodes: 'node()*', number: 'xs:numeric?', texts: 'xs:anyAtomicType*' };

/** The sort of one item of each sort of sequence. */
const ITEM_OF = { nodes: 'node', numbers: 'number', texts: 'text', items: 'item' };

/** Templates: `{sort}` is a subexpression, `{sort@focus}` one with a focus of its own. */
const TEMPLATES = {
  node: [
    '$doc/r',
    '$other/r',
    '{nodes}[1]',
    'head({nodes})',
    '{nodes}[last()]',
    '{node}/..',
    '{node}/@k',
    '{node}/root()',
    'zero-or-one({nodes}[{number@node}][1])',
  ],
  nodes: [
    '$doc//b',
    '$doc//*',
    '$doc/r/a',
    '$doc//@k',
    'collection()//b',
    'collection()//*[@k = {text}]',
    '($other//b, $doc//a)',
    '{node}',
    '{nodes}/STEP',
    '{nodes}/STEP',
    '{nodes}//NAME[{boolean@node}]',
    '{nodes}//NAME[{number@node}]',
    '{nodes}/STEP[{boolean@node}]',
    '{nodes}/STEP[{number@node}]',
    '{nodes}/STEP[{boolean@node}][{number@node}]',
    '$doc//NAME[KEY GENERAL {probe}]',
    '$doc//NAME[KEY VALUE {probe}]',
    '$doc//NAME[KEY = {probe} and {boolean@node}]',
    '$doc//NAME[{boolean@node}][{probe} GENERAL KEY]',
    '{nodes}[//b/@k = @k]',
    '{nodes}[@k = ../NAME/@k]',
    '{nodes}[not(KEY = STEP/@k)]',
    '$doc//NAME[@k = {probe} or KEY = {probe}]',
    '{nodes}/STEP[KEY = {probe}]',
    '{nodes}/STEP[last() - {integer}]',
    '{nodes}/{nodes@node}',
    '{nodes} | {nodes}',
    '{nodes} except {nodes}',
    '{nodes} intersect {nodes}',
    'local:keyed({probe})',
    '{nodes}/text()',
    '{nodes}/(NAME | NAME)',
    '{nodes}//(NAME | @k)',
    '{nodes}/STEP[last()]',
    '{nodes}/STEP[position() GENERAL {integer}]',
    '$doc//NAME[@k = {text}]',
    '{nodes}/NAME[b = {text}]',
    '({nodes} treat as node()*)',
    'innermost({nodes})',
    '{nodes}/@*',
    '{nodes}//element(a | c)[{number@node}]',
    '{nodes} -> descendant::NAME[{boolean@node}]',
  ],
  integer: [
    '1',
    '2',
    '0',
    '3',
    'count({items})',
    '{integer} + {integer}',
    '{integer} * {integer}',
    '{integer} mod 2',
    'local:twice({integer})',
    'string-length({text})',
  ],
  number: [
    '{integer}',
    '{integer}',
    '1.5',
    '2e0',
    'xs:float(1)',
    '-0e0',
    'number("NaN")',
    '9007199254740991',
    '{number} ARITHMETIC {number}',
    '{node}/@k ARITHMETIC {number}',
    '-{number}',
    'sum({numbers})',
    'max({numbers})',
    'avg({numbers})',
    'sum({nodes}/@k)',
    'local:half({number})',
    'local:half({node}/@k)',
    'local:total({numbers}, 0)',
    'fold-left({numbers}, {number}, function($a, $b) { $a + $b })',
    'min({nodes}/@k)',
    'floor({number})',
    'xs:int({integer})',
    'number({node})',
    'abs({number})',
    'round({number})',
    'xs:integer({probe})',
    'xs:double({probe})',
    '{numbers}[{integer}]',
  ],
  numbers: [
    '(1, 2, 3)',
    '1 to 4',
    '{number}',
    '(3, 1.0, 2e0, 2, 0, 5, 1, 7, 8, 2)',
    '{integer} to {integer} mod 7',
    '{nodes} ! {number@node}',
    'index-of({numbers}, 2)',
    '[{numbers}, {number}]?*',
    'distinct-values({numbers})',
  ],
  text: [
    '"1"',
    '"x"',
    '"2"',
    'string({node})',
    'name({node})',
    'data({node})',
    '{text} || {probe}',
    'concat({probe}, {text})',
    'string-join({texts})',
    'string({number})',
    'xs:untypedAtomic({text})',
    '{texts}[{integer}]',
  ],
  texts: [
    '$words',
    '{text}',
    'data({nodes})',
    '{nodes}/string()',
    '{nodes} ! {text@node}',
    'distinct-values({texts})',
    'local:label({text})',
    '`a{{items}}b`',
    '{nodes} =!> name()',
    'sort({texts})',
    'for-each({nodes}, name#1)',
  ],
  probe: ['{text}', '{number}', '{node}/@k', '{node}'],
  item: ['{number}', '{text}', '{node}', '{boolean}', '{items}[1]'],
  items: [
    '{nodes}',
    '{numbers}',
    '{texts}',
    '{item}',
    '<e k="{{items}}">{{texts}}{{nodes}/self::*}</e>',
    'local:fresh({probe})',
    '<e>{{items}[not(. instance of attribute())]}{{number}}t{{nodes} ! local:copy(.)}</e>',
    'element e { attribute k {{items}}, text {{items}}, {texts}, {numbers} }',
    '<e>{<f>{{texts}}</f>, {text}, {text}}</e>/node()',
    '{nodes}/self::* update { delete node .//*[{boolean@node}], insert node {texts} into . }',
    'try { error((), "", {items}) } catch err:FOER0000 { $err:value, {items} }',
    'array { {items} }?({integer}[. = 1])',
    '[{items}, {items}]?2',
    'map { "k": {items} }?k',
    'count(({items} ! local:fresh(1))/.)',
    'count(({items} ! <e/>) | ())',
    'map:get(map { 1: {items}, "x": {items} }, {probe})',
    'typeswitch ({items}) case TYPE return {items} case $t as TYPE+ return $t default $t return count($t)',
    'switch ({probe}) case {probe} return {items} case 1 case "1" return {items} default return {items}',
  ],
  boolean: [
    'true()',
    '{probe} GENERAL {probe}',
    '{texts} GENERAL {texts}',
    '{numbers} GENERAL {numbers}',
    '{nodes}/@k GENERAL {numbers}',
    '{nodes} GENERAL {texts}',
    '{number} VALUE {number}',
    '{text} VALUE {text}',
    '{text} = $words',
    '{nodes} contains text { {text} }',
    '{texts} contains text { {texts} } all words ftor "x"',
    '{node} contains text "1" ftand ftnot { {text} } window 2 words',
    '{boolean} and {boolean}',
    '{boolean} or {boolean}',
    'not({boolean})',
    'exists({items})',
    'empty({nodes})',
    'boolean({nodes})',
    'boolean({item})',
    '{node} is {node}',
    '{node} << {node}',
    '{items} instance of TYPE',
    '{items} instance of TYPE+',
    '{nodes} instance of element(a | b)+',
    '{probe} castable as xs:integer',
    'count({items}) GENERAL {integer}',
  ],
};

/** What holds for a sequence of any sort `S`, whose items are of sort `I`. */
const SEQUENCE_TEMPLATES = [
  '({S}, {S})',
  '{S}[{boolean@I}]',
  '{S}[{number@I}]',
  '{S}[position() GENERAL {number}]',
  '{S}[position() = last()]',
  '{items} ! {S@item}',
  'if ({boolean}) then {S} else {S}',
  'if ({boolean}) then {S} else ()',
  '{S}[last() - {integer}]',
  '{S}[position() = ({integer} to 3)]',
  'remove({S}, {integer})',
  '{S}[{boolean@I}][last()]',
  'unordered({S})',
  'reverse({S})',
  'tail({S})',
  'subsequence({S}, {integer}, 2)',
  '{S} otherwise {S}',
  '{boolean} ?? {S} !! {S}',
  'if ({boolean}) { {S} }',
  '{S} -> (.[{boolean@I}], tail(.))',
  'fn { reverse(.) }({S})',
  'try { {S} } finally { {S}[0] }',
  'local:pick({S}, or := {S})',
  'for member $m at $p in [{S}, {S}] where $p GENERAL {integer} return $m',
  'for key $k value $m in { 1: {S}, { 2: {S} } } where $k GENERAL {integer} return $m',
];

class QueryMaker {
  #choices;
  #used = 0;
  #names = 0;

  constructor(choices) {
    this.#choices = choices;
  }

  #below(limit) {
    return (this.#choices[this.#used++] ?? 0) % limit;
  }

  #pick(options) {
    return options[this.#below(options.length)];
  }

  #word(word) {
    const name = () => this.#pick(['b', 'a', '*', 'c']);
    return {
      NAME: name,
      STEP: () => `${this.#pick(AXES)}::${this.#below(5) === 4 ? 'node()' : name()}`,
      KEY: () => this.#pick(['@k', '.', 'b', '@v', 'b/@k', 'number(@k)', 'string(@k)', 'count(*)']),
      GENERAL: () => this.#pick(GENERAL),
      VALUE: () => this.#pick(VALUE),
      ARITHMETIC: () => this.#pick(['+', '-', '*', 'div', 'idiv', 'mod']),
      TYPE: () => this.#pick(TYPES),
    }[word]();
  }

  #fill(template, scope) {
    const slots = /\{(\w+)(?:@(\w+))?\}|\b(NAME|STEP|KEY|GENERAL|VALUE|ARITHMETIC|TYPE)\b/g;
    return template.replace(slots, (_, sort, focus, word) =>
      word ? this.#word(word) : this.make(sort, focus ? { ...scope, focus } : scope),
    );
  }

  /** The variables, and the parts of the focus, that are of a sort. */
  #inScope(sort, { variables, focus }) {
    const fits = (other) =>
      [sort, ITEM_OF[sort]].includes(other) ||
      (other === 'integer' && sort.startsWith('number')) ||
      sort === 'items' ||
      (['probe', 'item'].includes(sort) && !ITEM_OF[other]);
    const found = variables.filter((each) => fits(each.sort)).map(({ name }) => name);
    if (focus && fits(focus)) found.push('.');
    if (focus && fits('number')) found.push('position()', 'last()');
    if (focus === 'node' && sort === 'nodes') found.push('b', './/b', './*', '//a', '../*');
    if (focus === 'node' && fits('node')) found.push('@k');
    return found;
  }

  make(sort, outer) {
    const scope = { ...outer, depth: outer.depth + 1 };
    const known = this.#inScope(sort, scope);
    const form = scope.depth > DEPTH ? this.#below(4) : this.#below(10);
    if (known.length > 0 && form >= 1 && form <= 3) return `«${this.#pick(known)}»`;
    if (scope.depth > DEPTH) return `«${this.#fill(TEMPLATES[sort][0], scope)}»`;
    const item = ITEM_OF[sort];
    if (item && form >= 8) return `«${this.#flwor(sort, scope)}»`;
    if (item && form === 7) {
      const template = this.#pick(SEQUENCE_TEMPLATES)
        .replaceAll('{S', `{${sort}`)
        .replace('@I', `@${item}`);
      return `«${this.#fill(template, scope)}»`;
    }
    // Functions made in a loop and called after it must each keep their own variables.
    if (item && form === 5 && this.#below(3) === 2) {
      const inner = { ...scope };
      const clause = this.#for(inner);
      return `«(${clause} return function() { ${this.make(sort, { ...inner, focus: undefined })} }) ! .()»`;
    }
    if (sort === 'boolean' && form === 9) return `«${this.#quantifier(scope)}»`;
    if (form === 6 && this.#below(4) === 3) return `«${this.#closure(sort, scope)}»`;
    return `«${this.#fill(this.#pick(TEMPLATES[sort]), scope)}»`;
  }

  /** Gives the name, and puts the variable into `scope`. */
  #bind(sort, scope) {
    const name = `$v${this.#names++}`;
    scope.variables = [...scope.variables, { name, sort }];
    return name;
  }

  #range(scope) {
    const sort = this.#pick(['nodes', 'numbers', 'texts', 'nodes']);
    const value = this.make(sort, scope);
    return { sort, value, name: this.#bind(ITEM_OF[sort], scope) };
  }

  /** A comparison of a new variable with what was in scope before it: the shape of a join. */
  #joinCondition({ sort, name }, before) {
    const key = sort === 'nodes' ? `${name}/${this.#word('KEY')}` : name;
    const operator = this.#word(this.#pick(['GENERAL', 'GENERAL', 'GENERAL', 'VALUE']));
    const alike = sort === 'nodes' ? this.#pick(['texts', 'numbers']) : sort;
    const probe = this.#pick([ITEM_OF[alike], ITEM_OF[alike], alike, 'probe']);
    return `«${key}» ${operator} ${this.make(probe, before)}`;
  }

  #quantifier(outer) {
    const scope = { ...outer };
    const range = this.#range(scope);
    const condition = this.#below(2)
      ? this.make('boolean', scope)
      : this.#joinCondition(range, outer);
    return `${this.#pick(['some', 'every', 'some'])} ${range.name} in ${range.value} satisfies ${condition}`;
  }

  #closure(sort, outer) {
    const scope = { ...outer, focus: undefined };
    const name = this.#bind('items', scope);
    return `function(${name}) { ${this.make(sort, scope)} }(${this.make('items', outer)})`;
  }

  #for(scope) {
    const before = { ...scope };
    const range = this.#range(scope);
    const form = this.#below(8);
    const extra =
      form === 6 ? `at ${this.#bind('integer', scope)}` : form === 7 ? 'allowing empty' : '';
    const guard = form === 5 ? ` where ${this.make('boolean', scope)}` : '';
    const join = form >= 4 ? ` where ${this.#joinCondition(range, before)}` : '';
    return `for ${range.name} ${extra} in ${range.value}${guard}${join}`;
  }

  #clause(scope, first) {
    switch (this.#below(10)) {
      case 0:
        return `${this.#pick(['where', 'where', 'while'])} ${this.make('boolean', scope)}`;
      case 1:
      case 2:
      case 3: {
        const sort = this.#pick([
          'nodes',
          'number',
          'texts',
          'numbers',
          'text',
          'items',
          'boolean',
        ]);
        const value = this.make(sort, scope);
        const type = this.#below(4) === 3 ? `as ${DECLARED[sort] ?? 'item()*'}` : '';
        return `let ${this.#bind(sort, scope)} ${type} := ${value}`;
      }
      case 4: {
        const key = this.make(this.#pick(['number', 'text']), scope);
        return `order by ${key} ${this.#pick(['', 'descending', 'empty greatest'])}`;
      }
      case 5:
        return `count ${this.#bind('integer', scope)}`;
      case 6: {
        const key = this.make('probe', scope);
        const plural = (sort) =>
          ITEM_OF[sort] ? sort : ({ integer: 'numbers', boolean: 'items' }[sort] ?? `${sort}s`);
        scope.variables = scope.variables.map((each, index) =>
          index < first ? each : { ...each, sort: plural(each.sort) },
        );
        return `group by ${this.#bind('item', scope)} := ${key}`;
      }
      case 7: {
        const value = this.make('nodes', scope);
        const start = `start ${this.#bind('node', scope)} when ${this.make('boolean', scope)}`;
        const end = `end at ${this.#bind('integer', scope)} when ${this.make('boolean', scope)}`;
        return `for ${this.#pick(['tumbling', 'sliding'])} window ${this.#bind('nodes', scope)} in ${value} ${start} ${end}`;
      }
      default:
        return this.#for(scope);
    }
  }

  query() {
    const [values, sort] = this.#pick(LOOPS);
    const scope = { variables: [], depth: 0 };
    const name = this.#bind(sort, scope);
    const result = this.#pick(['nodes', 'numbers', 'texts', 'items', 'boolean', 'nodes']);
    return `for ${name} in «${values}» return ("|", ${this.make(result, scope)})`;
  }

  #flwor(sort, outer) {
    const scope = { ...outer };
    const clauses = [this.#for(scope)];
    for (let more = this.#below(4); more > 0; more--)
      clauses.push(this.#clause(scope, outer.variables.length));
    return `${clauses.join(' ')} return ${this.make(sort, scope)}`;
  }
}

/**
 * One query in two spellings. In `opaque`, every subexpression passes through a function, so that
 * the compiler knows nothing of its type or order and takes none of its short cuts.
 */
export function queryFrom(choices) {
  const body = new QueryMaker(choices).query();
  const spelt = (open) => body.replaceAll('«', open).replaceAll('»', ')');
  const whole = (text) => `${PROLOG} (${text}) ! local:show(.)`;
  return { body: spelt('('), plain: whole(spelt('(')), opaque: whole(spelt('local:same(')) };
}
