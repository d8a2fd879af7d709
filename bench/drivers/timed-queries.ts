import type { ServerProcess } from './server-process.ts';

const TIMED_REQUESTS = 5000;

/** The milliseconds of the whole request. It fails unless the answer is `expected`. */
export async function timeQuery(
  server: ServerProcess,
  query: string,
  expected: number,
): Promise<number> {
  const start = performance.now();
  const { text } = await server.evaluate({ query });
  const milliseconds = performance.now() - start;
  if (!text.includes(`"value":"${expected}"`)) throw new Error(`${query} gave ${text}`);
  return milliseconds;
}

/** The milliseconds of many requests for `1+3`, after as many to warm up. */
export async function warmLatencies(server: ServerProcess): Promise<number[]> {
  const times: number[] = [];
  for (let run = 0; run < 2 * TIMED_REQUESTS; run++) times.push(await timeQuery(server, '1+3', 4));
  return times.slice(TIMED_REQUESTS);
}
