import { existsSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import type { Settings } from '../settings.ts';
import { EVERYDAY_DATA } from './everyday.ts';
import { writeScaledXmark, xmarkDocument, xmarkQueries } from './xmark.ts';

export interface BenchQuery {
  name: string;
  text: string;
}

/** Queries with the file that is their context item, or the folder that is their collection. */
export interface Workload {
  input: string;
  queries: BenchQuery[];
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
  return { input: xmarkFile(settings, factor), queries: xmarkQueries(settings.suite) };
}

export function everydayWorkloads(settings: Settings): Workload[] {
  return EVERYDAY_DATA.map(({ folder, file, write }) => {
    const directory = join(import.meta.dirname, '../everyday', folder);
    const queries = readdirSync(directory).map((name) => ({
      name: basename(name, '.xq'),
      text: readFileSync(join(directory, name), 'utf8'),
    }));
    return { input: generated(settings, file, write), queries };
  });
}
