/**
 * Moves folders of ours out of a bundle, into a file that is loaded when one of their functions or
 * classes is first used. The file is handed all that it imports, so there is one copy of the engine.
 */
import { readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { build, type Plugin } from 'esbuild';
import { NODE_BUNDLE, ROOT } from './bundle-options.ts';

interface Part {
  file: string;
  /** Other folders may import only function declarations, classes and types from these. */
  folders: readonly string[];
}

const PARTS: readonly Part[] = [
  {
    file: 'xslt.cjs',
    folders: [
      'lib/xslt/',
      'lib/schematron/',
      'lib/processor/stylesheets/',
      'lib/processor/validation/',
    ],
  },
  {
    file: 'search.cjs',
    folders: [
      'lib/indexes/segments/',
      'lib/indexes/search/',
      'lib/xquery/search/',
      'lib/processor/files/indexing.ts',
    ],
  },
  {
    file: 'records.cjs',
    folders: ['lib/processor/exports/', 'lib/processor/records/', 'lib/processor/output/sinks/'],
  },
  { file: 'formatting.cjs', folders: ['lib/xquery/format/'] },
  { file: 'working-tree.cjs', folders: ['lib/processor/tree/'] },
  { file: 'inspection.cjs', folders: ['lib/processor/diagnosis/', 'lib/xquery/plan/'] },
];

/** A name that a part takes from a package, or from a file given by its path from the root. */
interface Borrowed {
  from: string;
  name: string;
  local: string;
}

interface BuiltPart extends Part {
  code: string;
  borrowed: Borrowed[];
  functions: string[];
  classes: string[];
}

const ANALYSIS = {
  absWorkingDir: ROOT,
  bundle: true,
  platform: 'node',
  format: 'esm',
  target: NODE_BUNDLE.target,
  minifyWhitespace: true,
  write: false,
} as const;

const BORROWED = 'borrowed:';

function pathOf(specifier: string, folder: string): string {
  return relative(ROOT, join(folder, specifier)).replaceAll(sep, '/');
}

function holds({ folders }: Part, path: string): boolean {
  return folders.some((folder) => path.startsWith(folder));
}

function importsOf(file: string): string[] {
  const imports = /^(?:import|export) (?!type )[^;]*?'(\.[^']*\.ts)';/gm;
  return Array.from(readFileSync(join(ROOT, file), 'utf8').matchAll(imports), ([, specifier]) =>
    pathOf(specifier, dirname(join(ROOT, file))),
  );
}

/** The part's files that the rest of the bundle imports. */
function entrancesOf(part: Part, entry: string): string[] {
  const reached = new Set([entry]);
  const entrances = new Set<string>();
  // The part's own imports are followed too, since they can lead back into it through another part.
  for (const file of reached) {
    for (const imported of importsOf(file)) {
      reached.add(imported);
      if (holds(part, imported) && !holds(part, file)) entrances.add(imported);
    }
  }
  return [...entrances];
}

/** The two names of each member of an import or export list. */
function pairsIn(list: string): [string, string][] {
  return list
    .split(',')
    .filter((member) => member !== '')
    .map((member) => member.split(' as '))
    .map(([first, second = first]) => [first, second]);
}

async function buildPart(part: Part, entry: string): Promise<BuiltPart> {
  const borrowing: Plugin = {
    name: 'borrowing',
    setup(plugin) {
      plugin.onResolve({ filter: /^/ }, ({ path, resolveDir }) => {
        const from = path.startsWith('.') ? pathOf(path, resolveDir) : path;
        const isOwn = holds(part, from) || from.endsWith('.json');
        return isOwn ? undefined : { path: BORROWED + from, external: true };
      });
    },
  };
  const contents = entrancesOf(part, entry).map((file) => `export * from './${file}';`);
  const { outputFiles } = await build({
    ...ANALYSIS,
    stdin: { contents: contents.join('\n'), resolveDir: ROOT },
    plugins: [borrowing],
  });
  const borrowed: Borrowed[] = [];
  const exported: [local: string, name: string][] = [];
  const body = outputFiles[0].text
    .replace(/import(?:\{([^}]*)\}from)?"borrowed:([^"]*)";/g, (_, list = '', from: string) => {
      for (const [name, local] of pairsIn(String(list))) borrowed.push({ from, name, local });
      return '';
    })
    .replace(/export\{([^}]*)\};?\s*$/, (_, list: string) => {
      exported.push(...pairsIn(list));
      return '';
    });
  const other = /.{0,40}"borrowed:[^"]*"/.exec(body);
  if (other) throw new Error(`${part.file} may import only by name: ${other[0]}`);
  const functions = exported.filter(([local]) => new RegExp(`function[ *]+${local}\\(`).test(body));
  const classes = exported.filter(([local]) => body.includes(`var ${local}=class`));
  const parameters = borrowed.map(({ local }) => local).join();
  const members = [...functions, ...classes].map(([local, name]) => `${name}:${local}`).join();
  // Constants, which V8 folds into the code that uses them.
  const code = `"use strict";module.exports=borrowed=>{const[${parameters}]=borrowed;${body};return{${members}}};`;
  const namesOf = (pairs: [string, string][]): string[] => pairs.map(([, name]) => name);
  return { ...part, code, borrowed, functions: namesOf(functions), classes: namesOf(classes) };
}

/** Nothing is an instance of a class that has not loaded, so `instanceof` need not load it. */
const CLASS_STAND_IN = `const classStandIn = (name) => {
  const isInstance = (value) => loadedPart !== undefined && value instanceof loadedPart[name];
  const proxy = new Proxy(function () {}, {
    get: (_, key) => (key === Symbol.hasInstance ? isInstance : loadPart()[name][key]),
    construct: (_, args, target) =>
      Reflect.construct(loadPart()[name], args, target === proxy ? loadPart()[name] : target),
  });
  return proxy;
};`;

/** What the bundle has in place of the part. */
function standIn({ file, borrowed, functions, classes }: BuiltPart): string {
  const aliases = new Map<string, string>();
  const imports: string[] = [];
  const values = borrowed.map(({ from, name }) => {
    const key = `${from} ${name}`;
    if (!aliases.has(key)) {
      aliases.set(key, `borrowed${aliases.size}`);
      const specifier = from.startsWith('lib/') ? `./${from}` : from;
      imports.push(`import { ${name} as ${aliases.get(key)} } from '${specifier}';`);
    }
    return aliases.get(key);
  });
  const require = "process.getBuiltinModule('node:module').createRequire(import.meta.url)";
  return [
    ...imports,
    'let loadedPart;',
    `const loadPart = () => (loadedPart ??= ${require}('./${file}')([${values.join()}]));`,
    ...functions.map(
      (name) => `export function ${name}(...args) { return loadPart().${name}(...args); }`,
    ),
    CLASS_STAND_IN,
    ...classes.map((name) => `export const ${name} = /* @__PURE__ */ classStandIn('${name}');`),
  ].join('\n');
}

/** The plugin is for the bundle of `entry`, and the files belong beside that bundle. */
export async function partsOnFirstUse(
  entry: string,
): Promise<{ plugin: Plugin; files: { path: string; contents: Uint8Array }[] }> {
  const parts = await Promise.all(PARTS.map((part) => buildPart(part, entry)));
  const namespace = 'part-on-first-use';
  const plugin: Plugin = {
    name: namespace,
    setup(bundle) {
      bundle.onResolve({ filter: /^\./ }, ({ path, resolveDir }) => {
        const part = parts.find((each) => holds(each, pathOf(path, resolveDir)));
        return part && { path: part.file, namespace, pluginData: part };
      });
      bundle.onLoad({ filter: /^/, namespace }, ({ pluginData }) => ({
        contents: standIn(pluginData as BuiltPart),
        resolveDir: ROOT,
      }));
    },
  };
  const files = parts.map(({ file, code }) => ({ path: file, contents: Buffer.from(code) }));
  return { plugin, files };
}
