import fc from 'fast-check';
import { expect, test } from 'vitest';
import { openSink } from '../../lib/processor/output/sinks/open-sink.ts';
import { Decimal } from '../../lib/xquery/values.ts';
import { seedFor } from '../support/seeds.ts';

const SCHEMA = [
  { name: 'text "é"', type: { kind: 'string' } },
  { name: 'whole', type: { kind: 'integer' } },
  { name: 'exact', type: { kind: 'decimal', precision: 38, scale: 12 } },
];

test('JSON Lines holds every string and number exactly, in canonical form', () => {
  const text = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.string({ unit: fc.constantFrom('a', 'é', '\u07ff', '"'), maxLength: 9000, size: 'max' }),
  );
  const whole = fc.oneof(fc.integer({ min: -1000, max: 1000 }), fc.integer(), fc.maxSafeInteger());
  const row = fc.tuple(text, whole, fc.tuple(whole, fc.nat(12)));
  fc.assert(
    fc.property(fc.array(row, { maxLength: 40, size: 'max' }), (given) => {
      const pieces = [];
      const write = (_folder, bytes) => pieces.push(bytes);
      const sink = openSink({ name: 'a.jsonl' }, SCHEMA, write, { warn() {} });
      const rows = given.map(([text, whole, exact]) => [text, whole, new Decimal(...exact)]);
      for (const cells of rows) sink.addRow(cells);
      sink.finish();
      const lines = rows.map(
        ([text, whole, exact]) =>
          `{"text \\"é\\"":${JSON.stringify(text)},"whole":${String(whole)},"exact":${String(exact)}}\n`,
      );
      expect(Buffer.concat(pieces).toString()).toBe(lines.join(''));
    }),
    { numRuns: 40, seed: seedFor(3) },
  );
});
