import type { BenchQuery, Workload } from '../data/workloads.ts';
import type { Engine, Settings } from '../settings.ts';
import { median } from '../statistics.ts';
import type { Client, Exchange } from './client.ts';
import { type Clients, withServers } from './servers.ts';
import { COMPARED_VARIANT, type QueryResult, Trial } from './trial.ts';
import { variantOf } from './variants.ts';
import { warmingQuery, warmUp } from './warm-up.ts';

const FEWEST_RUNS = 3;
/** Each engine's time for a query is cut into this many turns. */
const TURNS = 5;
/** A fresh server runs other queries for this many times `--seconds`. */
const WARMING_FACTOR = 10;
/** A peer's query that takes this long twice is not measured further. */
const SLOW_MILLISECONDS = 1500;
/** One that takes this long is measured once, and that time stands for every mode. */
const HOPELESS_MILLISECONDS = 8000;

function answerOf({ chunks }: Exchange): string {
  return Buffer.concat(chunks).toString();
}

function sum(times: readonly number[]): number {
  return times.reduce((total, time) => total + time, 0);
}

/** One engine's runs of one trial. */
class Series {
  readonly trial: Trial;
  readonly engine: Engine;
  readonly times: number[] = [];
  answer?: string;
  /** Every engine gets the same changed texts, in the same order. */
  #variant = COMPARED_VARIANT;

  constructor(trial: Trial, engine: Engine) {
    this.trial = trial;
    this.engine = engine;
  }

  /** Runs at least once, and gives the time of each request. */
  async repeat(client: Client, seconds: number): Promise<number[]> {
    const { query, mode } = this.trial;
    const times: number[] = [];
    const deadline = performance.now() + seconds * 1000;
    do {
      const text = mode === 'changed' ? variantOf(query, ++this.#variant) : query.text;
      times.push((await client.send(text, query.input)).milliseconds);
    } while (performance.now() < deadline);
    return times;
  }

  finish(): void {
    this.trial.record(this.engine, { milliseconds: median(this.times), answer: this.answer });
  }
}

/** The measuring of one workload. */
class Contest {
  readonly #series: Series[];
  readonly #seconds: number;

  constructor(trials: readonly Trial[], { engines, seconds }: Settings) {
    this.#series = trials.flatMap((trial) => engines.map((engine) => new Series(trial, engine)));
    this.#seconds = seconds;
  }

  open(isWanted: (series: Series) => boolean): Series[] {
    return this.#series.filter((series) => series.trial.awaits(series.engine) && isWanted(series));
  }

  /** Sends each query once to servers that have not seen it. */
  async firstRuns(queries: readonly BenchQuery[], clients: Clients, round: number): Promise<void> {
    for (const [index, query] of queries.entries()) {
      const engines = [...clients.keys()];
      // None always follows the same other, whose compiler may still be busy.
      engines.push(...engines.splice(0, (index + round) % engines.length));
      for (const engine of engines) {
        const all = this.open((series) => series.trial.query === query && series.engine === engine);
        if (all.length > 0) await this.#guard(all, () => this.#firstRun(all, clients.get(engine)!));
      }
    }
  }

  async repeatedRuns(trials: readonly Trial[], clients: Clients): Promise<void> {
    const seconds = this.#seconds;
    // Warming up on all the queries first keeps any code from being tuned to just one.
    for (const series of this.open(({ trial }) => trials.includes(trial)))
      await this.#guard([series], () => series.repeat(clients.get(series.engine)!, seconds));
    for (const trial of trials) {
      // The engines take short turns, so that a machine whose speed drifts slows them alike.
      for (let turns; (turns = this.open((series) => series.trial === trial)).length > 0;)
        for (const series of turns)
          await this.#guard([series], () => this.#turn(series, clients.get(series.engine)!));
    }
  }

  async #firstRun(all: readonly Series[], client: Client): Promise<void> {
    const [{ engine, trial }] = all;
    const { text, input } = trial.query;
    // The connection may have been closed while another engine had its turn.
    await client.send(warmingQuery(input, 0), input);
    const exchange = await client.send(text, input);
    const mayBeSlow = engine !== 'xqless' && exchange.milliseconds > SLOW_MILLISECONDS;
    // The first run may have been slow only because Java had yet to compile its code.
    const isRepeated = mayBeSlow && exchange.milliseconds < HOPELESS_MILLISECONDS;
    const later = isRepeated ? await client.send(text, input) : exchange;
    const isSlow = mayBeSlow && later.milliseconds > SLOW_MILLISECONDS;
    for (const series of all) {
      const { mode } = series.trial;
      if (mode !== 'first' && !isSlow) continue;
      series.times.push((mode === 'first' ? exchange : later).milliseconds);
      if (mode !== 'changed') series.answer = answerOf(exchange);
      if (isSlow) series.finish();
    }
  }

  async #turn(series: Series, client: Client): Promise<void> {
    const { trial, times } = series;
    times.push(...(await series.repeat(client, this.#seconds / TURNS)));
    if (times.length < FEWEST_RUNS || sum(times) < this.#seconds * 1000) return;
    // Last, so that a cache which confuses two texts is caught.
    series.answer = answerOf(await client.send(trial.text, trial.query.input));
    series.finish();
  }

  /** An error becomes the outcome of these series. */
  async #guard(all: readonly Series[], work: () => Promise<unknown>): Promise<void> {
    try {
      await work();
    } catch (error) {
      const failure = error instanceof Error ? error.message : String(error);
      for (const { trial, engine } of all) trial.record(engine, { failure });
    }
  }
}

/** Every set of servers gives first runs, and the last goes on to the other modes. */
export async function runWorkload(workload: Workload, settings: Settings): Promise<QueryResult[]> {
  const queries = workload.queries.filter(({ name }) => settings.query.test(name));
  const inputs = [...new Set(queries.map(({ input }) => input))];
  const trials = settings.modes.flatMap((mode) =>
    queries.map((query) => new Trial(query, mode, settings)),
  );
  const contest = new Contest(trials, settings);
  const rounds = settings.modes.includes('first') ? settings.servers : 1;
  for (let round = 1; round <= rounds; round++) {
    const isLast = round === rounds;
    const waiting = contest.open(({ trial }) => isLast || trial.mode === 'first');
    const engines = [...new Set(waiting.map(({ engine }) => engine))];
    if (engines.length === 0) continue;
    const profileName = isLast && !workload.isUnseen ? workload.name : undefined;
    await withServers({ engines, inputs, profileName }, settings, async (clients) => {
      for (const client of clients.values())
        await warmUp(client, inputs, settings.seconds * WARMING_FACTOR);
      await contest.firstRuns(queries, clients, round);
      const repeated = trials.filter(({ mode }) => mode !== 'first');
      if (isLast) await contest.repeatedRuns(repeated, clients);
    });
  }
  for (const series of contest.open(({ trial }) => trial.mode === 'first')) series.finish();
  return trials.map((trial) => trial.judge());
}
