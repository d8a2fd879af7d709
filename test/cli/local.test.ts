import { chmodSync, readFileSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, test } from 'vitest';
import { installInto, runProgram, writeFiles } from '../support/cli.ts';
import { scratchFolder } from '../support/server.ts';

const SHOP =
  '<shop><item><name>Café</name><price>1.10</price></item><item><name>=A1</name><price>2.20</price></item></shop>';
const folder = scratchFolder();
const work = join(folder, 'work');
let installed;

function xqless(args: string[], input?: string | Uint8Array) {
  const env = { XDG_STATE_HOME: join(folder, 'state') };
  return runProgram(process.execPath, [installed.command, ...args], { cwd: work, input, env });
}

beforeAll(async () => {
  installed = await installInto(folder);
  writeFiles(work, {
    'shop.xml': SHOP,
    'bad.xml': '<a>\n<b></a>',
    '50% #1.xml': SHOP,
    '../outside.xml': SHOP,
    'lib.xqm': 'module namespace l = "l";\ndeclare function l:share($n) {\n\t10 idiv $n };',
    'reports/share.xq': `import module namespace l = "l" at "../lib.xqm";
      declare variable $n as xs:integer external;
      l:share($n), count(doc("../shop.xml")//item)`,
    'japanese.xml': Buffer.from(
      '<?xml version="1.0" encoding="Shift_JIS"?><a>\x92\x83</a>',
      'latin1',
    ),
    'manual/p.dtd': '<!ENTITY part "Acme">',
    'manual/a.xml': '<!DOCTYPE p SYSTEM "p.dtd"><p> &part; </p>',
    'query.xsl': '1 + 3',
    'utf16.xq': Buffer.from('\uFEFF"Café",\r\n1', 'utf16le'),
  });
});
afterAll(() => rmSync(folder, { recursive: true }));

describe('without a server', () => {
  test.each([
    [['eval', 'sum(//price ! xs:decimal(.))', '-i', 'shop.xml'], '3.3\n'],
    [['eval', 'count(//item)', '-i', '50% #1.xml'], '2\n'],
    [['eval', `count(doc("../outside.xml")//item | doc("${work}/shop.xml")//item)`], '4\n'],
    [['eval', 'count(doc("/shop.xml")//item)', '--root', '.'], '2\n'],
    [['eval', 'string(/)', '-i', 'japanese.xml'], '茶\n'],
    [['eval', 'bin:hex("4100")', '-m', 'binary'], 'A\0'],
    [['eval', 'declare option db:chop "true"; .', '-i', 'manual/a.xml'], '<p>Acme</p>\n'],
    [
      ['rows', 'declare option db:chop "true"; /p', '-c', 'P=.', '-i', 'manual/a.xml'],
      'P\r\nAcme\r\n',
    ],
    [['eval', '()'], ''],
    [['eval', '$n ! (. + 1)', '-b', 'n=1', '-b', 'n=2', '--autodeclare'], '2\n3\n'],
    [['eval', 'map { "a": 1 }', '-m', 'json'], '{"a":1}\n'],
    [['rows', '1, 2', '-c', 'n=.', '-m', 'jsonl'], '{"n":1}\n{"n":2}\n'],
    [['run', 'reports/share.xq', '-b', 'n=2'], '5\n2\n'],
    [['run', 'utf16.xq'], 'Café\n1\n'],
    [['run', 'query.xsl'], '4\n'],
    [
      ['rows', '//item', '-c', 'Name=name', '-c', 'Dear=price >= 2', '-i', 'shop.xml'],
      "Name,Dear\r\nCafé,false\r\n'=A1,true\r\n",
    ],
  ])('%j', async (args, out) => {
    expect(await xqless(args)).toEqual({ out, err: '', code: 0 });
  });

  test('an update without "node" is told so', async () => {
    const { err } = await xqless(['eval', '-u', 'delete /shop/item', '-i', 'shop.xml']);
    expect(err).toContain('delete node');
  });

  test('a piped document finds its DTD in the current folder', async () => {
    const input = '<!DOCTYPE p SYSTEM "manual/p.dtd"><p>&part;</p>';
    expect((await xqless(['eval', 'string(.)', '-i', '-'], input)).out).toBe('Acme\n');
  });

  test('--json prints typed items', async () => {
    const { out } = await xqless(['eval', '1.50', '--json']);
    expect(JSON.parse(out).items).toEqual([{ type: 'xs:decimal', value: '1.5' }]);
  });

  test('parse prints the plan', async () => {
    expect((await xqless(['parse', '1 + 3'])).out).toContain('\n    <Arith op="+">\n');
  });

  test('parse --code prints the generated code', async () => {
    expect((await xqless(['parse', '--code', '//a'])).out).toMatch(/^'use strict';\n/);
  });

  test('traces go to standard error', async () => {
    expect(await xqless(['eval', 'trace(7, "n")'])).toEqual({
      out: '7\n',
      err: expect.stringMatching(/^n.*7\n$/),
      code: 0,
    });
  });

  test('a failure prints the trace, the error and the stack', async () => {
    const query = 'import module namespace l = "l" at "lib.xqm"; l:share(trace(0, "n"))';
    expect((await xqless(['eval', query])).err).toMatch(
      /^n 0\nxqless: lib.xqm:3:\d+: [^]*\^\n {2}at l:share#1 \(lib.xqm:3:\d+\)\n {2}at query:1:47\n$/,
    );
  });

  test('standard input is the document when one is needed, however it was saved', async () => {
    const latin1 = Buffer.from(
      `<?xml version="1.0" encoding="ISO-8859-1"?>\r\n<!DOCTYPE shop>${SHOP}`,
      'latin1',
    );
    expect((await xqless(['eval', 'string((//name)[1])'], gzipSync(latin1))).out).toBe('Café\n');
    expect((await xqless(['rows', '//item[1]', '-c', 'n=name', '--json'], latin1)).out).toBe(
      '{"rows":[{"n":"Café"}]}\n',
    );
  });

  test.each(['', '{"item": 1}'])('%j on standard input is not a document', async (input) => {
    const { err, code } = await xqless(['rows', '//item', '-c', 'n=.', '-i', '-'], input);
    expect([err, code]).toEqual([expect.stringContaining('not an XML document'), 1]);
  });

  test('standard input can be the query', async () => {
    expect((await xqless(['run', '-', '-i', 'shop.xml'], 'count(//item)')).out).toBe('2\n');
  });

  test('a closed pipe is quiet', async () => {
    const script = 'set -o pipefail; xqless eval "1 to 500000" | head -1';
    const result = await runProgram('bash', ['-c', script], { env: { PATH: installed.path } });
    expect(result).toEqual({ out: '1\n', err: '', code: 0 });
  });

  test('on the disk, file: URIs name files, and a write needs its folder', async () => {
    const query = `let $uri := file:path-to-uri("50% #1.xml") return (
      starts-with($uri, "file:///"), doc($uri) is doc("50%25%20%231.xml"), unparsed-text-available($uri),
      try { file:write("typo/a.txt", 1) } catch file:no-dir { "write" }
    )`;
    expect((await xqless(['eval', query])).out).toBe('true\ntrue\ntrue\nwrite\n');
  });

  test('a file is changed only with --update, and keeps its mode', async () => {
    writeFiles(work, { 'stock.xml': '<a><b/><c/></a>' });
    const stock = join(work, 'stock.xml');
    chmodSync(stock, 0o600);
    const args = ['eval', 'delete node //b', '-i', 'stock.xml'];
    expect(await xqless(args)).toMatchObject({
      err: expect.stringContaining('Add --update'),
      code: 2,
    });
    expect(readFileSync(stock, 'utf8')).toContain('<b/>');
    expect(await xqless([...args, '-u'])).toEqual({ out: '', err: 'Changed stock.xml\n', code: 0 });
    expect(readFileSync(stock, 'utf8')).toContain('<a><c/></a>');
    expect(statSync(stock).mode & 0o777).toBe(0o600);
  });
});

describe('errors', () => {
  test('show the line of the module, with a caret', async () => {
    const { out, err, code } = await xqless(['run', 'reports/share.xq', '-b', 'n=0']);
    expect([out, code]).toEqual(['', 1]);
    expect(err).toMatch(
      /^xqless: lib\.xqm:3:5: \[err:FOAR0001\] .*\n {2}3 \| \t10 idiv \$n \};\n {4}\| \t {3}\^\n {2}at /,
    );
  });

  test('in a column show that column', async () => {
    const { err } = await xqless(['rows', '//item', '-c', 'Sum=1 + $x', '-i', 'shop.xml']);
    expect(err).toContain('  1 | 1 + $x\n    |     ^\n');
  });

  test('without a document say how to give one', async () => {
    expect((await xqless(['eval', '//item'], '')).err).toContain('Give a document with -i FILE.');
  });

  test("cannot steer the terminal with a query's text", async () => {
    expect((await xqless(['eval', 'error((), "&#x9B;2J")'])).err).not.toContain('\u009B');
  });

  test.each([
    [['run', 'none.xq'], 3, 'none.xq does not exist'],
    [['eval', '1', '-i', 'reports'], 2, 'reports is a folder'],
    [['eval', '1', '-i', 'bad.xml'], 1, 'read bad.xml at line 2'],
    [['eval', '1', '--jsno'], 2, 'Did you mean --json?'],
    [['eval', '1', '-b', 'n'], 2, 'name=value'],
    [['eval', '1', '--root', 'none'], 3, 'none is not a folder'],
    [['eval', 'delete node /*/*', '-u', '-i', '../outside.xml'], 2, 'Pass --root'],
    [['eval', 'prof:sleep(50000)', '--timeout', '0.2'], 1, 'xquery:timeout'],
  ])('%j is one line and status %i', async (args, status, words) => {
    const { out, err, code } = await xqless(args);
    expect(err).toContain(words);
    expect([out, code, err.split(/\n(?! {2}at )/).length]).toEqual(['', status, 2]);
  });
});

test('a working folder may have any name, and warnings go to standard error', async () => {
  const cwd = join(folder, 'C# 100%');
  writeFiles(cwd, { 'k/a #1.xml': '<a/>', 'k/a\\b.xml': '' });
  const query = 'count((collection("k"), doc("../outside.xml")))';
  const run = (...flags) =>
    runProgram(process.execPath, [installed.command, 'eval', query, ...flags], { cwd });
  const [plain, typed] = await Promise.all([run(), run('--json')]);
  const err = expect.stringMatching(/^xqless: warning: "k\/a\\\\b\.xml" was left out/);
  expect(plain).toEqual({ out: '2\n', err, code: 0 });
  expect(typed.err).toEqual(err);
});
