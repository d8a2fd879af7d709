import { describeLimit } from '../contract/settings.ts';
import { MINUTE } from './clock.ts';
import type { JobDependencies } from './dependencies.ts';
import { jobProblem } from './errors.ts';
import { heldBy } from './state/job-indexes.ts';

const MAX_OWNERS = 1000;

interface Tally {
  counted: Promise<number>;
  at: number;
  /** Admitted by this process since the count began. */
  added: number;
}

/**
 * Limits an owner's waiting jobs and unread results. Counting reads an index entry for each, so a
 * process adds its own jobs to its last count, and counts anew each minute and before it refuses.
 */
export class Quota {
  readonly #dependencies: JobDependencies;
  readonly #tallies = new Map<string, Tally>();
  /** By owner: jobs that were admitted and may not be in the index yet. */
  readonly #underWay = new Map<string, number>();

  constructor(dependencies: JobDependencies) {
    this.#dependencies = dependencies;
  }

  async admit<Result>(owner: string, store: () => Promise<Result>): Promise<Result> {
    const { clock, limits } = this.#dependencies;
    const known = this.#tallies.get(owner);
    const isFresh = known !== undefined && clock.now() - known.at < MINUTE;
    if (!(isFresh && (await this.#take(owner, known)))) {
      const newer = this.#tallies.get(owner);
      const tally = newer && newer !== known ? newer : this.#count(owner);
      if (!(await this.#take(owner, tally))) {
        throw jobProblem(
          'overflow',
          `Your waiting jobs and unread results are at ${describeLimit(limits, 'jobsPerOwner')}. ` +
            'Fetch results, or stop jobs.',
        );
      }
    }
    try {
      return await store();
    } finally {
      this.#changeUnderWay(owner, -1);
    }
  }

  async #take(owner: string, tally: Tally): Promise<boolean> {
    if ((await tally.counted) + tally.added >= this.#dependencies.limits.jobsPerOwner) return false;
    tally.added++;
    this.#changeUnderWay(owner, 1);
    return true;
  }

  #count(owner: string): Tally {
    const { table, clock } = this.#dependencies;
    if (this.#tallies.size >= MAX_OWNERS) this.#tallies.clear();
    const counted = table.count('tagged', heldBy(owner));
    counted.catch(() => this.#tallies.delete(owner));
    const tally = { counted, at: clock.now(), added: this.#underWay.get(owner) ?? 0 };
    this.#tallies.set(owner, tally);
    return tally;
  }

  #changeUnderWay(owner: string, change: number): void {
    const count = (this.#underWay.get(owner) ?? 0) + change;
    if (count === 0) this.#underWay.delete(owner);
    else this.#underWay.set(owner, count);
  }
}
