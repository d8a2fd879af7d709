import fc from 'fast-check';
import { expect, test } from 'vitest';
import { pathFault, resolvePath } from '../../lib/contract/paths.ts';
import { Problem } from '../../lib/contract/problem.ts';

test.each([
  ['b.xqm', 'app/a.xq', 'app/b.xqm'],
  ['../lib/./b.xqm', 'app/a.xq', 'lib/b.xqm'],
  ['/b.xml', 'app/a.xq', 'b.xml'],
  ['b.xml', 'app/', 'app/b.xml'],
  ['a b.xml', '', 'a b.xml'],
])('%s against %j is %s', (reference, base, expected) => {
  expect(resolvePath(reference, base)).toBe(expected);
});

test('a reference resolves to a path within the tree, or is refused', () => {
  const reference = fc
    .array(fc.constantFrom('..', '.', '', 'a', 'ü', '\\', '%2e'))
    .map((parts) => parts.join('/'));
  fc.assert(
    fc.property(reference, (text) => {
      let path;
      try {
        path = resolvePath(text, 'x/y.xq');
      } catch (error) {
        return error instanceof Problem;
      }
      return pathFault(path) === undefined && !path.split('/').includes('..');
    }),
    { seed: 1, numRuns: 500 },
  );
  expect(() => resolvePath('../../a', 'x/y.xq')).toThrow('leads out of the file tree');
});
