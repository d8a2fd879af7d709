import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { BenchQuery } from '../data/workloads.ts';
import { type Engine, type Mode, PEERS, type Settings } from '../settings.ts';
import { isSameAnswer } from './answers.ts';
import { variantOf } from './variants.ts';

/** A median, or why there is none. */
export type Timing = { milliseconds: number } | { failure: string };

export interface QueryResult {
  name: string;
  mode: Mode;
  timings: Partial<Record<Engine, Timing>>;
}

/** A peer that was measured only once has no answer to a changed text. */
type Outcome = { milliseconds: number; answer?: string } | { failure: string };

/** The number of the changed text whose answers are compared. Those that are timed come after it. */
export const COMPARED_VARIANT = 7;

/** One query in one mode, with what each engine made of it. The peers' outcomes are saved. */
export class Trial {
  readonly query: BenchQuery;
  readonly mode: Mode;
  /** The text whose answers are compared. */
  readonly text: string;
  readonly #outcomes = new Map<Engine, Outcome>();
  readonly #stem: string;

  constructor(query: BenchQuery, mode: Mode, settings: Settings) {
    this.query = query;
    this.mode = mode;
    this.text = mode === 'changed' ? variantOf(query, COMPARED_VARIANT) : query.text;
    const folder = join(settings.work, 'trials');
    const version = createHash('sha256').update(this.text).digest('hex').slice(0, 8);
    this.#stem = join(folder, [basename(query.input, '.xml'), query.name, mode, version].join('-'));
    mkdirSync(folder, { recursive: true });
    for (const peer of settings.reuse ? PEERS : []) {
      const saved = `${this.#stem}.${peer}.json`;
      if (settings.engines.includes(peer) && existsSync(saved))
        this.#outcomes.set(peer, JSON.parse(readFileSync(saved, 'utf8')) as Outcome);
    }
  }

  awaits(engine: Engine): boolean {
    return !this.#outcomes.has(engine) && !(engine === 'saxon' && this.query.isBeyondSaxon);
  }

  record(engine: Engine, outcome: Outcome): void {
    this.#outcomes.set(engine, outcome);
    if (engine !== 'xqless' && !('failure' in outcome))
      writeFileSync(`${this.#stem}.${engine}.json`, JSON.stringify(outcome));
  }

  /** An answer that is not that of every peer earns no time. */
  judge(): QueryResult {
    const timings: QueryResult['timings'] = {};
    for (const [engine, outcome] of this.#outcomes)
      timings[engine] = 'failure' in outcome ? outcome : { milliseconds: outcome.milliseconds };
    const ours = this.#answerOf('xqless');
    for (const peer of PEERS) {
      const theirs = this.#answerOf(peer);
      if (ours === undefined || theirs === undefined || isSameAnswer(ours, theirs)) continue;
      writeFileSync(`${this.#stem}.xqless.out`, ours);
      writeFileSync(`${this.#stem}.${peer}.out`, theirs);
      timings.xqless = { failure: `another answer than ${peer}'s, in ${this.#stem}.*.out` };
    }
    return { name: this.query.name, mode: this.mode, timings };
  }

  #answerOf(engine: Engine): string | undefined {
    const outcome = this.#outcomes.get(engine);
    return outcome && 'answer' in outcome ? outcome.answer : undefined;
  }
}
