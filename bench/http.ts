/** A warm `1+3` over local HTTP, and resident memory over many distinct queries. Needs no data. */
import { type ServerProcess, withServer } from './drivers/server-process.ts';
import { median, quantile } from './statistics.ts';

const TIMED_REQUESTS = 5000;
const DISTINCT_QUERIES = 20_000;
const SAMPLE_EVERY = 2000;

async function check(server: ServerProcess, query: string, expected: number): Promise<void> {
  const { text } = await server.evaluate({ query });
  if (!text.includes(`"value":"${expected}"`)) throw new Error(`${query} gave ${text}`);
}

async function latency(server: ServerProcess): Promise<void> {
  const times: number[] = [];
  for (let run = 0; run < 2 * TIMED_REQUESTS; run++) {
    const start = performance.now();
    await check(server, '1+3', 4);
    times.push(performance.now() - start);
  }
  const warm = times.slice(TIMED_REQUESTS);
  console.log(
    `A warm 1+3: median ${median(warm).toFixed(2)} ms, p99 ${quantile(warm, 0.99).toFixed(2)} ms`,
  );
}

async function memory(server: ServerProcess): Promise<void> {
  console.log('Resident memory of the server and its workers, after so many distinct queries:');
  for (let n = 1; n <= DISTINCT_QUERIES; n++) {
    await check(
      server,
      `sum(for $i in 1 to 3 return <a n="{$i}"/>/@n ! xs:integer(.)) + ${n}`,
      n + 6,
    );
    if (n % SAMPLE_EVERY !== 0) continue;
    console.log(
      `${String(n).padStart(8)} ${(await server.residentMegabytes()).toFixed(0).padStart(5)} MB`,
    );
  }
}

await withServer({}, latency);
await withServer({}, memory);
