/**
 * Splitting leaves dozens of small chunks, and Node spends longer on finding and linking each than
 * on running it. So those that a start is sure to need are joined into one file for each stage.
 */
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { build, type Metafile } from 'esbuild';
import { NODE_BUNDLE, ROOT } from './bundle-options.ts';

type Outputs = Metafile['outputs'];

/** All that the output of `source` imports statically, in the order in which they run. */
function chunksOf(outputs: Outputs, source: string): string[] {
  const entry = Object.keys(outputs).find((file) => outputs[file].entryPoint === source);
  if (!entry) throw new Error(`${source} is not an entry of the bundle.`);
  const reached = new Set<string>();
  const ordered: string[] = [];
  function visit(file: string): void {
    if (reached.has(file)) return;
    reached.add(file);
    for (const { path, kind, external } of outputs[file].imports)
      if (kind === 'import-statement' && !external) visit(path);
    ordered.push(file);
  }
  visit(entry);
  return ordered.slice(0, -1);
}

/** Two chunks may export the same name. */
function joinedName(chunk: string, name: string): string {
  return `${basename(chunk, '.mjs').replace(/\W/g, '_')}_${name}`;
}

const CHUNK_IMPORT = /import(?:\{([^}]*)\}from)?"\.\/([\w-]+\.mjs)";/g;

/** Points the imports of `code` at the files that now hold their chunks. */
function redirected(code: string, homes: ReadonlyMap<string, string>): string {
  return code.replace(CHUNK_IMPORT, (statement, list: string | undefined, chunk: string) => {
    const home = homes.get(chunk);
    if (!home) return statement;
    const members = (list ? list.split(',') : [])
      .map((member) => member.split(' as '))
      .map(([name, local = name]) => `${joinedName(chunk, name)} as ${local}`);
    return `import{${members.join()}}from"./${home}";`;
  });
}

async function joined(outputs: Outputs, chunks: string[]): Promise<string> {
  const members = new Set(chunks.map((chunk) => `./${basename(chunk)}`));
  const exports = chunks.map((chunk) => {
    const names = outputs[chunk].exports.map((name) => `${name} as ${joinedName(chunk, name)}`);
    return `export {${names.join()}} from './${basename(chunk)}';`;
  });
  const { outputFiles } = await build({
    ...NODE_BUNDLE,
    stdin: { contents: exports.join('\n'), resolveDir: dirname(resolve(ROOT, chunks[0])) },
    target: 'esnext',
    splitting: false,
    write: false,
    plugins: [
      {
        name: 'chunks',
        setup(plugin) {
          plugin.onResolve({ filter: /^/ }, ({ path }) =>
            members.has(path) ? undefined : { path, external: true },
          );
          plugin.onLoad({ filter: /^/ }, ({ path }) => ({
            contents: readFileSync(path, 'utf8').replace(NODE_BUNDLE.banner.js, ''),
          }));
        },
      },
    ],
  });
  return outputFiles[0].text;
}

/** Rewrites a bundle that is on disk. `stages` are the sources of its entries, in the order of loading. */
export async function joinChunks({ outputs }: Metafile, stages: readonly string[]): Promise<void> {
  const files = new Set(Object.keys(outputs).map((file) => resolve(ROOT, file)));
  const folder = dirname([...files][0]);
  const homes = new Map<string, string>();
  for (const [index, source] of stages.entries()) {
    const chunks = chunksOf(outputs, source).filter((chunk) => !homes.has(basename(chunk)));
    if (chunks.length === 0) continue;
    const home = `start-${index + 1}.mjs`;
    writeFileSync(join(folder, home), await joined(outputs, chunks));
    files.add(join(folder, home));
    for (const chunk of chunks) {
      homes.set(basename(chunk), home);
      files.delete(resolve(ROOT, chunk));
      rmSync(resolve(ROOT, chunk));
    }
  }
  for (const file of files) writeFileSync(file, redirected(readFileSync(file, 'utf8'), homes));
}
