import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { zipSync } from 'fflate';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { installInto, runProgram, writeFiles } from '../support/cli.ts';
import { scratchFolder } from '../support/server.ts';

const ORDERS = `<export><order id="1"><zip>01067</zip><total>7.50</total></order>
  <order id="2"><zip>75001</zip><total>n/a</total></order>
  <order id="3"><zip>10115</zip><total>2</total></order></export>`;
const IDS = ['rows', '/export/order', '-c', 'id=@id'];
const TOTALS = ['rows', '/export/order', '-c', 'total=xs:decimal(total)', '-i', 'orders.xml'];

const folder = scratchFolder();
const work = join(folder, 'work');
let installed;

function xqless(args: string[], input?: string | Uint8Array, env?: Record<string, string>) {
  return runProgram(process.execPath, [installed.command, ...args], { cwd: work, input, env });
}

function shell(script: string) {
  const env = { PATH: installed.path };
  return runProgram('bash', ['-c', script], { cwd: work, env });
}

beforeAll(async () => {
  installed = await installInto(folder);
  writeFiles(work, { 'orders.xml': ORDERS, 'orders.xml.gz': gzipSync(ORDERS) });
});
afterAll(() => rmSync(folder, { recursive: true }));

test('a packed file and a packed pipe give the same rows', async () => {
  const zipped = zipSync({ 'orders.xml': Buffer.from(ORDERS) });
  const args = [...IDS, '-m', 'jsonl'];
  const expected = { out: '{"id":"1"}\n{"id":"2"}\n{"id":"3"}\n', err: '', code: 0 };
  expect(await xqless([...args, '-i', 'orders.xml.gz'])).toEqual(expected);
  expect(await xqless(args, zipped)).toEqual(expected);
});

test('a pipe may be longer than a document can be, and than what is kept of it', async () => {
  const order = (id: number) => `<order id="${id}"><note>${'x'.repeat(10_000)}</note></order>`;
  const ids = Array.from({ length: 4000 }, (_, index) => index);
  const input = `<export>${ids.map(order).join('')}</export>`;
  const { out, err } = await xqless(IDS, input, { XQLESS_DOCUMENT_MEGABYTES: '1' });
  expect([out, err]).toEqual([`id\r\n${ids.join('\r\n')}\r\n`, '']);
});

test('an endless pipe ends quietly with its reader', async () => {
  const script = `(echo '<export>'; yes '<order id="12345678901234567890"/>') |
    xqless ${IDS.join(' ')} | head -2; exit "\${PIPESTATUS[1]}"`;
  expect(await shell(script)).toEqual({ out: 'id\r\n12345678901234567890\r\n', err: '', code: 0 });
});

test('inferred columns can be printed, edited and passed back', async () => {
  writeFiles(work, { 'named.xml': ORDERS.replace('<export', '<export xmlns="urn:example"') });
  const rows = ['rows', '/*/*', '-i', 'named.xml'];
  const { out } = await xqless([...rows, '--print-columns']);
  const edited = `${out.replace(/^total=.*\n/m, '')}next=@id\n  + 1\n`;
  const args = [...rows, '--columns', '-', '-m', 'jsonl'];
  const [first] = (await xqless(args, edited)).out.split('\n');
  expect(first).toBe('{"id":1,"zip":"01067","next":2}');
});

test('an inferred list is JSON in a cell of CSV', async () => {
  const lists = '<a><b><c>1</c><c>2</c><d><e>x</e><f/></d><d><e>z</e></d></b><b/></a>';
  expect((await xqless(['rows', '/a/b'], lists)).out).toBe(
    'c,d\r\n"[1,2]","[{""e"":""x"",""f"":null},{""e"":""z"",""f"":null}]"\r\n[],[]\r\n',
  );
});

test('a failed record is named, and leaves the output file as it was', async () => {
  writeFiles(work, { 'kept/totals.csv.gz': 'before' });
  const target = join(work, 'kept/totals.csv.gz');
  const failed = await xqless([...TOTALS, '-o', target]);
  expect(failed.err).toMatch(/^orders.xml: record 2, at byte 68: \[err:FORG0001\]/);
  expect([failed.code, readFileSync(target, 'utf8')]).toEqual([1, 'before']);
  expect(readdirSync(join(work, 'kept'))).toEqual(['totals.csv.gz']);

  const tolerated = await xqless([...TOTALS, '-o', target, '--tolerate', '1']);
  expect([tolerated.code, tolerated.err]).toEqual([0, expect.stringContaining('record 2')]);
  expect(gunzipSync(readFileSync(target)).toString()).toBe('total\r\n7.5\r\n2\r\n');
});

test('rows that cannot be streamed are read in memory, or refused with the reason', async () => {
  const args = ['rows', '/export/order', '-c', 'n=count(preceding-sibling::*)'];
  expect((await xqless([...args, '-m', 'jsonl'], ORDERS)).out).toBe('{"n":0}\n{"n":1}\n{"n":2}\n');
  const limit = { XQLESS_DOCUMENT_MEGABYTES: '0.0001' };
  const refused = await xqless([...args, '-o', 'n.parquet'], ORDERS, limit);
  expect(refused.err).toContain('preceding-sibling');
  expect(readdirSync(work)).not.toContain('n.parquet');
});

test('malformed XML leaves no output file', async () => {
  const { err, code } = await xqless([...IDS, '-o', 'cut.jsonl'], ORDERS.slice(0, -20));
  expect([code, err]).toEqual([1, expect.stringMatching(/standard input.*line 3/is)]);
  expect(readdirSync(work).filter((name) => /cut|^\./.test(name))).toEqual([]);
});

test('--split runs a query for each record', async () => {
  expect(await xqless(['eval', 'zip', '--split', '/export/order'], ORDERS)).toEqual({
    out: '<zip>01067</zip>\n<zip>75001</zip>\n<zip>10115</zip>\n',
    err: '',
    code: 0,
  });
});

test("a path may name one of an archive's entries", async () => {
  const other = Buffer.from('<export><order id="9"/></export>');
  writeFiles(work, { 'two.zip': zipSync({ 'a.xml': other, 'in/b.xml': Buffer.from(ORDERS) }) });
  const input = ['-i', 'two.zip/in/b.xml'];
  expect((await xqless([...IDS, ...input])).out).toBe('id\r\n1\r\n2\r\n3\r\n');
  const unstreamed = ['rows', '/export/order[last()]', '-c', 'id=@id', ...input];
  expect((await xqless(unstreamed)).out).toBe('id\r\n3\r\n');
  expect((await xqless(['eval', 'count(//order)', ...input])).out).toBe('3\n');
  const missing = await xqless([...IDS, '-i', 'two.zip/c.xml']);
  expect([missing.code, missing.err]).toEqual([1, expect.stringContaining('c.xml')]);
});

test('an element whose only meaning is to be there is not turned into null in silence', async () => {
  const input = '<w><p><n>1</n><note/><minor/></p><p><n>2</n><note/></p></w>';
  const { err } = await xqless(['rows', '/w/p', '-m', 'jsonl'], input);
  expect(err).toMatch(/^xqless: warning: <minor> is empty or absent.*exists\(.\/\/\*:minor\)\.\n$/);
});

test('a message names the file as it was typed', async () => {
  const { err } = await xqless(['rows', '/export/none', '-i', 'orders.xml']);
  expect(err).toContain('Nothing in orders.xml matches');
  writeFiles(work, { 'long.xml': `<export>${'<order id="1"/>'.repeat(700_000)}</export>` });
  const unstreamed = ['rows', '//order[last()]', '-i', 'long.xml', '--memory', '16'];
  expect((await xqless(unstreamed)).err).toMatch(/^xqless: long.xml is too large/);
});

test('a file that changes while it is read fails, without advice on overwriting', async () => {
  const order = `<order id="${'1'.repeat(1000)}"/>`;
  writeFiles(work, { 'changing.xml': `<export>${order.repeat(30_000)}</export>` });
  // The full pipe holds the reading up until the file has changed.
  const script = `xqless ${IDS.join(' ')} -i changing.xml |
    (read header; echo >> changing.xml; cat > /dev/null); exit "\${PIPESTATUS[0]}"`;
  const err = 'xqless: changing.xml was changed or deleted while it was being read. Start again.\n';
  expect(await shell(script)).toEqual({ out: '', err, code: 5 });
});

test('a record of too many nodes for the memory is named', async () => {
  writeFiles(work, { 'dense.xml': `<e><r/><r>${'<v/>'.repeat(1_900_000)}</r></e>` });
  const { err } = await xqless(['rows', '/e/r', '-i', 'dense.xml', '--memory', '128']);
  expect(err).toContain('byte offset 7: Record 2 is larger than the limit of');
});
