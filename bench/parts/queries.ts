import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { DOMParser, XMLSerializer } from '@xmldom/xmldom';
import type { BenchQuery, Workload } from '../data/workloads.ts';
import { type Driver, Unfinished } from '../drivers/driver.ts';
import type { Engine, Settings } from '../settings.ts';
import { median } from '../statistics.ts';

/** A median, or why there is none. */
export type Timing = { milliseconds: number } | { failure: string };

export interface QueryResult {
  name: string;
  inputBytes: number;
  answerBytes: number;
  timings: Partial<Record<Engine, Timing>>;
}

/** How long one run may take. */
const LIMIT_SECONDS: Record<Engine, number> = { xqless: 120, basex: 300, fontoxpath: 10 };
const FEWEST_RUNS = 3;
/** Each engine's time for a query is cut into this many turns. */
const TURNS = 20;
/** An engine drops compiled code while it waits, and a query this quick needs a while to regain it. */
const QUICK_MILLISECONDS = 1;
const REWARM_FACTOR = 3;
/** A query that takes this long is measured once. */
const SLOW_MILLISECONDS = 3000;

/** One query on one input, with the files that hold its text, answers and saved times. */
class Trial {
  readonly name: string;
  readonly timings: QueryResult['timings'] = {};
  readonly #stem: string;

  constructor({ name, text }: BenchQuery, input: string, settings: Settings) {
    const folder = join(settings.work, 'runs');
    const version = createHash('sha256').update(text).digest('hex').slice(0, 8);
    this.name = name;
    this.#stem = join(folder, `${basename(input, '.xml')}-${name}-${version}`);
    mkdirSync(folder, { recursive: true });
    writeFileSync(this.file('xq'), text);
  }

  file(ending: string): string {
    return `${this.#stem}.${ending}`;
  }

  record(engine: Engine, timing: Timing): void {
    this.timings[engine] = timing;
    writeFileSync(this.file(`${engine}.json`), JSON.stringify(timing));
  }

  restore(engine: Engine): void {
    const saved = this.file(`${engine}.json`);
    if (existsSync(saved)) this.timings[engine] = JSON.parse(readFileSync(saved, 'utf8')) as Timing;
  }

  answer(engine: Engine): string | undefined {
    const timing = this.timings[engine];
    if (!timing || 'failure' in timing) return undefined;
    return readFileSync(this.file(`${engine}.out`), 'utf8');
  }
}

/** One engine with a workload's input. */
class Contestant {
  readonly engine: Engine;
  readonly #driver: Driver;
  readonly #input: string;
  readonly #quickTrials = new Set<Trial>();
  #isOpen = false;

  constructor(engine: Engine, driver: Driver, input: string) {
    this.engine = engine;
    this.#driver = driver;
    this.#input = input;
  }

  async warmUp(trial: Trial, seconds: number): Promise<void> {
    const times = await this.run(trial, seconds);
    if (times.some((time) => time < QUICK_MILLISECONDS)) this.#quickTrials.add(trial);
  }

  async warmUpAgain(trial: Trial, seconds: number): Promise<void> {
    if (this.#quickTrials.has(trial)) await this.run(trial, seconds * REWARM_FACTOR);
  }

  /** The time of each run. None if the trial has its timing, which a failure also gives it. */
  async run(trial: Trial, seconds: number): Promise<number[]> {
    const { engine } = this;
    if (trial.timings[engine]) return [];
    if (!this.#isOpen) await this.#driver.ask(['open', this.#input]);
    this.#isOpen = true;
    const command = ['run', trial.file('xq'), trial.file(`${engine}.out`), seconds];
    try {
      return await this.#driver.ask(command, LIMIT_SECONDS[engine] + seconds);
    } catch (error) {
      this.#isOpen = !(error instanceof Unfinished);
      trial.record(engine, { failure: error instanceof Error ? error.message : String(error) });
      return [];
    }
  }
}

function areEnough(times: readonly number[], seconds: number): boolean {
  const total = times.reduce((sum, time) => sum + time, 0);
  const isSlow = total > SLOW_MILLISECONDS * times.length;
  return isSlow || (times.length >= FEWEST_RUNS && total >= seconds * 1000);
}

/** The engines take short turns, so that a machine whose speed drifts slows them alike. */
async function measure(
  trial: Trial,
  contestants: readonly Contestant[],
  seconds: number,
): Promise<void> {
  for (const contestant of contestants) await contestant.warmUpAgain(trial, seconds);
  const waiting = contestants.map((contestant) => ({ contestant, times: [] as number[] }));
  for (let turn = waiting.shift(); turn; turn = waiting.shift()) {
    const { contestant } = turn;
    const times = turn.times.concat(await contestant.run(trial, seconds / TURNS));
    if (trial.timings[contestant.engine]) continue;
    if (areEnough(times, seconds)) trial.record(contestant.engine, { milliseconds: median(times) });
    else waiting.push({ contestant, times });
  }
}

/** Engines may escape characters and write empty elements differently. */
export function isSameAnswer(left: string, right: string): boolean {
  const rewrite = (answer: string): string =>
    new XMLSerializer().serializeToString(
      new DOMParser().parseFromString(`<answer>${answer}</answer>`, 'text/xml'),
    );
  return left === right || rewrite(left) === rewrite(right);
}

/** An answer that is not BaseX's earns no time. */
function judge(trial: Trial, input: string): QueryResult {
  const expected = trial.answer('basex');
  const answerBytes = Buffer.byteLength(expected ?? trial.answer('xqless') ?? '');
  for (const engine of ['xqless', 'fontoxpath'] as const) {
    const answer = trial.answer(engine);
    if (expected !== undefined && answer !== undefined && !isSameAnswer(answer, expected)) {
      trial.timings[engine] = { failure: `another answer, in ${trial.file(`${engine}.out`)}` };
    }
  }
  return {
    name: trial.name,
    inputBytes: statSync(input).size,
    answerBytes,
    timings: trial.timings,
  };
}

export async function runWorkload(
  { input, queries }: Workload,
  drivers: ReadonlyMap<Engine, Driver>,
  settings: Settings,
): Promise<QueryResult[]> {
  const trials = queries
    .filter(({ name }) => settings.query.test(name))
    .map((query) => new Trial(query, input, settings));
  const contestants = Array.from(
    drivers,
    ([engine, driver]) => new Contestant(engine, driver, input),
  );
  // Warming up on all the queries first keeps any code from being tuned to just one.
  for (const contestant of contestants) {
    for (const trial of trials) {
      if (settings.reuse && contestant.engine !== 'xqless') trial.restore(contestant.engine);
      await contestant.warmUp(trial, settings.seconds);
    }
  }
  for (const trial of trials) await measure(trial, contestants, settings.seconds);
  return trials.map((trial) => judge(trial, input));
}
