/** A warm `1+3` over local HTTP, and resident memory over many distinct queries. Needs no data. */
import { Command } from 'commander';
import { positiveNumber } from '../lib/cli/options.ts';
import { type ServerProcess, withServer } from './drivers/server-process.ts';
import { timeQuery, warmLatencies } from './drivers/timed-queries.ts';
import { median, quantile } from './statistics.ts';

const SAMPLES = 10;

const [distinctQueries] = new Command('npm run bench:http --')
  .argument('[queries]', 'how many distinct queries to send', positiveNumber, 20_000)
  .parse().processedArgs as [number];
const sampleEvery = Math.ceil(distinctQueries / SAMPLES);

async function latency(server: ServerProcess): Promise<void> {
  const warm = await warmLatencies(server);
  console.log(
    `A warm 1+3: median ${median(warm).toFixed(2)} ms, p99 ${quantile(warm, 0.99).toFixed(2)} ms`,
  );
}

async function memory(server: ServerProcess): Promise<void> {
  console.log('Resident memory of the server and its workers, after so many distinct queries:');
  for (let n = 1; n <= distinctQueries; n++) {
    await timeQuery(
      server,
      `sum(for $i in 1 to 3 return <a n="{$i}"/>/@n ! xs:integer(.)) + ${n}`,
      n + 6,
    );
    if (n % sampleEvery !== 0 && n < distinctQueries) continue;
    console.log(
      `${String(n).padStart(8)} ${(await server.residentMegabytes()).toFixed(0).padStart(5)} MB`,
    );
  }
}

await withServer({}, latency);
await withServer({}, memory);
