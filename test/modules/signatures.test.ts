import { rmSync } from 'node:fs';
import fc from 'fast-check';
import { afterAll, expect, test } from 'vitest';
import { Problem } from '../../lib/contract/problem.ts';
import { DEFAULT_LIMITS } from '../../lib/contract/settings.ts';
import { folderHost } from '../../lib/embedded/folder-host.ts';
import { catalogue, library } from '../../lib/modules/index.ts';
import { writeZip } from '../../lib/processor/archives/write-zip.ts';
import { Processor } from '../../lib/processor/processor.ts';
import { standardCatalogue } from '../../lib/xquery/index.ts';
import { describeType } from '../../lib/xquery/values.ts';
import { writeFiles } from '../support/cli.ts';
import { SCHEMAS } from '../support/schemas-of-a.ts';
import { seedFor } from '../support/seeds.ts';
import { scratchFolder } from '../support/server.ts';
import { EDGE_VALUES, isAccepted, LEAKED_FAULT } from '../xquery/language/edge-values.ts';
import { valueOf } from '../xquery/support.ts';

const RUNS = Number(process.env.PROPERTY_RUNS ?? 60);

const root = scratchFolder();
writeFiles(root, {
  'shop/a.xml': '<a n="1"><b/></a>',
  'shop/t.txt': 'text',
  'a.zip': writeZip([]),
  'numbers.json': '[1]',
  ...Object.fromEntries(Object.entries(SCHEMAS).map(([ending, text]) => [`a.${ending}`, text])),
  'q.xq': '1, <a/>',
  'u.xq': 'db:drop("shop")',
});
afterAll(() => rmSync(root, { recursive: true }));

/** Stands in for the scheduler and the network, so no request leaves the process. */
const job = { id: 'a', state: 'running', owner: '', permission: 'read', options: {}, runs: 0 };
const known = (id, value) => (id === 'a' ? { value } : { unknown: 'There is no such job.' });
const response = { status: 200, message: 'OK', headers: [], body: Buffer.from('<a/>') };
const ANSWERS = {
  startJob: () => 'a',
  jobResult: ({ id }) => known(id, { items: [{ type: 'xs:integer', value: '1' }] }),
  jobFinished: ({ id }) => known(id, true),
  jobBindings: ({ id }) => known(id, { n: 1 }),
  stopJob: ({ id }) => known(id, null),
  watchJob: () => 1,
  liveJobs: () => [{ ...job, created: '2030-01-01T00:00:00.000Z', query: '1' }],
  listServices: () => ['<job id="a">1</job>'],
  callingQuery: () => ({ id: 'b', isJob: false, owner: '', source: { query: '1' } }),
  dueTimes: () => ['2030-01-01T00:00:00.000Z'],
  startRequest: () => 1,
};
const files = folderHost(root);
const engine = new Processor(library, DEFAULT_LIMITS, (call, input) => {
  if (call === 'callModule') return ANSWERS[input.name](input.input);
  if (call === 'requestParameters') return { list: [{ name: 'bases', texts: ['1'], uploads: [] }] };
  return call === 'collect' ? { value: { response } } : files(call, input);
});

const served = {
  request: {
    method: 'GET',
    url: 'http://127.0.0.1/app/a?bases=1',
    path: '/app/a',
    headers: [['cookie', 'bases=1']],
    remoteAddress: '127.0.0.1',
  },
  attributes: [],
};

const HTTP = 'xmlns="http://expath.org/ns/http-client"';

/** By parameter name, for all modules or for one, arguments that get a call past its first checks. */
const PLAUSIBLE = {
  archive: ['archive:create("a.txt", "x")'],
  entries: ['"a.txt"'],
  contents: ['"x"'],
  'archive:path': ['"shop"', '"a.zip"'],
  'bin:value': ['bin:hex("3FF8000000000000")'],
  'bin:offset': ['0'],
  'bin:size': ['2'],
  'bin:encoding': ['"ISO-8859-1"'],
  'convert:value': ['bin:hex("41")'],
  'crypto:algorithm': ['"sha256"'],
  'crypto:data': ['"data"'],
  'crypto:key': ['"key"'],
  'fetch:source': ['"shop/a.xml"', '"http://127.0.0.1/"'],
  'fetch:input': ['convert:string-to-base64("<a/>")'],
  'json:source': ['"numbers.json"'],
  'csv:source': ['"shop/t.txt"'],
  'file:path': ['"shop/t.txt"', '"shop"', '"new.txt"'],
  'file:encoding': ['"UTF-8"'],
  'file:offset': ['1'],
  'file:length': ['1'],
  'admin:type': ['"INFO"'],
  'ft:terms': ['"text"', '("a b", "c")'],
  'ft:nodes': ['<a>x y</a>[. contains text "y"]', 'doc("shop/a.xml")//node()'],
  'ft:node': ['<thesaurus/>'],
  'hof:action': ['function($a, $b) { $b }', 'function($a) { $a }'],
  'hof:predicate': ['function($a) { true() }'],
  'hof:less': ['function($a, $b) { false() }'],
  'hof:key': ['function($a) { 1 }'],
  'inspect:source': ['"q.xq"'],
  'inspect:name': ['"namespaces"', '"copy-namespaces"'],
  'prof:name': ['"used"'],
  'prof:count': ['0'],
  'update:action': ['%updating function($a) { () }', '%updating function($a, $b) { () }'],
  'update:function': ['%updating function() { () }'],
  'update:arguments': ['[]'],
  'util:count': ['2'],
  'util:nodes': ['doc("shop/a.xml")//b'],
  'xquery:action': ['function($a, $b) { $b }'],
  'xquery:combine': ['function($a, $b) { $b }'],
  'out:pattern': ['"%s"', '"%08.2f"', '"%x"'],
  'string:pattern': ['"%s"', '"%e"', '"%c"'],
  'random:count': ['3'],
  'random:max': ['10'],
  'db:key': ['"size"', '"stripws"'],
  'db:numbers': ['1'],
  'db:nodes': ['doc("shop/a.xml")//b'],
  'html:page': ['"<p>a"'],
  'html:source': ['"shop/t.txt"'],
  'xslt:stylesheet': ['<a xsl:version="3.0" xmlns:xsl="http://www.w3.org/1999/XSL/Transform"/>'],
  'xslt:arguments': ['map { "p": 1 }'],
  'validate:input': ['<a/>', 'document { <a/> }'],
  'validate:schema': ['"a.xsd"', '"a.rng"', '"a.sch"'],
  'validate:schemas': ['("a.xsd", "a.sch")'],
  'validate:dtd': ['"a.dtd"'],
  'validate:phase': ['"#ALL"'],
  'xqless:uri': ['"shop/a.xml"'],
  'xqless:path': ['"//*"', '"/a/b"'],
  'hash:value': ['"value"'],
  'hash:algorithm': ['"SHA-256"'],
  db: ['"shop"', '"new"'],
  path: ['"a.xml"', '"t.txt"', '"sub/"', '"*/@n"'],
  paths: ['"b.xml"', '("b.xml", "c.xml")'],
  node: ['doc("shop/a.xml")//b'],
  id: ['"a"'],
  name: ['"bases"'],
  uri: ['"q.xq"', '"u.xq"'],
  query: ['"1 + 1"', '"."', '"delete node <a><b/></a>/b"', '"declare variable $a external; $a"'],
  text: ['"a,b&#10;1,""x"""', `'["a", {"b": "c"}, 1]'`, `'{"": {"_": null}}'`],
  input: ['<csv><record><a>1</a></record></csv>', '<json type="object"><a>1</a></json>'],
  href: ['"http://127.0.0.1/"'],
  request: [
    `<request ${HTTP} method="get"/>`,
    `<request ${HTTP} method="post"><body media-type="text/xml"/></request>`,
    `<request ${HTTP} method="put"><multipart media-type="multipart/mixed"><body media-type="application/json"/><body media-type="image/png"/></multipart></request>`,
  ],
  functions: ['(true#0, function() { <a/> })'],
  options: ['map {}'],
  format: ['"attributes"', '"xquery"', '"basic"', '"jsonml"', '"w3"', '"w3-xml"', '"w3-arrays"'],
};

/** By prefix. Each is tried with values of every kind. */
const JOB_OPTIONS =
  'cache start end interval cron timezone log autodeclare id timeout memory permission base-uri keep service';
const OPTION_NAMES = {
  csv: 'separator header format lax quotes backslashes quote-character encoding select-columns skip-empty strict-quoting trim-rows trim-whitespace',
  ft: 'mode wildcards fuzzy errors ordered distance window scope content case diacritics stemming language relationship levels',
  html: 'encoding method nons lexical nodefaults',
  json: 'format liberal duplicates escape lax merge strings indent encoding fallback number-parser null escape-solidus',
  db: 'chop stripns dtd xinclude textindex',
  xslt: 'cache',
  validate: 'cache',
  jobs: JOB_OPTIONS,
  job: JOB_OPTIONS,
  xquery:
    'permission timeout memory base-uri pass autodeclare compile plan parallel results errors report',
};

// Arguments are named by their place in the pool, so that each function is compiled only once.
const edges = valueOf(EDGE_VALUES).members;
const plausible = Object.values(PLAUSIBLE).flat();
const POOL = `array:join((${EDGE_VALUES}, [${plausible.join(', ')}]))`;
const placeOf = (text) => edges.length + plausible.indexOf(text) + 1;
const placesOf = (name) => (PLAUSIBLE[name] ?? []).map(placeOf);
const among = (choices) => fc.constantFrom(...choices);

function argumentOf({ name: parameter, type }, prefix) {
  const name = `${prefix}:${parameter}` in PLAUSIBLE ? `${prefix}:${parameter}` : parameter;
  const fitting = edges.flatMap((value, index) => (isAccepted(value, type) ? [index + 1] : []));
  const plain = (places) => among(places.map((base) => ({ base, key: '', value: 1 })));
  if (!(name in PLAUSIBLE)) return plain(fitting);
  const likely = { weight: 2, arbitrary: plain(placesOf(name)) };
  if (name !== 'options') return fc.oneof(plain(fitting), likely);
  const option = (keys, value) =>
    fc.record({ base: among(placesOf(name)), key: among(keys), value });
  return fc.oneof(
    plain(fitting),
    plain(placesOf(name)),
    option(OPTION_NAMES[prefix]?.split(' ') ?? [''], fc.integer({ min: 1, max: edges.length })),
    option(['format'], among(placesOf('format'))),
  );
}

function queryFor({ name, result, builtin }, arity) {
  const args = Array.from({ length: arity }, (_, index) => `local:argument(${index + 1})`).join();
  // The name is bound, so that the optimizer cannot answer from the declared type.
  const body = builtin.updating
    ? `${name}(${args})`
    : `apply(function-lookup(xs:QName($name), ${arity}), [${args}]) instance of ${describeType(result)}`;
  return `declare variable $pool := ${POOL};
    declare function local:argument($n) {
      let $base := $pool($bases[$n])
      return if ($keys[$n]) then map:put($base, $keys[$n], $pool($values[$n])) else $base
    };
    ${body}`;
}

/** Each call collects garbage, which is slow in a heap as large as a test's. */
const FEWER_RUNS = { 'prof:memory': 3, 'prof:gc': 20 };
const MAY_NOT_END = ['prof:sleep', 'prof:gc', 'util:replicate', 'hof:until'];

/** What a call gives, or its problem. A JavaScript error is not caught. */
function outcomeOf(entry, args) {
  const bindings = {
    name: entry.name.toString(),
    bases: args.map(({ base }) => base),
    keys: args.map(({ key }) => key),
    values: args.map(({ value }) => value),
  };
  const evaluation = {
    source: { query: queryFor(entry, args.length) },
    bindings,
    autodeclare: true,
    caller: { owner: '', permission: 'admin' },
    timeoutSeconds: MAY_NOT_END.includes(entry.name.toString()) ? 0.03 : 20,
    memoryMegabytes: 1024,
  };
  try {
    return engine.evaluate({ kind: 'evaluate', evaluation, served });
  } catch (error) {
    if (error instanceof Problem) return error.details;
    throw error;
  }
}

const entries = catalogue
  .names()
  .filter((name) => standardCatalogue.named(name).length === 0)
  .flatMap((name) => catalogue.named(name));

// The optimizer trusts declared result types, so one that is too narrow gives wrong answers.
test.each(entries.map((entry) => [entry.builtin.signature, entry]))('%s', (_signature, entry) => {
  const { minArity, maxArity, name, parameters, builtin } = entry;
  const args = parameters.map((parameter) => argumentOf(parameter, name.prefix));
  const calls = fc
    .integer({ min: minArity, max: Math.min(maxArity, parameters.length) })
    .chain((arity) => fc.tuple(...args.slice(0, arity)));
  const refusals = [];
  const keepsToIt = (given) => {
    const { items, detail } = outcomeOf(entry, given);
    if (!items) {
      refusals.push(detail);
      expect(detail).not.toMatch(LEAKED_FAULT);
    } else if (!builtin.updating) {
      expect(items).toEqual([{ type: 'xs:boolean', value: 'true' }]);
    }
  };
  const numRuns = FEWER_RUNS[name.toString()] ?? RUNS;
  fc.assert(fc.property(fc.noBias(calls), keepsToIt), { seed: seedFor(52), numRuns });
  // Failing is all that it does.
  if (name.toString() === 'unit:fail') return;
  if (builtin.alwaysRaises) return;
  expect(refusals.length, `every call was refused: ${refusals[0]}`).toBeLessThan(numRuns);
});
