import type { ExportPlan } from '../../contract/exports.ts';
import type { JobDependencies } from '../dependencies.ts';
import { jobProblem } from '../errors.ts';
import { retrying } from '../retry.ts';
import { loadDefinition } from '../run/work.ts';
import type { JobStore } from '../state/job-store.ts';
import type { Definition, Job, Run } from '../state/job.ts';
import { type ExportState, keyOfTry } from './export-state.ts';
import { ExportTargets } from './export-targets.ts';
import { Pieces } from './pieces.ts';

/** What the job of an export and its lanes work with. */
export interface ExportRun {
  dependencies: JobDependencies;
  store: JobStore;
  job: Job;
  definition: Definition;
  targets: ExportTargets;
  pieces: Pieces;
  signal: AbortSignal;
}

export async function openExportRun(
  dependencies: JobDependencies,
  store: JobStore,
  { job, run, signal }: { job: Job; run: Run; signal: AbortSignal },
): Promise<ExportRun> {
  const definition = await loadDefinition(dependencies, store, job);
  const targets = new ExportTargets(job, run, definition);
  const pieces = new Pieces(dependencies, store.payloads, keyOfTry(run));
  return { dependencies, store, job, definition, targets, pieces, signal };
}

export async function loadPlan(
  { dependencies, store }: ExportRun,
  { plan }: ExportState,
): Promise<ExportPlan> {
  const loaded = plan && (await retrying(dependencies.clock, () => store.payloads.load(plan)));
  if (!loaded) throw jobProblem('crashed', 'The plan of the export is missing.');
  return loaded;
}
