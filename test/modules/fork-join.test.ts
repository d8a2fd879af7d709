import { afterAll, beforeAll, expect, test } from 'vitest';
import { startTestServer } from '../support/server.ts';
import { caught, meetingOf, problemOf, startWebServer } from './support.ts';

let server;
let web;
beforeAll(async () => {
  web = await startWebServer(meetingOf(2));
  server = await startTestServer({ settings: { allowedHosts: [web.host] } });
  await server.putFile('shop/stock.xml', '<stock><item n="1"/><item n="2"/></stock>');
  await server.putFile(
    'shop/lib.xqm',
    `module namespace l = "l"; declare variable $l:root := <root/>;
     declare function l:root() { $l:root }; declare function l:stock() { doc("stock.xml") };`,
  );
});
afterAll(async () => {
  web.close();
  await server.close();
});

const values = (query, rest) => server.values(query, rest);
/** Two branches with one body, which sees `$i`. */
const both = (body) => `xquery:fork-join(for $i in (1, 2) return function() { ${body} })`;
const ENDLESS = 'sum((1 to 100000000000) ! (. mod 7))';

test.each([
  '12345678901234567890123',
  '1.10',
  '-0e0',
  'xs:float("NaN")',
  'xs:byte(3)',
  'xs:untypedAtomic(" a ")',
  'xs:anyURI("a b")',
  'QName("u", "p:a")',
  'xs:dateTime("2020-01-02T03:04:05.006+01:30")',
  'xs:dayTimeDuration("-PT0.5S")',
  'xs:hexBinary("00FF")',
  '"𝄞é"',
  'map { 1: (), "a": [(1, 2), [], map { xs:date("2020-01-01"): <a/> }] }',
  'attribute a { 1 }',
  'reverse(1 to 50)',
  'tail((1 to 50) ! string())',
])('%s goes to a branch and comes back the same', async (value) => {
  const query = `let $v := (${value}, prof:sleep(0)) return ($v, $v, ${both('$v')})`;
  const { items } = (await server.post('/v1/eval', { query })).body;
  expect(items.slice(items.length / 2)).toEqual(items.slice(0, items.length / 2));
});

test('results keep the order of the functions, not of their ends', async () => {
  const query = `xquery:fork-join(for $i in 1 to 40 return function() { prof:sleep(40 - $i), <n>{$i}</n> }) / string()`;
  expect(await values(query)).toEqual(Array.from({ length: 40 }, (_, index) => `${index + 1}`));
});

test('nodes keep their identity and order in all threads', async () => {
  const query = `
    import module namespace l = "l" at "shop/lib.xqm";
    let $a := <a><b/></a>, $c := <c/>
    return (
      ${both('$a/b')} ! (.. is $a),
      ${both('$c >> $a and generate-id($c) != generate-id($a)')},
      ${both('generate-id($c)')} = generate-id($c),
      ${both('l:root()')} ! (. is l:root()),
      ${both('l:stock()//item[$i]')} ! (root() is doc("shop/stock.xml")),
      ${both('collection("shop")')} ! (. is doc("shop/stock.xml"))
    )`;
  expect(await values(query)).toEqual(Array(11).fill('true'));
});

test('the nodes that branches find can be updated', async () => {
  await server.putFile('todo.xml', '<l><a/><b/><c/></l>');
  await server.post('/v1/eval-update', {
    query: `delete nodes ${both('doc("todo.xml")/l/*[$i]')}`,
  });
  expect((await server.get('/v1/files/todo.xml')).text).toBe('<l><c/></l>');
});

test('branches see the bindings, the context and the clock of the query', async () => {
  const query = `
    declare variable $n external; declare variable $context := .;
    ${both('$n + $context + sql:variable("@n") + $i')},
    ${both('prof:sleep(5), current-dateTime()')} = current-dateTime()`;
  expect(await values(query, { bindings: { n: 10 }, context: 100 })).toEqual([
    '121',
    '122',
    'true',
  ]);
});

test('every kind of function item passes both ways', async () => {
  const query = `
    declare function local:twice($f as function(xs:integer) as xs:integer) { function() { $f($f(1)) } };
    let $random := random-number-generator(1)
    let $results := xquery:fork-join((
      local:twice(function($x) { $x + 1 }),
      xquery:eval('declare variable $v external; function() { $v }', map { 'v': 'nested' }),
      xquery:eval('function() { "limited" }', (), map { 'timeout': 20 }),
      <a>focus</a>/string#0,
      function() { $random?next()?number = random-number-generator(1)?next()?number },
      function() { concat('partial', ?) },
      function() { xquery:eval('declare variable $v external; function($x) { $v || $x }', map { 'v': 'own' }) }
    ))
    return $results ! (if (. instance of function(*)) then .('!') else .)`;
  expect(await values(query)).toEqual([
    '3',
    'nested',
    'limited',
    'focus',
    'true',
    'partial!',
    'own!',
  ]);
});

test('the first error cancels the others, and keeps its value and place', async () => {
  const query = `
    try {
      xquery:fork-join((function() { ${ENDLESS} }, function() { prof:sleep(600000) },
        function() { error(QName('u', 'mine'), 'why', <v/>) }))
    } catch Q{u}mine { $err:description, $err:value, $err:line-number },
    ${both('$i')}`;
  expect(await values(query)).toEqual(['why', '<v/>', '4', '1', '2']);
});

test('a branch catches what the host refuses, and its own deep recursion', async () => {
  const query = `declare function local:f($n) { 1 + local:f($n) };
    ${both(`${caught('doc("missing.xml")')}, ${caught('local:f($i)')}`)}`;
  expect(await values(query)).toEqual([
    'err:FODC0002',
    'err:XPDY0130',
    'err:FODC0002',
    'err:XPDY0130',
  ]);
});

test('branches stay within the limits and the permission of their query', async () => {
  const nested = (body, options) =>
    caught(`count(xquery:eval('${both(body)}', (), map { ${options} }))`);
  const query = [
    nested(ENDLESS, '"timeout": 0.3'),
    nested('count(reverse((1 to 20000000) ! <a>{.}</a>)/text())', '"memory": 30'),
    nested('doc("shop/stock.xml")', '"permission": "none"'),
  ].join();
  expect(await values(query)).toEqual(['xquery:timeout', 'xquery:memory', 'xquery:permission']);
});

test('a function from a narrower query stays narrow in a branch', async () => {
  const narrow = `xquery:eval('function() { doc("shop/stock.xml") }', (), map { 'permission': 'none' })`;
  expect((await problemOf(server, `xquery:fork-join((${narrow}, true#0))`)).status).toBe(403);
});

test('one branch computes while another waits for it', async () => {
  const query = both(
    `if ($i = 2) then sum((1 to 100000) ! (. mod 2)) else (), http:send-request((), '${web.url}/' || $i)[2]`,
  );
  expect(await values(query)).toEqual(['/1', '50000', '/2']);
});

test('with parallel 1, one branch ends before the next starts', async () => {
  const query = `xquery:fork-join((1, 2) ! function() { prof:current-ms(), prof:sleep(20), prof:current-ms() }, map { 'parallel': 1 })`;
  const times = (await values(query)).map(Number);
  expect(times).toEqual(times.toSorted((left, right) => left - right));
});

test('branches trace, start jobs and wait for them', async () => {
  const { body } = await server.post('/v1/eval', {
    query: both('trace(job:execute(string($i)), "got")'),
  });
  expect(body.items.map(({ value }) => value)).toEqual(['1', '2']);
  expect(body.trace.toSorted()).toEqual(['got 1', 'got 2']);
});
