import { globSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../scripts/bundle-options.ts';
import { proseOf } from './page.ts';

/** The ways in which the source names a code, each with the prefix that it implies. */
const SPELLINGS: [RegExp, (...parts: string[]) => string][] = [
  [/'(?:err:)?((?:X[PQU]|FO|FT|SE)[A-Z]{2}\d{4})'/g, (local) => `err:${local}`],
  [/'(?:experr:)?(HC\d{4})'/g, (local) => `experr:${local}`],
  [/'((?:xqless|xquery|jobs|unit|rest):[a-z-]+)'/g, (code) => code],
  [/(archive|bin|file)Error\(\s*'([\w-]+)'/g, (prefix, local) => `${prefix}:${local}`],
  [/conversionErrors\('([\w-]+)'/g, (local) => `convert:${local}`],
  [/(?:module|hash)Error\(\s*'(\w+)',\s*'([\w-]+)'/g, (prefix, local) => `${prefix}:${local}`],
  [/limitError\(\s*'([\w-]+)'/g, (local) => `xquery:${local}`],
  [/jobProblem\(\s*'([\w-]+)'/g, (local) => `jobs:${local}`],
];
/** Annotations and functions. */
const NOT_CODES = ['rest:path', 'xqless:public', 'xquery:eval'];

const inSource = new Set(
  globSync('lib/**/*.{ts,tsx}', { cwd: ROOT })
    .map((file) => readFileSync(join(ROOT, file), 'utf8'))
    .flatMap((source) =>
      SPELLINGS.flatMap(([pattern, toCode]) =>
        Array.from(source.matchAll(pattern), ([, ...parts]) => toCode(...parts)),
      ),
    ),
).difference(new Set(NOT_CODES));

/** A code counts as listed in the first cell of a row. W3C's also stand bare, in rows by subject. */
function listedIn(page: string) {
  const prose = proseOf(page);
  const firstCells = prose.match(/^\| (?:`\w+:[\w-]+`(?:, )?)+ \|/gm) ?? [];
  return [
    ...firstCells.flatMap((cell) => cell.match(/\w+:[\w-]+/g)),
    ...Array.from(prose.matchAll(/`([A-Z]{4}\d{4})`/g), ([, local]) => `err:${local}`),
  ];
}

const listed = new Set(
  ['docs/reference/errors.md', 'docs/reference/warnings.md'].flatMap(listedIn),
);

test('the manual lists every code of an error or a warning', () => {
  expect([...inSource.difference(listed)]).toEqual([]);
});

test('every code that the manual lists is in the source', () => {
  expect([...listed.difference(inSource)]).toEqual([]);
});
