import { expect, test } from 'vitest';
import { StaleNames } from '../../lib/sandbox/worker/stale-names.ts';
import { nameId, names } from '../../lib/xquery/trees.ts';

test('names are forgotten after many tasks have added some, and not for one large vocabulary', () => {
  const atFirst = names.length;
  const stale = new StaleNames();
  for (let name = 0; name < 20_000; name++) nameId('', `word${name}`);
  for (let task = 0; task < 20_000; task++) {
    nameId('', `word${task}`);
    if (stale.havePiledUp()) expect.unreachable();
  }
  let tasks = 0;
  do nameId('', `coined${tasks++}`);
  while (!stale.havePiledUp() && tasks < 20_000);
  expect(tasks).toBe(7999);
  stale.forget();
  expect(names.length).toBeLessThanOrEqual(atFirst);
  expect(stale.havePiledUp()).toBe(false);
});
