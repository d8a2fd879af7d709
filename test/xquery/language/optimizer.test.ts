import fc from 'fast-check';
import { expect, test } from 'vitest';
import { XQueryError } from '../../../lib/xquery/errors.ts';
import { PASSES } from '../../../lib/xquery/optimizer/optimize.ts';
import { planOf } from '../../../lib/xquery/plan/plan.ts';
import { serializeNode } from '../../../lib/xquery/serialize/serialize.ts';
import { toItems } from '../../../lib/xquery/values/sequence.ts';
import { seedFor } from '../../support/seeds.ts';
import { IndexedCollection } from './indexed-collection.ts';
import { lookupFrom } from './random-lookups.ts';
import { queryFrom } from './random-queries.ts';
import { compiled, outcome as outcomeOf, valueOf } from '../support.ts';

const RUNS = Number(process.env.PROPERTY_RUNS ?? 400);
const choices = fc.noBias(fc.array(fc.nat(99_999), { minLength: 10, maxLength: 100, size: 'max' }));
const queries = choices.map(queryFrom);

const documents = toItems(
  valueOf(`(<r><b k="1">1</b></r>, <r><c k="x">2</c></r>, <a k="2"><b k="03" v="x">3</b></a>)
    ! document { . }`),
);
const resolver = { collection: () => new IndexedCollection(documents) };
const outcome = (text, options) => outcomeOf(text, { ...options, resolver });

/**
 * The opaque spelling evaluates every operand in full. A quicker evaluation may skip one of its
 * errors, but may neither add one nor change a result.
 */
function agrees({ plain, opaque }, passes = PASSES) {
  const full = outcome(opaque, { optimize: false });
  const [unoptimized, optimized] = [
    outcome(plain, { optimize: false }),
    outcome(plain, { passes }),
  ];
  if (!(full instanceof XQueryError)) expect([unoptimized, optimized]).toEqual([full, full]);
  else {
    expect(full.isStatic).toBe(false);
    if (typeof unoptimized === 'string' && typeof optimized === 'string')
      expect(optimized).toBe(unoptimized);
  }
}

test('the short cuts of the compiler and the rewrites of the optimizer change no result', () => {
  fc.assert(fc.property(queries, agrees), { seed: seedFor(41), numRuns: RUNS });
});

test.each(PASSES)('the pass $name changes no result by itself', (pass) => {
  const agreesAlone = (query) => agrees(query, [pass]);
  fc.assert(fc.property(queries, agreesAlone), { seed: seedFor(43), numRuns: Math.ceil(RUNS / 8) });
});

test('those queries reach each kind of rewrite', () => {
  const bodyPlan = (text, optimize) =>
    serializeNode(
      planOf({ ...compiled(text, { optimize }).program, functions: [], variables: [] }),
    );
  const plans = fc
    .sample(queries, { seed: 41, numRuns: 300 })
    .map(({ plain }) => [bodyPlan(plain, false), bodyPlan(plain, true)]);
  const changed = (part) =>
    plans.filter(([before, after]) => before.split(part).length !== after.split(part).length)
      .length;
  const signs = [
    '<Join name',
    '<Join op',
    '<Cached',
    'per="ancestor"',
    'search="keyed"',
    '<StoredIndex',
    '<Let',
    '<Where',
    '<If',
    '<ItemSeq',
    '<Arith',
    '"descendant"',
    'fn:position',
  ];
  expect(signs.filter((sign) => changed(sign) === 0)).toEqual([]);
});

const lookups = choices.map(lookupFrom);

test('lookups among many nodes give what scans give', () => {
  const answers = (text, optimize) => toItems(valueOf(text, { optimize }));
  const agreesWithScan = (text) => {
    const [scanned, found] = [answers(text, false), answers(text, true)];
    // A join evaluates all its keys at once, so it may meet an error before a scan would.
    const mayFailSooner = serializeNode(planOf(compiled(text).program)).includes('<Join');
    for (const [index, answer] of scanned.entries()) {
      if (answer.startsWith('!') || (mayFailSooner && found[index].startsWith('!'))) continue;
      expect(found[index]).toBe(answer);
    }
  };
  fc.assert(fc.property(lookups, agreesWithScan), {
    seed: seedFor(47),
    numRuns: Math.ceil(RUNS / 5),
  });
});

test('those lookups reach each kind of search', () => {
  const plans = fc
    .sample(lookups, { seed: 47, numRuns: 200 })
    .map((text) => serializeNode(planOf(compiled(text).program)));
  const signs = [
    ...['child', 'preceding-sibling', 'following-sibling', 'preceding', 'following'].map(
      (axis) => new RegExp(`<Step axis="${axis}"[^>]* search=`),
    ),
    /<Filter search=/,
    /<For [^>]*search=/,
    /<Some [^>]*search=/,
    /<Cached per=/,
    /<Let [^>]*probe/,
  ];
  expect(signs.filter((sign) => !plans.some((plan) => sign.test(plan)))).toEqual([]);
});
