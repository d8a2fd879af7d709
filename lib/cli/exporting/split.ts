import { EXIT, Failure } from '../failure.ts';
import type { Pairs } from '../options.ts';
import type { Source } from '../query/backend.ts';
import { perform, type QueryFlags, toCall, withRecordInput } from '../query/perform.ts';
import { checkPrintable, stream, type StreamFlags } from './stream.ts';

export interface SplitFlags extends QueryFlags, StreamFlags {
  split?: string;
  namespace?: Pairs;
}

export function checkWithoutSplit(flags: SplitFlags): void {
  const stray = (['output', 'tolerate', 'namespace'] as const).find((name) => name in flags);
  if (stray) throw new Failure(EXIT.usage, `--${stray} needs --split.`);
}

/** Evaluates the query for each record of the input. */
export async function evaluateEach(
  source: Source,
  split: string,
  flags: SplitFlags,
): Promise<void> {
  const call = await withRecordInput(toCall(source, flags));
  const format = { name: flags.output ?? 'output.txt', output: call.output };
  const work = { split, namespaces: Object.fromEntries(flags.namespace ?? []) };
  checkPrintable(format, flags);
  await perform(call, flags, async (backend) => {
    if (!backend.planExport) {
      const advice = 'On a server, use "xqless jobs create --each PREFIX --split PATH".';
      throw new Failure(EXIT.usage, `--split reads local files. ${advice}`);
    }
    await stream(await backend.planExport(call, work, format), flags);
  });
}
