import { detailsOf, type Origin, toFailure } from '../failure.ts';

/** Gives a query's error its source line: from `query`, or from the module that the error names. */
export async function located<Result>(
  work: Promise<Result>,
  query: Origin | undefined,
  findModule?: (module: string) => Promise<Origin>,
): Promise<Result> {
  try {
    return await work;
  } catch (error) {
    const details = detailsOf(error);
    if (!details?.line || details.code.startsWith('xqless:')) throw error;
    const origin = details.module
      ? await findModule?.(details.module).catch(() => undefined)
      : query;
    throw toFailure(details, origin);
  }
}
