import { checkedValue, FORMAT } from '../../storage/stored-format.ts';
import { sortable } from '../../storage/table.ts';
import { SECOND } from '../clock.ts';
import type { JobDependencies } from '../dependencies.ts';
import type { Job, RunRecord } from './job.ts';

const RUNS_PER_ROW = 8;

/** `first` is the number of the oldest run in the row, counting from 0. */
interface ArchivedRuns {
  first: number;
  runs: RunRecord[];
}

/**
 * An outcome is recorded in the job's row, by the write that ends the run. Only later is it copied
 * to a history row, which may therefore be written twice but never differently.
 */
export class RunHistory {
  readonly #dependencies: JobDependencies;

  constructor(dependencies: JobDependencies) {
    this.#dependencies = dependencies;
  }

  /** Returns the job without the runs that moved to a history row. */
  async archive(job: Job): Promise<Job> {
    if (job.recentRuns.length <= RUNS_PER_ROW) return job;
    const first = job.runs - job.recentRuns.length;
    const runs = job.recentRuns.slice(0, RUNS_PER_ROW);
    await this.#dependencies.table.put<ArchivedRuns>({
      partition: partitionOf(job),
      sort: sortable(first),
      format: FORMAT,
      value: { first, runs },
      expires: this.#expiry(runs[RUNS_PER_ROW - 1]),
    });
    return { ...job, recentRuns: job.recentRuns.slice(RUNS_PER_ROW) };
  }

  /** The runs numbered below `before`, newest first, and the `before` of the next page. */
  async read(
    job: Job,
    limit: number,
    before = job.runs,
  ): Promise<{ runs: RunRecord[]; next?: number }> {
    const { table, clock } = this.#dependencies;
    const recent = { first: job.runs - job.recentRuns.length, runs: job.recentRuns };
    const rows =
      recent.first === 0
        ? []
        : await table.rows<ArchivedRuns>(partitionOf(job), {
            after: sortable(Math.min(before, recent.first)),
            descending: true,
            limit: Math.ceil(limit / RUNS_PER_ROW) + 2,
          });
    const found = [recent, ...rows.map((row) => checkedValue(row, 'The history'))]
      .flatMap(({ first, runs }) => runs.map((run, i) => ({ run, number: first + i })).reverse())
      .filter(({ run, number }) => number < before && this.#expiry(run) > clock.now());
    return {
      runs: found.slice(0, limit).map(({ run }) => run),
      next: found.length > limit ? found[limit - 1].number : undefined,
    };
  }

  #expiry(run: RunRecord): number {
    return run.finished + this.#dependencies.limits.historySeconds * SECOND;
  }
}

function partitionOf(job: Job): string {
  return `runs#${job.uid}`;
}
