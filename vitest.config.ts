import { randomInt } from 'node:crypto';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { defineConfig } from 'vitest/config';

// Seeds are fixed, unless TEST_SEED is "fresh" or the number that a failure of such a run printed.
if (process.env.TEST_SEED === 'fresh') process.env.TEST_SEED = String(randomInt(1, 1e9));
const { TEST_SEED } = process.env;
if (TEST_SEED !== undefined && !/^\d{1,9}$/.test(TEST_SEED)) {
  throw new Error(`TEST_SEED is "fresh" or a number of up to nine digits, not "${TEST_SEED}".`);
}

// Node then strips the types of each source file once, for all the tests and the servers they start.
process.env.NODE_COMPILE_CACHE ??= join(import.meta.dirname, '.cache', 'compiled');

/** These replace modules that the source imports, which only Vite's loader can do. */
const MOCKING = ['test/updates/simulation.test.ts'];

/** These deploy on stand-ins for AWS, kill real servers, play many histories, or take a browser through long tours. */
const SLOW = [
  'test/cli/{export-jobs,streaming}.test.ts',
  'test/indexes/upkeep/simulation.test.ts',
  'test/console/{access,exports,files,indexes,jobs,query,validation}.test.ts',
  'test/infra/{construct,deployment,exports,iam-authorization,indexes,own-bucket,scheduler}.test.ts',
  'test/jobs/restart.test.ts',
  'test/updates/{crash,processes}.test.ts',
  'test/validation/schemas-in-the-sandbox.test.ts',
];

// Node loads the source much sooner than Vite does, and it then runs as it is shipped.
const server = { deps: { external: [/\/lib\/.*\.ts$/] } };

export default defineConfig({
  test: {
    setupFiles: TEST_SEED === undefined ? [] : ['test/support/report-seed.ts'],
    // Many tests wait for timers or other processes, so even two cores keep three of them busy.
    maxWorkers: Math.max(3, availableParallelism() - 1),
    testTimeout: 60_000,
    hookTimeout: 120_000,
    projects: [
      {
        extends: true,
        test: {
          name: 'main',
          include: ['test/**/*.test.ts'],
          exclude: [...MOCKING, ...SLOW],
          server,
        },
      },
      { extends: true, test: { name: 'slow', include: SLOW, server } },
      { extends: true, test: { name: 'mocking', include: MOCKING } },
    ],
  },
});
