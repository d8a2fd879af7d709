import { readFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { variableOf } from '../../lib/contract/settings.ts';
import { xmarkFile } from '../data/workloads.ts';
import { xmarkQueries } from '../data/xmark.ts';
import { type ServerProcess, withServer } from '../drivers/server-process.ts';
import { warmLatencies } from '../drivers/timed-queries.ts';
import { atMost, figure, type Section } from '../report/section.ts';
import type { Settings } from '../settings.ts';
import { median, quantile } from '../statistics.ts';

const CLIENTS = 64;
const CROWD_SECONDS = 60;
/** Memory counts as flat if the last third of the run needs no more than this times the second. */
const FLAT = 1.1;
const AUCTION = { type: 'file', value: 'auction.xml' };
const TEXT = { method: 'text' };

/** In turn: an XMark query, a query with a binding, and a query that was never sent before. */
function mixedRequests(settings: Settings): (turn: number) => object {
  const queries = xmarkQueries(settings.suite);
  const bound = 'declare variable $id external; string(//person[@id = $id]/name)';
  return (turn) => {
    if (turn % 3 === 0)
      return { query: queries[(turn / 3) % queries.length].text, context: AUCTION };
    if (turn % 3 === 2) return { query: `sum((1 to 100) ! (. * ${turn}.5))` };
    return { query: bound, bindings: { id: `person${turn % 700}` }, context: AUCTION };
  };
}

interface Crowd {
  times: number[];
  statuses: number[];
  /** One sample a second. */
  megabytes: number[];
}

async function runCrowd(server: ServerProcess, settings: Settings): Promise<Crowd> {
  const crowd: Crowd = { times: [], statuses: [], megabytes: [] };
  const requestAt = mixedRequests(settings);
  const deadline = performance.now() + CROWD_SECONDS * 1000;
  let turn = 0;
  async function client(): Promise<void> {
    for (let start = performance.now(); start < deadline; start = performance.now()) {
      crowd.statuses.push((await server.evaluate(requestAt(turn++))).status);
      crowd.times.push(performance.now() - start);
    }
  }
  async function watchMemory(): Promise<void> {
    while (performance.now() < deadline) {
      crowd.megabytes.push(await server.residentMegabytes());
      await setTimeout(1000);
    }
  }
  await Promise.all([watchMemory(), ...Array.from({ length: CLIENTS }, client)]);
  return crowd;
}

export function measureHttp(settings: Settings): Promise<Section> {
  const files = { [AUCTION.value]: xmarkFile(settings, 1) };
  return withServer({ parent: settings.work, files }, async (server) => {
    const latency = median(await warmLatencies(server));
    const { times, statuses, megabytes } = await runCrowd(server, settings);
    const third = Math.floor(megabytes.length / 3);
    const [middle, last] = [megabytes.slice(third, -third), megabytes.slice(-third)].map(median);
    const failures = statuses.filter((status) => status !== 200);
    const crowd = `${CLIENTS} clients for a minute`;
    return {
      title: 'Over local HTTP',
      rows: [
        ['Measure', 'Value'],
        ['One client, `1+3`: median', `${figure(latency)} ms`],
        [`${crowd}: throughput`, `${figure(times.length / CROWD_SECONDS)} requests/s`],
        [`${crowd}: median`, `${figure(median(times))} ms`],
        [`${crowd}: p99`, `${figure(quantile(times, 0.99))} ms`],
        [
          `${crowd}: resident memory, middle and last third`,
          `${figure(middle)} and ${figure(last)} MB`,
        ],
      ],
      verdicts: [
        atMost('A warm `1+3` over local HTTP: median', latency, 1, ' ms'),
        atMost(`${crowd}: answers other than 200`, failures.length, 0),
        atMost(`${crowd}: memory in the last third over the middle third`, last / middle, FLAT),
      ],
      faults: Array.from(new Set(failures), (status) => `${crowd}: the status ${status}`),
    };
  });
}

/** A 350 MB document, loaded and queried in the sandbox under a limit of 2,048 MB. */
export function measureLargeDocument(settings: Settings): Promise<Section> {
  const factor = 100;
  const people = readFileSync(xmarkFile(settings, 1), 'utf8').split('<person ').length - 1;
  const files = { [AUCTION.value]: xmarkFile(settings, factor) };
  const environment = { [variableOf('memoryMegabytes')]: '2048' };
  return withServer({ parent: settings.work, files, environment }, async (server) => {
    const title = 'A 350 MB document under a memory limit of 2,048 MB';
    const query = 'count(distinct-values(/site/people/person/@id))';
    const rows = [['Request', 'Seconds']];
    const faults: string[] = [];
    for (const name of ['The first, which parses it', 'The second']) {
      const start = performance.now();
      const { text } = await server.evaluate({ query, context: AUCTION, output: TEXT });
      rows.push([name, figure((performance.now() - start) / 1000)]);
      if (text !== String(people * factor)) faults.push(`${title}: ${text}`);
    }
    const isMet = faults.length === 0;
    const verdict = {
      measure: title,
      target: 'is queried',
      measured: isMet ? 'is queried' : 'fails',
      isMet,
    };
    return { title, rows, verdicts: [verdict], faults };
  });
}
