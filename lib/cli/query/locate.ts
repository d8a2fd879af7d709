import type { ProblemDetails } from '../../contract/problem.ts';
import { detailsOf, type Origin, toFailure } from '../failure.ts';

/** The texts that an error's position may refer to. */
export interface Texts {
  query: Origin;
  /** The expressions of columns, by name. */
  columns?: Record<string, string>;
  module?: (path: string) => Promise<Origin>;
}

/** How errors begin whose position is in an input. Their own words name the place. */
const ABOUT_INPUT = /^The (context|body|binding)\b[^:]*: /;
const ABOUT_COLUMN = /^(?:Row \d+, c|C)olumn "(.*?)"[: ]/;

async function originOf(
  { module, detail }: ProblemDetails,
  texts: Texts,
): Promise<Origin | undefined> {
  if (module) return texts.module?.(module).catch(() => undefined);
  const column = texts.columns && ABOUT_COLUMN.exec(detail)?.[1];
  if (column !== undefined) return { name: column, text: texts.columns?.[column] };
  return ABOUT_INPUT.test(detail) ? undefined : texts.query;
}

/** Gives a query's error the line of source that it is about. */
export async function located<Result>(work: Promise<Result>, texts: Texts): Promise<Result> {
  try {
    return await work;
  } catch (error) {
    const details = detailsOf(error);
    if (!details?.line || details.code.startsWith('xqless:')) throw error;
    throw toFailure(details, await originOf(details, texts));
  }
}
