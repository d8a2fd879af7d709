import { afterAll, expect, test } from 'vitest';
import { ADMIN } from '../../lib/contract/permission.ts';
import { readSettings } from '../../lib/contract/settings.ts';
import { Sandbox } from '../../lib/sandbox/host/sandbox.ts';
import { MemoryFiles } from '../support/memory-files.ts';
import { quietLog } from '../support/server.ts';

/** Notes the paths that are looked up, in a list for each round trip. */
class WatchedFiles extends MemoryFiles {
  trips = [];
  broken = new Set();
  #underWay = 0;

  async stat(path) {
    if (this.#underWay++ === 0) this.trips.push([]);
    this.trips.at(-1).push(path);
    await new Promise(setImmediate);
    this.#underWay--;
    if (this.broken.has(path)) throw new Error('The store is down.');
    return super.stat(path);
  }
}

const files = new WatchedFiles();
const sandbox = new Sandbox({ settings: readSettings({}), log: quietLog, services: { files } });
const put = (path, text) => files.write(path, Buffer.from(text));
afterAll(() => sandbox.close());

async function run(source, bindings = {}, caller = ADMIN) {
  files.trips = [];
  const limits = { timeoutSeconds: 10, memoryMegabytes: 256 };
  const { bytes } = await sandbox.evaluate({ source, bindings, caller, output: {}, ...limits });
  return Buffer.from(bytes).toString();
}

test('a warm module checks its imports and documents in one round trip, and sees each change', async () => {
  const library = (name, value) =>
    put(`${name}.xqm`, `module namespace m = "${name}"; declare variable $m:v := ${value};`);
  for (const name of 'abc') await library(name, 1);
  for (const name of 'xy') await put(`${name}.xml`, '<v>1</v>');
  const imports = ['a', 'b', 'c'].map(
    (name) => `import module namespace ${name} = "${name}" at "${name}.xqm";`,
  );
  await put('main.xq', `${imports.join('')} $a:v + $b:v + $c:v + doc("x.xml") + doc("y.xml")`);
  const main = { uri: 'main.xq' };
  await run(main);
  expect(await run(main)).toBe('5');
  expect(files.trips).toEqual([['main.xq', 'a.xqm', 'b.xqm', 'c.xqm', 'x.xml', 'y.xml']]);
  await library('b', 10);
  await put('y.xml', '<v>100</v>');
  expect(await run(main)).toBe('113');
  await files.delete('x.xml');
  await expect(run(main)).rejects.toThrow('no document');
});

test('a path that comes from a binding is not looked up for the next caller', async () => {
  const query = { query: 'declare variable $path external; string(doc($path))' };
  for (const name of '123') await put(`${name}.xml`, `<v>${name}</v>`);
  for (const name of '12312') await run(query, { path: `${name}.xml` });
  expect(await run(query, { path: '3.xml' })).toBe('3');
  expect(files.trips).toEqual([['3.xml']]);
});

test('a file that was looked up beforehand needs the permission, and fails only a query that reads it', async () => {
  await put('z.xml', '<v>z</v>');
  const query = {
    query: 'declare variable $reads external; if ($reads) then string(doc("z.xml")) else 0',
  };
  for (let round = 0; round < 3; round++) await run(query, { reads: true });
  await expect(run(query, { reads: true }, { ...ADMIN, permission: 'none' })).rejects.toThrow(
    'permission',
  );
  const nested = { query: `xquery:eval('doc("z.xml")', (), map { 'permission': 'none' })` };
  await expect(run(nested)).rejects.toThrow('permission');
  for (let round = 0; round < 3; round++) await run(query, { reads: true });
  files.broken.add('z.xml');
  expect(await run(query, { reads: false })).toBe('0');
  expect(files.trips).toEqual([['z.xml']]);
});
