/** The cost of a cached `xquery:eval`, and what parallel work gains and costs. Needs no data. */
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
const RACE = `xquery:fork-any((
  function() { count((1 to 100000000000)[. mod 7 = 8]) }, function() { prof:sleep(10), 1 }))`;

const ITEMS = 1_000_000;
const ADD = 'function($a, $b) { $a + $b }';
const SMALL_ITEMS = {
  'for-each': `sum(xquery:for-each(1 to ${ITEMS}, function($n) { $n }))`,
  reduce: `xquery:reduce(1 to ${ITEMS}, 0, ${ADD}, ${ADD})`,
};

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

/** Items that take no time show what handing them to threads costs. */
async function overhead(server: ServerProcess, name: keyof typeof SMALL_ITEMS): Promise<Verdict> {
  const sum = (ITEMS * (ITEMS + 1)) / 2;
  const taken = await medianOf(() => seconds(server, SMALL_ITEMS[name], sum));
  return {
    measure: `A million small items in \`xquery:${name}\``,
    target: 'under 1 s',
    measured: `${figure(taken)} s`,
    isMet: taken < 1,
  };
}

async function race(server: ServerProcess): Promise<Verdict> {
  const milliseconds = (await medianOf(() => seconds(server, RACE, 1))) * 1000;
  return {
    measure: '`xquery:fork-any` of a 10 ms sleep and an endless loop',
    target: 'under 50 ms',
    measured: `${figure(milliseconds)} ms`,
    isMet: milliseconds < 50,
  };
}

await withServer({}, async (server) => {
  const verdicts = [
    await cachedEval(server),
    await sleeps(server, 'starting the threads'),
    await sleeps(server, 'on warm threads'),
    await gain(server, 'arithmetic'),
    await gain(server, 'strings'),
    await overhead(server, 'for-each'),
    await overhead(server, 'reduce'),
    await race(server),
  ];
  console.log(verdictTable([{ verdicts }]));
});
