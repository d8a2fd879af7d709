import type { FileSelection } from '../../contract/jobs.ts';
import { hasSuffix, pathFault } from '../../contract/paths.ts';
import {
  checkNotMadeModule,
  fillTarget,
  type Placeholders,
  wrongTarget,
} from '../../contract/targets.ts';
import type { Version } from '../../contract/updates.ts';
import { concurrently, ROWS_AT_ONCE } from '../../storage/concurrently.ts';
import type { JobDependencies } from '../dependencies.ts';
import { retrying } from '../retry.ts';

/** The targets of a batch's files in one run. */
export class FileTargets {
  readonly #each: FileSelection;
  readonly #template: string;
  readonly #times: Placeholders;

  constructor(each: FileSelection, template: string, times: Placeholders) {
    this.#each = each;
    this.#template = template;
    this.#times = times;
  }

  pathFor(file: string): string {
    const path = this.#fill(file);
    checkNotMadeModule(this.#template, file, path);
    return path;
  }

  /** Refuses `a.XML` beside `a.xml`, since one's result would replace the other's. */
  async checkUnshared({ files }: JobDependencies, file: string): Promise<void> {
    const { suffix = '' } = this.#each;
    if (file.endsWith(suffix)) return;
    const twin = file.slice(0, -suffix.length) + suffix;
    const [own, other] = await Promise.all([files.stat(file), files.stat(twin)]);
    // On a disk that ignores letter case, the two are one file.
    if (!other || other.etag === own?.etag) return;
    throw wrongTarget(
      this.#template,
      `${twin} has the same {name}, and its result is stored there`,
    );
  }

  /** What is at the targets now. */
  versions({ files, clock }: JobDependencies, paths: string[]): Promise<Version[]> {
    return concurrently(paths, ROWS_AT_ONCE, async (file) => {
      const path = this.#fill(file);
      if (pathFault(path)) return null;
      return (await retrying(clock, () => files.stat(path)))?.etag ?? null;
    });
  }

  #fill(file: string): string {
    const { prefix = '', suffix = '' } = this.#each;
    const name = file.slice(prefix.length, file.length - suffix.length);
    return fillTarget(this.#template, { ...this.#times, name });
  }
}

/** Refuses a target that the batch would take for input, given a file of an ordinary name. */
export function checkNotFed(each: FileSelection, template: string, times: Placeholders): void {
  const { prefix = '', suffix = '' } = each;
  const path = fillTarget(template, { ...times, name: '\0', part: '00001' });
  if (!path.startsWith(prefix) || !hasSuffix(path, suffix)) return;
  throw wrongTarget(
    template,
    'it would feed its own batch. Store results under another prefix, or with another suffix',
  );
}
