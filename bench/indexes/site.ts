import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { Basex } from './basex.ts';
import { writeCorpus } from './corpus.ts';

export interface Settings {
  folder: string;
  basexJar: string;
  engines: ('xqless' | 'basex')[];
  rounds: number;
}

/** By name, the samples of each measure. */
export type Figures = Record<string, number[] | undefined>;

/** The folder of one corpus, with both engines' indexes and the latest figures of each measure. */
export class Site {
  readonly documents: number;
  readonly settings: Settings;
  /** A local server's folder. */
  readonly data: string;
  readonly files: string;
  readonly figures: Figures;
  /** Wrong answers, which make the command fail. */
  readonly faults: string[] = [];
  readonly #folder: string;
  readonly #saved: string;

  constructor(documents: number, settings: Settings) {
    this.documents = documents;
    this.settings = settings;
    this.#folder = join(settings.folder, String(documents));
    this.#saved = join(this.#folder, 'figures.json');
    this.data = join(this.#folder, 'xqless');
    this.files = join(this.data, 'files');
    mkdirSync(this.files, { recursive: true });
    const saved = existsSync(this.#saved) ? readFileSync(this.#saved, 'utf8') : '{}';
    this.figures = JSON.parse(saved) as Figures;
    this.record({
      'XML, MB': [writeCorpus(this.files, join(this.#folder, 'corpus'), documents) / 1e6],
    });
  }

  record(figures: Figures): void {
    writeFileSync(this.#saved, JSON.stringify(Object.assign(this.figures, figures)));
  }

  measures(engine: Settings['engines'][number]): boolean {
    return this.settings.engines.includes(engine);
  }

  expect(what: string, found: string, wanted: string): void {
    if (found === wanted) return;
    this.faults.push(`${what}: "${found.slice(0, 200)}", and not "${wanted.slice(0, 200)}"`);
  }

  /** Undefined if BaseX is not measured. */
  async withBasex<Result>(work: (basex: Basex) => Promise<Result>): Promise<Result | undefined> {
    if (!this.measures('basex')) return undefined;
    const basex = new Basex(this.settings.basexJar, join(this.#folder, 'basex'));
    try {
      return await work(basex);
    } finally {
      await basex.close();
    }
  }
}
