import fc from 'fast-check';
import { expect, test } from 'vitest';
import { XQueryError } from '../../../lib/xquery/errors.ts';
import { planOf } from '../../../lib/xquery/plan/plan.ts';
import { serializeNode } from '../../../lib/xquery/serialize/serialize.ts';
import { queryFrom } from './random-queries.ts';
import { compiled, outcome } from './support.ts';

const RUNS = Number(process.env.PROPERTY_RUNS ?? 400);
const choices = fc.noBias(fc.array(fc.nat(99_999), { minLength: 10, maxLength: 100, size: 'max' }));
const queries = choices.map(queryFrom);

/** A quicker evaluation may skip an error, but may neither add one nor change a result. */
function expectAgreement(slower, quicker) {
  if (slower instanceof XQueryError) expect(slower.isStatic).toBe(false);
  else expect(quicker).toBe(slower);
}

test('the short cuts of the compiler and the rewrites of the optimizer change no result', () => {
  const agrees = ({ plain, opaque }) => {
    const unoptimized = outcome(plain, { optimize: false });
    expectAgreement(outcome(opaque, { optimize: false }), unoptimized);
    expectAgreement(unoptimized, outcome(plain));
  };
  fc.assert(fc.property(queries, agrees), { seed: 41, numRuns: RUNS });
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
