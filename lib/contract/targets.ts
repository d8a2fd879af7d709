/** Where a run's result is stored: a path with placeholders, whose ending names a format. */
import { isModulePath, pathFault } from './paths.ts';
import { badRequest, type Problem } from './problem.ts';
import type { Version } from './updates.ts';

/** The file that takes an evaluation's result. */
export interface Target {
  path: string;
  /** A trigger stores some results that a job refuses, since existing triggers rely on that. */
  isOfTrigger?: boolean;
  /** If someone else changes this file meanwhile, the target is left to the newer version's job. */
  madeFrom?: { path: string; version: Version };
  /**
   * What was at the path before the run's first try, for a caller that has noted it durably. Then
   * a run that changes nothing else needs no receipt: another version means that it has written.
   */
  before?: { version: Version; isFirstTry: boolean };
}

/** `name` is there only where a module runs for each of many files. */
export interface Placeholders {
  name?: string;
  date: string;
  time: string;
  /** Only an export has it. */
  part?: string;
}

const FORMATS = ['xml', 'html', 'txt', 'json', 'jsonl', 'csv', 'tsv', 'parquet'] as const;

export type TargetFormat = (typeof FORMATS)[number];

/** In lower case, and before a last `.gz`. */
function endingOf(path: string): string | undefined {
  return /\.(\w+)$/.exec(path.replace(/\.gz$/i, ''))?.[1].toLowerCase();
}

const ALIASES = new Map<string | undefined, TargetFormat>([
  ['ndjson', 'jsonl'],
  ['b64', 'txt'],
  ['base64', 'txt'],
]);

export function formatOf(path: string): TargetFormat | undefined {
  const ending = endingOf(path);
  return ALIASES.get(ending) ?? FORMATS.find((format) => format === ending);
}

/** Formats that no serialization gives. Not `.xls` and `.doc`, which Office also opens as HTML. */
const BINARY_ENDINGS = /^(zip|jar|tar|tgz|bz2|7z|xlsx|docx|pptx|ods|odt|epub|pdf|png|jpe?g|gif)$/;

export function takesOnlyBytes(path: string): boolean {
  return BINARY_ENDINGS.test(endingOf(path) ?? '');
}

/** `wallTime` is what the clocks of the job's zone show, as if that were UTC. */
export function timePlaceholders(wallTime: number): Placeholders {
  const text = new Date(wallTime).toISOString();
  return { date: text.slice(0, 10), time: text.slice(11, 19).replaceAll(':', '') };
}

/** In one pass, so that braces in a file's name stay as they are. */
export function fillTarget(template: string, values: Placeholders): string {
  return template.replace(
    /\{(name|date|time|part)\}/g,
    (placeholder, key: keyof Placeholders) => values[key] ?? placeholder,
  );
}

export function wrongTarget(template: string, fault: string): Problem {
  return badRequest(`The target ${JSON.stringify(template.slice(0, 200))} is wrong: ${fault}.`);
}

/** Whoever can name a document must not thereby make an admin's batch or trigger write a module. */
export function checkNotMadeModule(template: string, file: string, path: string): void {
  if (!isModulePath(path) || isModulePath(template) || isModulePath(file)) return;
  throw wrongTarget(template, `the file's name would make it the module ${path}`);
}

export function checkTarget(
  template: string,
  { hasName, hasPart = false }: { hasName: boolean; hasPart?: boolean },
): void {
  const sample = fillTarget(template, {
    ...timePlaceholders(0),
    name: hasName ? 'x' : undefined,
    part: hasPart ? '00001' : undefined,
  });
  const fault = placeholderFault(sample, hasName) ?? pathFault(sample);
  if (fault) throw wrongTarget(template, fault);
}

function placeholderFault(sample: string, hasName: boolean): string | undefined {
  if (sample.includes('{part}'))
    return '{part} needs "rows" or a "split". Any other result is stored as one file';
  if (sample.includes('{name}')) {
    return '{name} stands for a file of a trigger or of "each.target", and here there is none';
  }
  if (!/[{}]/.test(sample)) return undefined;
  return `only ${hasName ? '{name}, ' : ''}{date} and {time} may be in braces`;
}
