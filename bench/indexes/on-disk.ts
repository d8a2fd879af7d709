/** The parts that set a local server beside BaseX, both on the disk and without delays. */
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { XqlessClient } from '../../lib/client/client.ts';
import { withServerOn } from '../drivers/server-process.ts';
import { DATABASE } from './corpus.ts';
import { type Timed, valuesOf, type Workload, type WorkloadName, WORKLOADS } from './queries.ts';
import type { Site } from './site.ts';

type Run = (query: string, value: string) => Promise<Timed & { inWorker?: number }>;

interface Series {
  rounds: Awaited<ReturnType<Run>>[];
  /** What the engines must agree on, for each round. */
  agreed: string[];
}

/** A JVM needs many rounds to reach its speed, but slow queries warm it in fewer. */
const WARMING = { rounds: 300, milliseconds: 10_000 };

/** Counting all hits of a common word reads most of the corpus, so only so many rankings are checked. */
const COUNTED_ROUNDS = 3;

function withClient<Result>(
  site: Site,
  work: (client: XqlessClient) => Promise<Result>,
): Promise<Result> {
  return withServerOn(site.data, {}, ({ url }) => work(new XqlessClient({ url })));
}

export async function buildBasex(site: Site): Promise<void> {
  await site.withBasex(async (basex) => {
    site.record({ 'build, s, BaseX': undefined });
    const { seconds, bytes } = await basex.build(site.files);
    site.record({ 'build, s, BaseX': [seconds], 'index, MB, BaseX': [bytes / 1e6] });
  });
}

export async function buildOurs(site: Site): Promise<void> {
  site.record({ 'build, s': undefined });
  rmSync(join(site.data, 'internal'), { recursive: true, force: true });
  rmSync(join(site.data, 'state'), { recursive: true, force: true });
  await withClient(site, async ({ indexes }) => {
    const started = performance.now();
    let index = await indexes.put(DATABASE, { fullText: true });
    // More often than the client's own waiting asks, which would add up to two seconds.
    for (; index.state !== 'ready'; index = await indexes.get(DATABASE)) {
      if (index.failure) throw new Error(`The build failed: ${index.failure}`);
      await sleep(100);
    }
    const seconds = (performance.now() - started) / 1000;
    site.expect('Documents in the index', String(index.documents), String(site.documents));
    site.record({ 'build, s': [seconds], 'index, MB': [index.bytes / 1e6] });
  });
}

async function measure(site: Site, engine: string, workload: Workload, run: Run): Promise<Series> {
  const { query, ranked } = workload;
  const { rounds: count } = site.settings;
  const values = valuesOf(workload, site.documents, count + WARMING.rounds);
  const warm = performance.now() + WARMING.milliseconds;
  for (const value of values.splice(count)) if (performance.now() < warm) await run(query, value);
  const rounds: Series['rounds'] = [];
  for (const value of values) rounds.push(await run(query, value));
  if (!ranked) return { rounds, agreed: rounds.map(({ answer }) => answer) };
  const agreed: string[] = [];
  for (const [round, value] of values.slice(0, COUNTED_ROUNDS).entries()) {
    agreed.push((await run(ranked.hits, value)).answer);
    if (!ranked.isSound(rounds[round].answer, value, Number(agreed[round])))
      site.faults.push(`${engine} gave the wrong snippets for "${value}".`);
  }
  return { rounds, agreed };
}

async function measureAll(
  site: Site,
  engine: string,
  names: WorkloadName[],
  run: Run,
): Promise<Series[]> {
  const all: Series[] = [];
  for (const name of names) all.push(await measure(site, engine, WORKLOADS[name], run));
  return all;
}

async function oursWarm(
  site: Site,
  names: WorkloadName[],
  client: XqlessClient,
): Promise<Series[]> {
  while ((await client.indexes.wait(DATABASE)).pending > 0) await sleep(500);
  return measureAll(site, 'xqless', names, async (query, value) => {
    const started = performance.now();
    const result = await client.serialize({ query }, { bindings: { value } });
    const milliseconds = performance.now() - started;
    if (!result.stats?.indexes) throw new Error(`This query used no index: ${query}`);
    return { milliseconds, inWorker: result.stats.milliseconds, answer: result.text() };
  });
}

/** One engine after the other, so that neither takes the processor from the other. */
export async function warmQueries(site: Site, names: WorkloadName[]): Promise<void> {
  const theirs = await site.withBasex(async (basex) => {
    await basex.open();
    return measureAll(site, 'BaseX', names, (...call) => basex.run(...call));
  });
  const ours = site.measures('xqless')
    ? await withClient(site, (client) => oursWarm(site, names, client))
    : undefined;
  for (const [index, name] of names.entries()) {
    const [our, their] = [ours?.[index], theirs?.[index]];
    if (their)
      site.record({ [`warm ${name}, ms, BaseX`]: their.rounds.map((each) => each.milliseconds) });
    if (!our) continue;
    site.record({
      [`warm ${name}, ms`]: our.rounds.map((each) => each.milliseconds),
      [`warm ${name} without HTTP, ms`]: our.rounds.map((each) => each.inWorker ?? NaN),
    });
    for (const [round, wanted] of their?.agreed.entries() ?? [])
      site.expect(`Round ${round + 1} of ${name}`, our.agreed[round], wanted);
  }
}
