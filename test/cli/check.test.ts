import { rmSync } from 'node:fs';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { installInto, runProgram, writeFiles } from '../support/cli.ts';
import { scratchFolder } from '../support/server.ts';

const LIBRARY = `module namespace l = "urn:l";
declare function l:broken($a) {
  proc:system("ls"), $a ftcontains "xyzw", (: proc:fork() :) session:id(), "C:\\data\\a.xml"
};
declare function l:fine() { l:broken(1), l:nowhere($unknown, nope:f()) };
declare variable $l:twice := 1;
declare variable $l:twice := 2;
declare function l:updates() { delete node <a/> };
declare %unit:test function l:test($x) { $x };`;

const MAIN = `import module namespace l = "urn:l" at "lib/l.xqm";
import module namespace m = "urn:missing" at "missing.xqm";
import module namespace r = "urn:r";
import module namespace s = "urn:s";
declare option db:updindex "true";
declare variable $api := "https://api.example.com/v1";
l:broken(1), m:f(), r:f(), s:f(), count(1, 2),
doc("/home/me/a.xml"), doc("file:///data/a.xml"), doc("/lib/here.xml"), doc("/data/gone.xml"),
http:send-request(<http:request method="get" href="{ $api }/x"/>),
doc("http://example.org/a.xml"), <a xmlns="http://example.org/ns" href="http://example.org/"/>,
xslt:transform(<a href="http://example.org/"/>, "http://example.org/a.xsl"),
validate:xsd(<a/>, "http://example.org/a.xsd")`;

const TWO = 'a:f("é"),\n$b';
const folder = scratchFolder();
let installed;

function check(...args: string[]) {
  return runProgram(process.execPath, [installed.command, 'check', ...args], { cwd: folder });
}

async function placesIn(path: string) {
  const { findings } = JSON.parse((await check(path, '--json')).out);
  return findings.map(
    ({ file, line, column, severity, code }) =>
      `${[file, line, column].filter(Boolean).join(':')} ${severity} ${code}`,
  );
}

beforeAll(async () => {
  installed = await installInto(folder);
  writeFiles(folder, {
    'old/lib/l.xqm': LIBRARY,
    'old/lib/here.xml': '<a/>',
    'old/lib/s.xqm': 'module namespace s = "urn:s"; declare function s:f() { 1 };',
    'old/repo/r.xqm': 'module namespace r = "urn:r"; declare function r:f() { 1 };',
    'old/main.xq': MAIN,
    'old/setup.bxs': '# OPEN nothing\nCREATE DB shop shop.xml\nset chop false; XQUERY 1',
    'old/other.xqu': '1',
    'clean/src/a.xq': 'import module namespace s = "urn:s" at "../../old/lib/s.xqm"; s:f()',
    'saved/a 50% #é.XQ': `\ufeff${TWO.replace('\n', '\r\n')}`,
    'saved/b.xq': Buffer.from(`\ufeff${TWO}`, 'utf16le'),
    'saved/c.xq': Buffer.from('"é"', 'latin1'),
    'saved/node_modules/d.xq': '1 +',
    'empty/a.txt': '',
    'good/xqless.json': '{ "files": ["*.xq"] }',
    'good/a.xq': 'doc("C:/a.xml")',
    'bad/xqless.json': '{ "files": ["*.xq"] }',
    'bad/a.xq': TWO,
    'bad/b.xq': 'proc:system("ls")',
  });
});
afterAll(() => rmSync(folder, { recursive: true }));

test('it finds all that stands in the way, and nothing that only follows from another fault', async () => {
  expect(await placesIn('old')).toEqual([
    'old/lib/l.xqm:3:3 error err:XPST0081',
    'old/lib/l.xqm:3:25 error err:XPST0003',
    'old/lib/l.xqm:3:62 error err:XPST0081',
    'old/lib/l.xqm:3:76 error xqless:local-path',
    'old/lib/l.xqm:5:42 error err:XPST0017',
    'old/lib/l.xqm:5:52 error err:XPST0008',
    'old/lib/l.xqm:5:62 error err:XPST0081',
    'old/lib/l.xqm:7:18 error err:XQST0049',
    'old/lib/l.xqm:8:32 error err:XUST0001',
    'old/lib/l.xqm:9:29 error unit:no-args',
    'old/main.xq:2:1 error err:XQST0059',
    'old/main.xq:4:1 error err:XQST0059',
    'old/main.xq:5:1 warning xqless:ignored',
    'old/main.xq:7:35 error err:XPST0017',
    'old/main.xq:8:5 error xqless:local-path',
    'old/main.xq:8:28 error xqless:local-path',
    'old/main.xq:8:77 warning xqless:local-path',
    'old/main.xq:9:1 warning xqless:host',
    'old/main.xq:10:1 error xqless:host',
    'old/main.xq:11:1 error xqless:host',
    'old/main.xq:12:1 error xqless:host',
    'old/other.xqu error xqless:request',
    'old/setup.bxs error xqless:script',
    'old/setup.bxs:2:1 error xqless:script',
    'old/setup.bxs:3:1 error xqless:script',
    'old/setup.bxs:3:17 error xqless:script',
  ]);
});

test('it says what to use instead, and ends with a summary', async () => {
  const { out, code } = await check('old');
  expect(out).toMatch(/^old\/lib\/l\.xqm:3:3: error: .*"proc" module.*http:send-request/m);
  expect(out).toContain('Move lib/s.xqm there');
  expect(out).toContain('only if api.example.com is listed in XQLESS_ALLOWED_HOSTS');
  expect(out).toMatch(/\nFound 23 errors and 3 warnings. Files without an error: 2 of 6.\n$/);
  expect(code).toBe(1);
});

test('a module gives the same however it was saved', async () => {
  expect(await placesIn('saved')).toEqual([
    'saved/a 50% #é.XQ:1:1 error err:XPST0081',
    'saved/a 50% #é.XQ:2:1 error err:XPST0008',
    'saved/b.xq:1:1 error err:XPST0081',
    'saved/b.xq:2:1 error err:XPST0008',
    'saved/c.xq:1:2 error xqless:encoding',
  ]);
});

test.each([
  ['clean', 0, 'No fault was found in 2 files.'],
  ['clean/src/a.xq', 0, 'No fault was found in 2 files.'],
  ['empty', 3, 'no xqless.json and no XQuery module, stylesheet or schema in empty'],
  ['missing', 3, 'missing does not exist'],
  ['good', 0, 'No fault was found.\ngood/a.xq:1:5: warning: "C:/a.xml" is a path'],
  ['bad', 1, 'xqless: bad/a.xq:1:1: [err:XPST0081]'],
])('%s exits with %i', async (path, exitCode, words) => {
  const { out, err, code } = await check(path);
  expect(out + err).toContain(words);
  expect(code).toBe(exitCode);
});

test("a project's later faults follow the one that a server would refuse it for", async () => {
  expect(await placesIn('bad')).toEqual([
    'bad/a.xq:1:1 error err:XPST0081',
    'bad/a.xq:2:1 error err:XPST0008',
    'bad/b.xq:1:1 error err:XPST0081',
  ]);
});

test('a call of a broken function without a prefix is no further error', async () => {
  writeFiles(folder, { 'bare/a.xq': 'declare function f() { 1 + };\nf(), g()' });
  expect(await placesIn('bare')).toEqual([
    'bare/a.xq:1:28 error err:XPST0003',
    'bare/a.xq:2:6 error err:XPST0017',
  ]);
});
