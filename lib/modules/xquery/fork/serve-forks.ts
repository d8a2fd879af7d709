/** The work of a thread that runs branches of `xquery:fork-join` and its kin. */
import { parentPort, receiveMessageOnPort, threadId, workerData } from 'node:worker_threads';
import { MEGABYTE } from '../../../contract/settings.ts';
import { QueryCache } from '../../../processor/queries/query-cache.ts';
import { limitError, XQueryError } from '../../../xquery/errors.ts';
import { asQueryError, budget } from '../../../xquery/running.ts';
import { forgetNames, hasManyNames, numberTreesFrom } from '../../../xquery/trees.ts';
import type { Value } from '../../../xquery/values.ts';
import { catalogue } from '../../index.ts';
import { collectGarbage } from '../../../contract/garbage.ts';
import { growthMeter, MEASURE_EVERY_MILLISECONDS } from '../memory.ts';
import { Branch } from './branch.ts';
import { forbidThreads } from './fork-join.ts';
import { pack, type Parcel, unpacker, type Wire } from './parcel.ts';
import {
  type Fork,
  IS_BUSY,
  IS_CANCELLED,
  KILOBYTES,
  NEXT_BRANCH,
  REPLIES,
  type Reply,
  type Report,
  signal,
  type ThreadSetup,
} from './protocol.ts';
import { doPart, type Work } from './work.ts';

const TREES_OF_A_THREAD = 2 ** 38;
const WAKE_MILLISECONDS = 25;
const GARBAGE_WORTH_COLLECTING = 16 * MEGABYTE;

let queries = new QueryCache(catalogue);
let requests = 0;

function report({ port, reports }: ThreadSetup, message: Report): void {
  port.postMessage(message);
  signal(reports, 0);
}

function exchange(setup: ThreadSetup, fork: Fork, request: Parcel): Parcel {
  const { port, cells } = setup;
  const serial = ++requests;
  report(setup, { fork: fork.id, request, serial });
  for (;;) {
    const seen = Atomics.load(cells, REPLIES);
    const reply = receiveMessageOnPort(port)?.message as Reply | undefined;
    if (reply?.serial === serial) return reply.outcome;
    if (!reply) Atomics.wait(cells, REPLIES, seen, WAKE_MILLISECONDS);
    budget.check();
  }
}

function failure(thrown: unknown): XQueryError {
  const error = asQueryError(thrown);
  if (error instanceof XQueryError) return error;
  return limitError('error', `A parallel branch failed: ${String(error)}`);
}

function runBranches(setup: ThreadSetup, fork: Fork, growth: () => number): void {
  const isCancelled = (): boolean => Atomics.load(fork.cells, IS_CANCELLED) === 1;
  let nextMeasure = 0;
  function watch(): XQueryError | undefined {
    if (performance.now() >= nextMeasure) {
      nextMeasure = performance.now() + MEASURE_EVERY_MILLISECONDS;
      Atomics.store(setup.cells, KILOBYTES, growth() / 1024);
    }
    return isCancelled() ? limitError('error', 'The branch was cancelled.') : undefined;
  }

  const side = new Branch(fork, queries, (request) => exchange(setup, fork, request));
  const unpack = unpacker(fork.work, side);
  const [, wires] = fork.work.content as ['list', Wire[]];
  function resultOf(branch: number): Value {
    const work = unpack(wires[0]) as Work;
    const start = branch * fork.partSize;
    const part =
      work.kind === 'call'
        ? (unpack(wires[branch + 1]) as Value)
        : side.input(start, start + fork.partSize);
    return doPart(work, part, start);
  }

  while (!isCancelled()) {
    const branch = Atomics.add(fork.cells, NEXT_BRANCH, 1);
    if (branch >= fork.parts) return;
    let outcome: Parcel;
    try {
      outcome = budget.within({ watch }, () => pack(resultOf(branch), side));
    } catch (thrown) {
      outcome = packFailure(failure(thrown), side);
    }
    report(setup, { fork: fork.id, branch, outcome });
  }
}

function packFailure(error: XQueryError, side: Branch): Parcel {
  try {
    return pack(error, side);
  } catch (thrown) {
    return pack(failure(thrown), side);
  }
}

export function serveForks(): void {
  const setup = workerData as ThreadSetup;
  const { cells } = setup;
  numberTreesFrom(threadId * TREES_OF_A_THREAD);
  forbidThreads();
  parentPort?.on('message', (fork: Fork) => {
    Atomics.store(cells, IS_BUSY, 1);
    const growth = growthMeter();
    runBranches(setup, fork, growth);
    Atomics.store(cells, KILOBYTES, 0);
    Atomics.store(cells, IS_BUSY, 0);
    Atomics.notify(cells, IS_BUSY);
    if (hasManyNames()) {
      queries = new QueryCache(catalogue);
      forgetNames();
    }
    // An idle thread never collects, and its garbage would count against later queries.
    if (growth() > GARBAGE_WORTH_COLLECTING) setImmediate(collectGarbage);
  });
}
