import { unavailable } from '../../../lib/contract/problem.ts';
import { DEFAULT_LIMITS } from '../../../lib/contract/settings.ts';
import { createJobs } from '../../../lib/jobs/jobs.ts';
import { LAMBDA_PACING } from '../../../lib/lambda/jobs.ts';
import { MemoryFiles } from '../../support/memory-files.ts';
import { MemoryTable } from '../../support/memory-table.ts';
import { VirtualClock } from './virtual-clock.ts';

export const NO_FAULTS = {
  /** Chances for each call to a service. */
  crash: 0,
  error: 0,
  stall: 0,
  /** Chances for each message and tick. */
  lose: 0,
  repeat: 0,
  delay: 0,
  /** The chance that the function dies during an evaluation. */
  crashWhileEvaluating: 0,
  indexLag: 0,
  /** Nothing is delivered and no tick fires. */
  outage: false,
};

export function seededRandom(seed) {
  let state = Math.imul(seed + 1, 0x9e3779b1) || 1;
  const next = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
  return {
    chance: (probability) => next() < probability,
    below: (limit) => Math.floor(next() * limit),
    pick: (choices) => choices[Math.floor(next() * choices.length)],
  };
}

/** Its indexes show the table as it was `lag()` ago. */
class LaggingTable extends MemoryTable {
  #versions = [];

  constructor(clock, lag) {
    super(clock.now);
    Object.assign(this, { clock, lag });
  }

  remember() {
    this.#versions.push({ at: this.clock.now(), rows: super.indexed() });
  }

  indexed() {
    const asOf = this.clock.now() - this.lag();
    return this.#versions.findLast(({ at }) => at <= asOf)?.rows ?? [];
  }
}

/**
 * AWS on a virtual clock, around the real scheduler. Each invocation of a function is a process
 * of its own, which can die before or after any call that it makes.
 */
export class Cloud {
  clock = new VirtualClock();
  faults = { ...NO_FAULTS };
  files = new MemoryFiles();
  internal = new MemoryFiles();
  table = new LaggingTable(this.clock, () => this.faults.indexLag);
  events = [];
  calls = { get: 0, put: 0, entries: 0 };
  /** Called with the job of each write that takes effect. */
  onCommit = () => {};
  /** `(evaluation, signal, process, aroundWrite)`; resolves as an evaluator does. */
  evaluate = async () => ({ items: [] });
  /** `(task, signal, process)`; resolves as a worker that reads records does. */
  runTask = undefined;
  /** `(process, remote)`, where `remote` makes a function one of the process's calls. */
  upkeepIn = () => undefined;
  limits = { ...DEFAULT_LIMITS };
  /** Messages beyond this many at a time wait. */
  runners = Infinity;
  /** The mutant: a claim is written whatever the row holds by then. */
  hasUnconditionalClaim = false;
  #ids = 0;
  #waiting = [];
  #running = 0;

  constructor(seed = 0) {
    this.random = seededRandom(seed);
  }

  /** Resolves to undefined if the function fails or dies. */
  invoke(action) {
    const process = { isDead: false, hadFault: false, onDeath: [] };
    process.die = () => {
      process.isDead = process.hadFault = true;
      for (const listener of process.onDeath) listener();
    };
    process.jobs = this.#jobsIn(process);
    return new Promise((resolve) => {
      process.onDeath.push(() => resolve(undefined));
      action(process.jobs).then(resolve, (error) => {
        if (!error.details) throw error;
        resolve(undefined);
      });
    });
  }

  /** Runs the clock until `action` is through, and throws what it throws. */
  async call(action) {
    let outcome;
    void this.invoke((jobs) =>
      action(jobs).then(
        (value) => (outcome = { value }),
        (error) => (outcome = { error }),
      ),
    );
    await this.clock.advance(3_600_000, () => outcome !== undefined);
    if ('error' in outcome) throw outcome.error;
    return outcome.value;
  }

  /** A rule fires somewhere in each minute. */
  startTicking() {
    const tick = () => void this.invoke((jobs) => jobs.tick.run());
    this.#deliver(this.random.below(59_000), tick);
    this.clock.after(60_000, () => this.startTicking());
  }

  #deliver(delay, handle) {
    const { random, faults, clock } = this;
    if (random.chance(faults.lose)) return;
    const lateness = random.chance(faults.delay) ? random.below(45_000) : random.below(30);
    clock.after(delay + lateness, () => this.faults.outage || handle());
    if (random.chance(faults.repeat)) this.#deliver(delay, handle);
  }

  #drain() {
    while (this.#running < this.runners && this.#waiting.length > 0) {
      const wakeUp = this.#waiting.shift();
      this.#running++;
      void this.invoke((jobs) => jobs.runner.handle(wakeUp)).then(() => {
        this.#running--;
        this.#drain();
      });
    }
  }

  #jobsIn(process) {
    const { clock, random, table } = this;
    const own = {
      now: clock.now,
      after: (milliseconds, callback) =>
        clock.after(milliseconds, () => process.isDead || callback()),
    };
    const sleep = (milliseconds) => new Promise((resolve) => own.after(milliseconds, resolve));
    process.sleep = sleep;
    const travel = async () => {
      const { crash, error, stall } = this.faults;
      const isStalled = random.chance(stall);
      process.hadFault ||= isStalled;
      if (random.chance(crash)) process.die();
      await sleep(isStalled ? random.below(45_000) : 1 + random.below(8));
      if (!random.chance(error)) return;
      process.hadFault = true;
      throw unavailable('An injected fault.');
    };
    const remote =
      (effect) =>
      async (...parameters) => {
        await travel();
        const answer = await effect(...parameters);
        await travel();
        return answer;
      };
    const service = (target, ...methods) =>
      Object.fromEntries(methods.map((name) => [name, remote(target[name].bind(target))]));

    // A runner names itself with the first id that it draws.
    const firstId = `${this.#ids + 1}`;
    let hasClaimed = false;
    const counted = {
      get: (key) => (this.calls.get++, table.get(key)),
      entries: async (...range) => {
        const entries = await table.entries(...range);
        this.calls.entries += entries.length;
        return entries;
      },
      put: async (row, expected) => {
        this.calls.put++;
        const isClaim = !hasClaimed && row.value.lease?.holder === firstId;
        hasClaimed ||= isClaim;
        const revision = await table.put(
          row,
          isClaim && this.hasUnconditionalClaim ? undefined : expected,
        );
        if (revision && row.sort === 'job') this.onCommit(row.value);
        if (revision && row.indexes) table.remember();
        return revision;
      },
      delete: (...key) => table.delete(...key).finally(() => table.remember()),
    };
    process.files = service(this.files, 'stat', 'read', 'write', 'delete', 'list');
    process.files.uploads = service(this.files.uploads, 'begin', 'putPart', 'abort');
    return createJobs({
      table: { ...service(table, 'rows', 'count'), ...service(counted, ...Object.keys(counted)) },
      files: process.files,
      internal: service(this.internal, 'stat', 'read', 'write', 'delete', 'list'),
      queue: {
        send: remote((wakeUps) => {
          for (const wakeUp of wakeUps) {
            const seconds = Math.max(0, Math.floor((wakeUp.at - clock.now()) / 1000));
            this.#deliver(seconds * 1000, () => (this.#waiting.push(wakeUp), this.#drain()));
          }
        }),
      },
      events: { publish: remote((events) => void this.events.push(...events)) },
      evaluator: {
        check: async () => {},
        run: (task, signal) => this.runTask(task, signal, process),
        evaluate: (evaluation, signal, aroundWrite) =>
          this.evaluate(evaluation, signal, process, aroundWrite),
      },
      upkeep: this.upkeepIn(process, remote),
      clock: own,
      log: { info() {}, warn() {}, error() {} },
      limits: this.limits,
      pacing: LAMBDA_PACING,
      randomId: () => `${++this.#ids}`,
      permissionOf: async () => 'admin',
    });
  }
}
