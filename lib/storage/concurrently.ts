/** Enough to hide S3's latency, and within the SDK's 50 connections. */
const WIDTH = 32;

/** Maps in order. After a failure it starts no more, and rejects once all under way have ended. */
export async function mapConcurrently<Input, Output>(
  inputs: readonly Input[],
  work: (input: Input, index: number) => Promise<Output>,
): Promise<Output[]> {
  const outputs: Output[] = [];
  const failures: unknown[] = [];
  let next = 0;
  async function lane(): Promise<void> {
    while (next < inputs.length && failures.length === 0) {
      const index = next++;
      try {
        outputs[index] = await work(inputs[index], index);
      } catch (error) {
        failures.push(error);
      }
    }
  }
  await Promise.all(Array.from({ length: Math.min(WIDTH, inputs.length) }, lane));
  if (failures.length > 0) throw failures[0];
  return outputs;
}
