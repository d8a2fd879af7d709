/** The parts that run a sandbox over stores as far away as S3, on the index that the build has left. */
import { join } from 'node:path';
import type { Evaluation } from '../../lib/contract/evaluation.ts';
import { ADMIN } from '../../lib/contract/permission.ts';
import { readSettings } from '../../lib/contract/settings.ts';
import { Upkeep } from '../../lib/indexes/upkeep/upkeep.ts';
import { Sandbox } from '../../lib/sandbox/host/sandbox.ts';
import type { Stores } from '../../lib/storage/file-store.ts';
import { FolderStore } from '../../lib/storage/folder-store.ts';
import { takingTurns } from '../../lib/storage/updates/taking-turns.ts';
import { residentMegabytes } from '../drivers/server-process.ts';
import { article, DATABASE, doiOf, pathOf } from './corpus.ts';
import { Network, type Traffic } from './network.ts';
import { SUM, type Timed, valuesOf, WORKLOADS } from './queries.ts';
import type { Figures, Site } from './site.ts';

const COLD_ROUNDS = 10;
const CHANGED_FILES = 3;
const SCAN_MEGABYTES = 256;
const SAMPLING_MILLISECONDS = 200;

const settings = readSettings();
const log = { info() {}, warn: console.error, error: console.error };

type Cost = Traffic & { milliseconds: number };

/** A host and a worker that have cached nothing. */
class Deployment {
  readonly stores: Stores;
  readonly sandbox: Sandbox;
  readonly #network = new Network();

  constructor({ data }: Site) {
    const far = (name: string): Stores['files'] =>
      this.#network.store(new FolderStore(join(data, name)));
    this.stores = { files: far('files'), internal: far('internal') };
    this.sandbox = new Sandbox({ settings, log, services: this.stores });
  }

  static async with<Result>(
    site: Site,
    work: (it: Deployment) => Promise<Result>,
  ): Promise<Result> {
    const deployment = new Deployment(site);
    try {
      await deployment.sandbox.ready();
      return await work(deployment);
    } finally {
      await deployment.sandbox.close();
    }
  }

  async costOf(work: () => Promise<unknown>): Promise<Cost> {
    this.#network.take();
    const started = performance.now();
    await work();
    return { milliseconds: performance.now() - started, ...this.#network.take() };
  }

  async run(
    query: string,
    value?: string,
    memoryMegabytes = settings.memoryMegabytes,
  ): Promise<Cost & Timed> {
    const evaluation: Evaluation = {
      source: { query },
      bindings: value === undefined ? {} : { value },
      caller: ADMIN,
      timeoutSeconds: settings.jobSeconds,
      memoryMegabytes,
      output: {},
    };
    let answer = '';
    const cost = await this.costOf(async () => {
      const { body } = await this.sandbox.run({ kind: 'evaluate', evaluation });
      answer = new TextDecoder().decode(body);
    });
    return { ...cost, answer };
  }
}

function figuresOf(name: string, costs: Cost[]): Figures {
  return {
    [`${name}, ms`]: costs.map((cost) => cost.milliseconds),
    [`${name}, round trips`]: costs.map((cost) => cost.roundTrips),
    [`${name}, requests`]: costs.map((cost) => cost.requests),
    [`${name}, MB`]: costs.map((cost) => cost.bytes / 1e6),
  };
}

function contentOf(element: string, xml: string): string {
  return new RegExp(`<${element}\\b[^>]*>([^<]*)`).exec(xml)![1];
}

export async function coldLookups(site: Site): Promise<void> {
  const lookups: Cost[] = [];
  for (let round = 0; round < COLD_ROUNDS; round++) {
    const number = Math.floor((site.documents * (round + 0.5)) / COLD_ROUNDS);
    const run = await Deployment.with(site, (it) => it.run(WORKLOADS.lookup.query, doiOf(number)));
    site.expect('A cold lookup', run.answer, contentOf('title', article(number)));
    lookups.push(run);
  }
  site.record(figuresOf('cold lookup', lookups));
}

export async function coldSearches(site: Site): Promise<void> {
  const { query, ranked } = WORKLOADS.word;
  const searches: Cost[] = [];
  for (const word of valuesOf(WORKLOADS.word, site.documents, COLD_ROUNDS)) {
    await Deployment.with(site, async (it) => {
      const run = await it.run(query, word);
      const hits = Number((await it.run(ranked!.hits, word)).answer);
      if (!ranked!.isSound(run.answer, word, hits))
        site.faults.push(`A cold search gave the wrong snippets for "${word}".`);
      searches.push(run);
    });
  }
  site.record(figuresOf('cold word', searches));
}

export async function scan(site: Site): Promise<void> {
  const theirs = await site.withBasex(async (basex) => {
    await basex.open();
    const runs = [await basex.run(SUM), await basex.run(SUM), await basex.run(SUM)];
    site.record({ 'sum, ms, BaseX': runs.map((run) => run.milliseconds) });
    return runs[0].answer;
  });
  if (!site.measures('xqless')) return;
  await Deployment.with(site, async (it) => {
    const peaks = { worker: 0, host: 0 };
    const sample = async (): Promise<void> => {
      const worker = await residentMegabytes(process.pid, { withRoot: false });
      peaks.worker = Math.max(peaks.worker, worker);
      peaks.host = Math.max(peaks.host, process.memoryUsage.rss() / 2 ** 20);
    };
    await sample();
    const idle = peaks.worker;
    const timer = setInterval(() => void sample(), SAMPLING_MILLISECONDS);
    const run = await it.run(SUM, undefined, SCAN_MEGABYTES).finally(() => clearInterval(timer));
    await sample();
    if (theirs !== undefined) site.expect('The sum', run.answer, theirs);
    site.record({
      ...figuresOf('sum', [run]),
      'worker before the sum, MB': [idle],
      'worker at its peak in the sum, MB': [peaks.worker],
      'host at its peak in the sum, MB': [peaks.host],
    });
  });
}

/** Each file is changed and then changed back, so that the corpus stays as it was generated. */
export function changeFiles(site: Site): Promise<void> {
  return Deployment.with(site, async (it) => {
    const { stores, sandbox } = it;
    const files = takingTurns(stores, log);
    const runStep: Sandbox['index'] = (...call) => sandbox.index(...call);
    const upkeep = new Upkeep({ ...stores, log, jobSeconds: settings.jobSeconds, runStep });
    async function settle(): Promise<void> {
      for (let next; (next = await upkeep.advance(DATABASE)) !== 'idle';)
        if (next !== 'more') throw new Error('The index is not built. Run the part "build".');
    }
    await settle();
    const [writes, lookups, upkeeps]: Cost[][] = [[], [], []];
    for (let round = 0; round < 2 * CHANGED_FILES; round++) {
      const number = Math.floor((site.documents * Math.floor(round / 2)) / CHANGED_FILES);
      const xml = article(number, 1 - (round % 2));
      const lookUp = async (when: string): Promise<Cost> => {
        const run = await it.run(WORKLOADS.lookup.query, doiOf(number));
        site.expect(`A lookup ${when}`, run.answer, contentOf('title', xml));
        return run;
      };
      writes.push(await it.costOf(() => files.write(pathOf(number), Buffer.from(xml))));
      lookups.push(await lookUp('after a change'));
      upkeeps.push(await it.costOf(settle));
      await lookUp('after upkeep');
    }
    site.record({
      ...figuresOf('writing a file', writes),
      ...figuresOf('the next lookup', lookups),
      ...figuresOf('taking the file in', upkeeps),
    });
  });
}
