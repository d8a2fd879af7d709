import { expect, test } from 'vitest';
import { seedsFor } from '../../support/seeds.ts';
import { FLAWS, History, Violation } from './history.ts';

const SEEDS = seedsFor(Number(process.env.XQLESS_TEST_HISTORIES ?? 1000), 1);

test(
  'no query misses an acknowledged write, and every index settles',
  { timeout: 600_000 },
  async () => {
    const totals: Record<string, number> = {};
    for (const seed of SEEDS) {
      const history = new History(seed);
      await history.run().catch((cause: Error) => {
        throw new Error(`History ${seed}: ${cause.message}`, { cause });
      });
      for (const [name, count] of Object.entries(history.counts))
        totals[name] = (totals[name] ?? 0) + count;
    }
    for (const [name, count] of Object.entries(totals))
      expect(count, name).toBeGreaterThan(SEEDS.length / 20);
  },
);

test.each(FLAWS)('a write is missed if %s', async (flaw) => {
  for (const seed of seedsFor(1000, 1)) {
    const fault = await new History(seed, flaw).run().catch((error: unknown) => error);
    if (fault instanceof Violation && fault.message.includes('misses')) return;
  }
  expect.unreachable('No history showed it.');
});
