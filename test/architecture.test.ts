import { existsSync, globSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path/posix';
import { expect, test } from 'vitest';

const root = `${import.meta.dirname}/..`;
const read = (path) => readFileSync(`${root}/${path}`, 'utf8');
const filesIn = (pattern) =>
  globSync(pattern, { cwd: root }).map((file) => file.replaceAll('\\', '/'));

const ANY_IMPORT = /(?:from |import\()'(\.[^']+)'/g;
const LOADING_IMPORT = /(?:^(?:import|export) (?!type )[^;]*?from |import\()'(\.[^']+)'/gm;
const importsOf = (file, pattern = ANY_IMPORT) =>
  Array.from(read(file).matchAll(pattern), (match) => join(dirname(file), match[1]));

/** Each folder of `lib`, with those that the architecture page lets it import. */
const allowed = new Map(
  Array.from(
    read('docs/internals/architecture.md').matchAll(/^\| `lib\/([\w/]+)` *\|.*\|(.*)\|$/gm),
    ([, folder, others]) => [
      folder,
      [folder, ...(others.match(/[\w/]+/g) ?? []), ...(folder === 'xquery' ? [] : ['contract'])],
    ],
  ),
);
const folderOf = (file) => [...allowed.keys()].find((folder) => file.startsWith(`lib/${folder}/`));

test('imports point the way that the architecture page draws them', () => {
  const files = filesIn('lib/**/*.{ts,tsx}');
  const strays = files.flatMap((file) =>
    importsOf(file)
      .filter((target) => target.startsWith('lib'))
      .filter((target) => !allowed.get(folderOf(file))?.includes(folderOf(target)))
      .map((target) => `${file} imports ${target}`),
  );
  expect(files.length).toBeGreaterThan(allowed.size);
  expect(strays).toEqual([]);
});

test('at most eleven files of the engine are imported from outside it, all at its top', () => {
  const outside = filesIn('{lib,functions,infra,scripts,bench,conformance}/**/*.{ts,tsx}').filter(
    (file) => !file.startsWith('lib/xquery/'),
  );
  const entries = new Set(
    outside.flatMap((file) => importsOf(file)).filter((file) => file.startsWith('lib/xquery/')),
  );
  expect(entries).toContain('lib/xquery/index.ts');
  expect([...entries].filter((file) => dirname(file) !== 'lib/xquery')).toEqual([]);
  expect(entries.size).toBeLessThanOrEqual(11);
});

test('the host loads neither the processor nor more of the engine than its text functions', () => {
  const loaded = new Set(filesIn('{functions/*.ts,lib/cli/**/*.ts,lib/modules/*/host.ts}'));
  for (const file of loaded) {
    if (file.endsWith('.ts') && !file.startsWith('lib/xquery/'))
      for (const target of importsOf(file, LOADING_IMPORT)) loaded.add(target);
  }
  expect(loaded).toContain('lib/sandbox/host/calls.ts');
  expect([...loaded].filter((file) => /^lib\/(xquery|processor)\//.test(file))).toEqual([
    'lib/xquery/text.ts',
  ]);
});

test('each module is a folder with a descriptor, and one line', () => {
  const listed = importsOf('lib/modules/all.ts');
  const folders = filesIn('lib/modules/*/').filter((folder) => !folder.endsWith('/shared'));
  expect(listed.toSorted()).toEqual(folders.map((folder) => `${folder}/index.ts`).toSorted());
  expect(listed.filter((file) => !existsSync(`${root}/${file}`))).toEqual([]);
});
