import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { afterAll, expect, test, vi } from 'vitest';
import { KnownFailures } from '../../conformance/harness/report.ts';
import { failed, PASSED } from '../../conformance/harness/suite.ts';

const folder = mkdtempSync(join(tmpdir(), 'xqless-suite-'));
afterAll(() => rmSync(folder, { recursive: true }));

function run(script) {
  const { stdout, status } = spawnSync(process.execPath, [script, folder, '--verbose'], {
    encoding: 'utf8',
  });
  const failures = Array.from(stdout.matchAll(/^FAIL \w+\/(\S+):/gm), ([, name]) => name);
  return { stdout, status, failures };
}

const XML = '<assert-xml><![CDATA[<a c="2" b="1"></a>]]></assert-xml>';

/** An assertion, a query that meets it, and one that just fails to. */
const ASSERTIONS = [
  ['<assert>$result gt 1</assert>', '2', '1'],
  ['<assert-true/>', 'true()', '1'],
  ['<assert-false/>', 'false()', '()'],
  ['<assert-empty/>', '()', '""'],
  ['<assert-count>2</assert-count>', '1, 2', '[1, 2]'],
  ['<assert-type>xs:integer</assert-type>', '1', '1.5'],
  ['<assert-eq>1</assert-eq>', '1.0', '"1"'],
  ['<assert-deep-eq>1, 2</assert-deep-eq>', '1, 2', '2, 1'],
  ['<assert-permutation>1, 1, 2</assert-permutation>', '2, 1, 1', '2, 2, 1'],
  ['<assert-string-value>1 2</assert-string-value>', '1, 2', '"1  2"'],
  [XML, '<a b="1" c="2"/>', '<a b="1" c="2"><!----></a>'],
  [XML, '<a b="1" c="2"/>', '<a b="1" c="2" xmlns:p="urn:p"/>'],
  ['<serialization-matches>^a+$</serialization-matches>', '"aa"', '"ab"'],
  ['<assert-serialization-error code="SENR0001"/>', 'attribute a {}', '<a/>'],
  ['<error code="FOAR0001"/>', '1 div 0', 'error()'],
  ['<error code="*"/>', 'error()', '1'],
  ['<not><assert-true/></not>', 'false()', 'true()'],
  ['<any-of><assert-true/><assert-empty/></any-of>', '()', 'false()'],
  ['<all-of><assert-count>1</assert-count><assert>$result = 1</assert></all-of>', '1', '1, 2'],
];

test('the QT3 runner tells right from wrong for every kind of assertion', () => {
  const testCase = (name, query, assertion, extra = '') =>
    `<test-case name="${name}">${extra}<test><![CDATA[${query}]]></test><result>${assertion}</result></test-case>`;
  const cases = ASSERTIONS.flatMap(([assertion, right, wrong], index) => [
    testCase(`right-${index}`, right, assertion),
    testCase(`wrong-${index}`, wrong, assertion),
  ]);
  cases.push(
    testCase('skipped', '1', '<assert-true/>', '<dependency type="feature" value="staticTyping"/>'),
  );
  writeFileSync(join(folder, 'set.xml'), `<test-set>${cases.join('')}</test-set>`);
  writeFileSync(
    join(folder, 'catalog.xml'),
    '<catalog><test-set name="set" file="set.xml"/><test-set name="gone" file="gone.xml"/></catalog>',
  );

  const { stdout, status, failures } = run('conformance/qt3.ts');
  expect(failures).toEqual(ASSERTIONS.map((_, index) => `wrong-${index}`));
  expect(stdout).toContain('1  needs feature staticTyping');
  expect(stdout).toContain('absent sets: gone');
  expect(stdout).toContain('of which 1 with a wrong error code');
  expect(stdout).toContain('passed 19 of 38 applicable cases (50.00%)');
  expect(status).toBe(1);
});

test('a case that ends its process fails alone', () => {
  const { stdout, failures } = run('test/conformance/crashing-suite.ts');
  expect(failures).toEqual(['throws', 'dies']);
  expect(stdout).toContain('passed 2 of 4');
});

test('the list of known failures must be exact, and keeps its notes when it is updated', () => {
  const log = vi.spyOn(console, 'log').mockImplementation(() => {});
  const file = pathToFileURL(join(folder, 'known.txt'));
  writeFileSync(file, 'other/z\nset/a # why\nset/b\n');
  const failing = (...names) =>
    ['a', 'b', 'c'].map((name) => ({
      set: 'set',
      name,
      outcome: names.includes(name) ? failed('no') : PASSED,
    }));
  const known = new KnownFailures(file);
  expect(known.check(failing('a', 'b'), false)).toBe(true);
  expect(known.check(failing('a', 'b', 'c'), false)).toBe(false);
  expect(known.check(failing('a'), false)).toBe(false);
  known.update(failing('a', 'c'));
  expect(readFileSync(file, 'utf8')).toBe('other/z\nset/a # why\nset/c\n');
  log.mockRestore();
});
