import type { ExportFormat } from '../../contract/exports.ts';
import { checkPath, isModulePath } from '../../contract/paths.ts';
import { checkNotMadeModule, fillTarget, type Placeholders } from '../../contract/targets.ts';
import { demandToStore, placeholdersOf } from '../run/targets.ts';
import type { Definition, Job, Run } from '../state/job.ts';
import type { StoredPiece } from './pieces.ts';

const PART_DIGITS = 5;

/** As many digits suffice for the parts of one file. */
export const MOST_PARTS_OF_A_FILE = 10 ** PART_DIGITS - 1;

const LAST_PARTITION = /(?<=^|\/)[^/=]+=[^/]*\/(?=[^/]*$)/;

/** The paths that a run of an export writes. */
export class ExportTargets {
  readonly template: string;
  readonly format: ExportFormat;
  readonly hasParts: boolean;
  /** Otherwise all files share one sequence of parts. */
  readonly isPerFile: boolean;
  readonly #job: Job;
  readonly #values: Placeholders;

  constructor(job: Job, run: Run, { target, output, partition }: Definition) {
    const { origin, each } = job;
    this.#job = job;
    this.template = each?.target ?? target ?? '';
    this.#values = origin?.placeholders ?? placeholdersOf(job, run);
    this.format = { name: this.template, output: output, partition };
    this.hasParts = this.template.includes('{part}');
    this.isPerFile = !each || each.target !== undefined;
  }

  /** What `{name}` stands for, if the target has it. */
  nameOf(file: string): string | undefined {
    const { each } = this.#job;
    if (each?.target === undefined) return this.#values.name;
    const { prefix = '', suffix = '' } = each;
    return file.slice(prefix.length, file.length - suffix.length);
  }

  /** Of a piece among `pieces`. The folder of a partition goes before the file's name. */
  pathOf({ file, index, number }: StoredPiece, pieces: number, folder: string): string {
    const digits = this.isPerFile ? PART_DIGITS : Math.max(PART_DIGITS, String(pieces).length);
    const part = String((this.isPerFile ? index : number) + 1).padStart(digits, '0');
    const plain = fillTarget(this.template, {
      ...this.#values,
      name: this.nameOf(file.path),
      part,
    });
    const cut = plain.lastIndexOf('/') + 1;
    const path = checkPath(plain.slice(0, cut) + folder + plain.slice(cut));
    checkNotMadeModule(this.template, file.path, path);
    demandToStore(this.#job.permission, path);
    return path;
  }

  /** The folder that holds all outputs. It ends in "/", or is empty. */
  get folder(): string {
    const [start] = this.template.split(this.#job.each ? /\{(?:name|part)\}/ : '{part}');
    const filled = fillTarget(start, this.#values);
    return filled.slice(0, filled.lastIndexOf('/') + 1);
  }

  /** Whether an earlier run can have written paths that this one does not. */
  get mayLeaveStale(): boolean {
    return this.hasParts || this.format.partition !== undefined;
  }

  /** A test for the paths that any run would write for files with these names, in any partition. */
  matcher(names: ReadonlySet<string | undefined>): (path: string) => boolean {
    const pattern = this.#pattern();
    return (path) => {
      // A file's name must no more delete a module than write one.
      if (isModulePath(path) && !isModulePath(this.template)) return false;
      for (let rest = path; ; rest = rest.replace(LAST_PARTITION, '')) {
        const match = pattern.exec(rest);
        if (match && names.has(match.groups?.name ?? this.#values.name)) return true;
        if (!LAST_PARTITION.test(rest)) return false;
      }
    };
  }

  #pattern(): RegExp {
    const groups = new Map([['{part}', `\\d{${PART_DIGITS}${this.isPerFile ? '' : ','}}`]]);
    if (this.#job.each) groups.set('{name}', '.*');
    const seen = new Set<string>();
    const source = this.template.split(/(\{\w+\})/).map((text) => {
      const group = groups.get(text);
      if (!group) return fillTarget(text, this.#values).replace(/[$()*+.?[\\\]^{|}]/g, '\\$&');
      const name = text.slice(1, -1);
      if (seen.has(name)) return `\\k<${name}>`;
      seen.add(name);
      return `(?<${name}>${group})`;
    });
    return new RegExp(`^${source.join('')}$`, 's');
  }
}
