import fs from 'node:fs';
import { basename, join } from 'node:path';
import { build, transform } from 'esbuild';
import type { BuildOptions, OutputFile, Plugin } from 'esbuild';
import { LIBXML_FILE, libxmlFromPackage } from '../lib/processor/libxml-binary.ts';
import { onFirstUse, STEMMERS } from './bundle-on-first-use.ts';
import { NODE_BUNDLE, ROOT } from './bundle-options.ts';
import { partsOnFirstUse } from './bundle-parts.ts';

type CodeFile = Pick<OutputFile, 'path' | 'contents'>;

const ENTRIES = 'lib/sandbox/worker/entries';

/** Writes the worker's code to `folder`, which a bundled host expects to be its `sandbox/`. */
export async function bundleSandbox(folder: string): Promise<void> {
  writeAll(folder, await buildSandbox());
}

/** iconv-lite asks for an East Asian table when it needs one. Bundled, each start would parse all. */
const tablesApart: Plugin = {
  name: 'tables-apart',
  setup(plugin) {
    plugin.onResolve({ filter: /^\.\/tables\/.*\.json$/ }, ({ path }) => ({
      path: `./${basename(path)}`,
      external: true,
    }));
  },
};

function encodingTables(): CodeFile[] {
  const folder = join(ROOT, 'node_modules', 'iconv-lite', 'encodings', 'tables');
  return fs
    .readdirSync(folder)
    .map((path) => ({ path, contents: fs.readFileSync(join(folder, path)) }));
}

/** The binary, and the notices that must go with every copy of it. */
function libxmlFiles(): CodeFile[] {
  const folder = join(ROOT, 'node_modules', 'libxml2-wasm');
  const notices = ['LICENSE', 'LICENSE.libxml2'].map((name) =>
    fs.readFileSync(join(folder, name), 'utf8'),
  );
  return [
    { path: LIBXML_FILE, contents: libxmlFromPackage() },
    { path: 'libxml2.LICENSE.txt', contents: Buffer.from(notices.join('\n\n')) },
  ];
}

function stemmersNotice(): CodeFile {
  const contents = fs.readFileSync(join(ROOT, 'node_modules', '@orama', 'stemmers', 'LICENSE.md'));
  return { path: 'stemmers.LICENSE.txt', contents };
}

function parquetNotice(): CodeFile {
  const notices = ['hyparquet-writer', 'hyparquet'].map((name) =>
    fs.readFileSync(join(ROOT, 'node_modules', name, 'LICENSE'), 'utf8'),
  );
  return { path: 'hyparquet.LICENSE.txt', contents: Buffer.from(notices.join('\n\n')) };
}

/** Packages that few queries need, each in a file of its own. */
const PACKAGES = {
  '@xmldom/xmldom': 'xmldom.cjs',
  'entities/decode': 'entities.cjs',
  'hyparquet-writer': 'hyparquet-writer.cjs',
  'iconv-lite': 'iconv-lite.cjs',
  parse5: 'parse5.cjs',
  'seek-bzip': 'seek-bzip.cjs',
  ...Object.fromEntries(STEMMERS.map((name) => [name, `stemmer-${basename(name)}.cjs`])),
  // The adapter loads this one itself, once for each set of imported modules.
  fontoxpath: 'fontoxpath.cjs',
};

/** CommonJS in one file for each entry, which starts sooner than modules in chunks. */
const SANDBOX_BUNDLE = {
  absWorkingDir: ROOT,
  bundle: true,
  platform: 'node',
  format: 'cjs',
  target: NODE_BUNDLE.target,
  outdir: 'sandbox',
  outExtension: { '.js': '.cjs' },
  minifyWhitespace: true,
  write: false,
} satisfies BuildOptions;

/**
 * esbuild gives a class that mentions itself a second, local name, which would be shortened and
 * then shown in listings. Without that name, the class takes the one of its variable.
 */
function withoutInnerClassNames(bundle: string): string {
  let text = bundle;
  for (const [, name] of bundle.matchAll(/\b([A-Z]\w*)=class _\1\b/g)) {
    if (bundle.split(new RegExp(`class _${name}\\b`)).length > 2) continue;
    text = text
      .replace(new RegExp(`class _${name}\\b`), 'class')
      // A static field is set before the variable is.
      .replace(new RegExp(`(static \\w+=new) _${name}\\b`, 'g'), '$1 this')
      .replace(new RegExp(`\\b_${name}\\b`, 'g'), name);
  }
  return text;
}

/** esbuild leaves regular expressions as they are, and one wide character doubles the script in memory. */
function asAscii(script: string): string {
  return script.replace(
    /[\u0080-\uffff]/g,
    (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/**
 * V8 scans the whole script at a cold start, and most of that time goes into names. So the local
 * ones are shortened. Those at the top level stay, because listings of generated code show them.
 */
async function buildEngine(): Promise<CodeFile[]> {
  const entry = `${ENTRIES}/engine.ts`;
  const parts = await partsOnFirstUse(entry);
  const { outputFiles } = await build({
    ...SANDBOX_BUNDLE,
    entryPoints: [entry],
    outExtension: {},
    define: { 'import.meta.url': 'moduleUrl' },
    plugins: [parts.plugin, onFirstUse(PACKAGES)],
  });
  const [{ path, text }] = outputFiles;
  const { code } = await transform(`"use strict";${withoutInnerClassNames(text)}`, {
    minify: true,
    target: NODE_BUNDLE.target,
  });
  const script = `(function(require,moduleUrl){"use strict";const module={};${code}\nreturn module.exports})`;
  return [{ path, contents: Buffer.from(asAscii(script)) }, ...parts.files];
}

async function buildSandbox(): Promise<CodeFile[]> {
  const [engine, ...builds] = await Promise.all([
    buildEngine(),
    build({
      ...SANDBOX_BUNDLE,
      entryPoints: ['worker', 'watchdog', 'fork-thread'].map((name) => `${ENTRIES}/${name}.ts`),
      define: { 'import.meta.url': 'moduleUrl' },
      banner: { js: '"use strict";const moduleUrl=require("url").pathToFileURL(__filename).href;' },
    }),
    build({
      ...SANDBOX_BUNDLE,
      entryPoints: Object.entries(PACKAGES).map(([name, file]) => ({
        in: name,
        out: basename(file, '.cjs'),
      })),
      plugins: [tablesApart],
    }),
  ]);
  return [
    ...engine,
    ...builds.flatMap(({ outputFiles }) => outputFiles),
    ...encodingTables(),
    ...libxmlFiles(),
    stemmersNotice(),
    parquetNotice(),
  ];
}

function writeAll(folder: string, files: CodeFile[]): void {
  fs.mkdirSync(folder, { recursive: true });
  for (const file of files) fs.writeFileSync(join(folder, basename(file.path)), file.contents);
}
