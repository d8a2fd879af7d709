/** Like `Promise.all` over `map`, with at most `limit` calls under way. */
export async function concurrently<Input, Output>(
  inputs: readonly Input[],
  limit: number,
  work: (input: Input, index: number) => Promise<Output>,
): Promise<Output[]> {
  const outputs: Output[] = [];
  let next = 0;
  const drain = async (): Promise<void> => {
    while (next < inputs.length) {
      const index = next++;
      outputs[index] = await work(inputs[index], index);
    }
  };
  // Settling all first means that nothing is still writing when the caller learns of a failure.
  const workers = Array.from({ length: Math.min(limit, inputs.length) }, drain);
  for (const worker of await Promise.allSettled(workers)) {
    if (worker.status === 'rejected') throw worker.reason;
  }
  return outputs;
}

/** Enough to hide S3's latency, and within the SDK's 50 connections. */
const FILES_AT_ONCE = 32;

/** For work on many files. */
export function mapConcurrently<Input, Output>(
  inputs: readonly Input[],
  work: (input: Input, index: number) => Promise<Output>,
): Promise<Output[]> {
  return concurrently(inputs, FILES_AT_ONCE, work);
}

/** For work on many rows. Several tasks do so side by side, within the same 50 connections. */
export const ROWS_AT_ONCE = 16;
