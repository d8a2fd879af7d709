import { existsSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Settings } from '../settings.ts';
import { EVERYDAY_DATA } from './everyday.ts';
import { writeScaledXmark, xmarkDocument, xmarkQueries } from './xmark.ts';

export interface BenchQuery {
  name: string;
  text: string;
  /** The file that is its context item, or the folder that it reads as a collection. */
  input: string;
  isBeyondSaxon?: boolean;
}

export interface Workload {
  name: string;
  queries: BenchQuery[];
  /** It is kept out of tuning, and so it is never profiled. */
  isUnseen?: boolean;
}

/** Saxon-HE has no XQuery Update. */
const BEYOND_SAXON = new Set(['update-copy.xq']);

export function isCollection(input: string): boolean {
  return !input.endsWith('.xml');
}

/** Writes data on first use. An interrupted run leaves nothing half written behind. */
function generated(settings: Settings, name: string, write: (path: string) => void): string {
  const path = join(settings.work, name);
  if (!existsSync(path)) {
    const partial = `${path}.partial`;
    rmSync(partial, { recursive: true, force: true });
    write(partial);
    renameSync(partial, path);
  }
  return path;
}

/** The suite's 3.5 MB document, `factor` times over. */
export function xmarkFile(settings: Settings, factor: number): string {
  if (factor === 1) return xmarkDocument(settings.suite);
  return generated(settings, `xmark-${factor}.xml`, (path) =>
    writeScaledXmark(settings.suite, factor, path),
  );
}

export function xmarkWorkload(settings: Settings, factor: number): Workload {
  const input = xmarkFile(settings, factor);
  const queries = xmarkQueries(settings.suite).map((query) => ({ ...query, input }));
  return { name: `xmark-${factor}`, queries };
}

/** The queries in the folder of that name, on generated data. */
export function writtenWorkload(settings: Settings, name: 'everyday' | 'unseen'): Workload {
  const queries = EVERYDAY_DATA.flatMap(({ folder, file, write }) => {
    const directory = join(import.meta.dirname, '..', name, folder);
    const input = generated(settings, file, write);
    return readdirSync(directory).map((query) => ({
      name: basename(query, '.xq'),
      text: readFileSync(join(directory, query), 'utf8'),
      input,
      isBeyondSaxon: BEYOND_SAXON.has(query),
    }));
  });
  return { name, queries, isUnseen: name === 'unseen' };
}
