/** The cost of a cached `xquery:eval`, and what `xquery:fork-join` gains. Needs no data. */
import { availableParallelism } from 'node:os';
import { type ServerProcess, withServer } from './drivers/server-process.ts';
import { timeQuery } from './drivers/timed-queries.ts';
import { figure, type Verdict, verdictTable } from './report/section.ts';
import { median } from './statistics.ts';

const ROUNDS = 5;
const GAIN_ROUNDS = 9;
const EVAL_CALLS = 100_000;
const BRANCH_SECONDS = 2;

const EVALS = `sum(for $i in 1 to ${EVAL_CALLS}
  return xquery:eval('declare variable $n external; $n + 1', map { 'n': $i }))`;
const SLEEPS = 'count(xquery:fork-join((1 to 8) ! function() { prof:sleep(1000), 1 }))';

/** One kind allocates and one does not. */
const WORK = {
  arithmetic: (steps: number) => `count((1 to ${steps})[. * $seed mod 1009 = 3])`,
  strings: (steps: number) => `sum((1 to ${steps}) ! string-length(string(. * $seed)))`,
};

function computing(work: string, parallel: number, branches = 2): string {
  return `count(xquery:fork-join(
    for $seed in 1 to ${branches} return function() { ${work} }, map { 'parallel': ${parallel} }))`;
}

async function seconds(server: ServerProcess, query: string, expected: number): Promise<number> {
  return (await timeQuery(server, query, expected)) / 1000;
}

async function medianOf(measure: () => Promise<number>): Promise<number> {
  const values: number[] = [];
  for (let round = 0; round < ROUNDS; round++) values.push(await measure());
  return median(values);
}

async function cachedEval(server: ServerProcess): Promise<Verdict> {
  const sum = (EVAL_CALLS * (EVAL_CALLS + 3)) / 2;
  const microseconds = ((await medianOf(() => seconds(server, EVALS, sum))) / EVAL_CALLS) * 1e6;
  return {
    measure: 'A cached `xquery:eval` with one binding',
    target: 'under 20 µs',
    measured: `${figure(microseconds)} µs`,
    isMet: microseconds < 20,
  };
}

async function sleeps(server: ServerProcess, threads: string): Promise<Verdict> {
  const taken = await seconds(server, SLEEPS, 8);
  return {
    measure: `Eight sleeps of 1 s in \`fork-join\`, ${threads}`,
    target: 'under 1.5 s',
    measured: `${figure(taken)} s`,
    isMet: taken < 1.5,
  };
}

/** Virtual cores may share a real one, so the same work in two processes shows what is possible. */
async function gain(server: ServerProcess, kind: keyof typeof WORK): Promise<Verdict> {
  const trial = 20_000_000;
  const branchSeconds = (await seconds(server, computing(WORK[kind](trial), 1), 2)) / 2;
  const steps = Math.round((trial * BRANCH_SECONDS) / branchSeconds);
  const work = WORK[kind](steps);
  const alone = computing(work, 1, 1);
  const factors: number[] = [];
  const possible: number[] = [];
  for (let round = 0; round < GAIN_ROUNDS; round++) {
    const inTurn = await seconds(server, computing(work, 1), 2);
    factors.push(inTurn / (await seconds(server, computing(work, 2), 2)));
    const apart = await Promise.all([seconds(server, alone, 1), seconds(server, alone, 1)]);
    possible.push(inTurn / Math.max(...apart));
  }
  const factor = median(factors);
  return {
    measure: `Gain for two branches of 2 s of ${kind}, on ${availableParallelism()} cores`,
    target: 'at least 1.6 times',
    measured: `${figure(factor)} times (as two processes: ${figure(median(possible))})`,
    isMet: factor >= 1.6,
  };
}

await withServer({}, async (server) => {
  const verdicts = [
    await cachedEval(server),
    await sleeps(server, 'starting the threads'),
    await sleeps(server, 'on warm threads'),
    await gain(server, 'arithmetic'),
    await gain(server, 'strings'),
  ];
  console.log(verdictTable([{ title: 'Modules', rows: [], verdicts, faults: [] }]));
});
