/** Runs a batch's query for each record of a file, for a batch whose results are gathered. */
import type { Evaluation, EvaluationResult } from '../../contract/evaluation.ts';
import type { RecordWork } from '../../contract/exports.ts';
import type { JsonItem } from '../../contract/items.ts';
import { notFound, Problem } from '../../contract/problem.ts';
import { MEGABYTE } from '../../contract/settings.ts';
import { mergeWarnings } from '../../contract/warnings.ts';
import { resultsTooLarge } from '../batch/gather.ts';
import type { JobDependencies, OnOutput } from '../dependencies.ts';
import { toleratedWarning, tooManyFailed } from './chain.ts';
import { AS_ITEMS, exportStretch, versionOf } from './record-tasks.ts';

export async function collectRecords(
  dependencies: JobDependencies,
  evaluation: Evaluation,
  { path, work, tolerates }: { path: string; work: RecordWork; tolerates: number },
  signal: AbortSignal,
): Promise<EvaluationResult> {
  const { files, limits } = dependencies;
  const file = await files.stat(path);
  if (!file) throw notFound(`There is no file ${path}.`);
  const items: JsonItem[] = [];
  let room = (limits.memoryMegabytes * MEGABYTE) / 4;
  const onOutput: OnOutput = ({ bytes }) => {
    if ((room -= bytes.length) < 0) throw resultsTooLarge(limits);
    for (const item of JSON.parse(new TextDecoder().decode(bytes)) as JsonItem[]) items.push(item);
  };
  const plan = { work, isInferred: false, isDivisible: false };
  const task = { evaluation, file: versionOf(file), plan, format: AS_ITEMS, stretch: {} };
  const outcome = await exportStretch(dependencies, { ...task, tolerates, onOutput }, signal);
  const failures = outcome.failures.map((failure) => ({ path, ...failure }));
  if (outcome.failed > tolerates) throw tooManyFailed(failures, tolerates);
  if (outcome.error) throw new Problem(outcome.error);
  const tolerated = outcome.failed > 0 ? [toleratedWarning(outcome.failed, failures)] : [];
  return { items, warnings: mergeWarnings(tolerated, outcome.warnings) };
}
