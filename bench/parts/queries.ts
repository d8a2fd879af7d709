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

/** Warms up on all the queries before it measures any, so that no code is tuned to just one. */
async function measure(
  engine: Engine,
  driver: Driver,
  input: string,
  trials: readonly Trial[],
  { seconds }: Settings,
): Promise<void> {
  let isOpen = false;
  const run = async (trial: Trial, duration: number): Promise<number[]> => {
    if (!isOpen) await driver.ask(['open', input]);
    isOpen = true;
    const command = ['run', trial.file('xq'), trial.file(`${engine}.out`), duration];
    return driver.ask(command, LIMIT_SECONDS[engine] + duration);
  };
  for (const isWarm of [false, true]) {
    for (const trial of trials.filter(({ timings }) => !timings[engine])) {
      try {
        const times = await run(trial, seconds);
        if (!isWarm) continue;
        const isSlow = Math.min(...times.slice(0, FEWEST_RUNS)) > SLOW_MILLISECONDS;
        while (!isSlow && times.length < FEWEST_RUNS) times.push(...(await run(trial, 0)));
        trial.record(engine, { milliseconds: median(times) });
      } catch (error) {
        if (!isOpen) throw error;
        isOpen = !(error instanceof Unfinished);
        trial.record(engine, { failure: error instanceof Error ? error.message : String(error) });
      }
    }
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
  for (const [engine, driver] of drivers) {
    if (settings.reuse && engine !== 'xqless') for (const trial of trials) trial.restore(engine);
    await measure(engine, driver, input, trials, settings);
  }
  return trials.map((trial) => judge(trial, input));
}
