import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { rmSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { smoke } from '../../lib/cli/smoke.ts';
import { runningWorkers } from '../support/processes.ts';
import { apiAt, scratchFolder } from '../support/server.ts';

const main = fileURLToPath(new URL('../../lib/cli/main.ts', import.meta.url));
const cwd = scratchFolder();
const server = spawn(process.execPath, [main, 'serve', '--port', '0'], {
  cwd,
  stdio: ['ignore', 'pipe', 'inherit'],
});
let url: string;
let query: string;

beforeAll(async () => {
  for await (const line of createInterface(server.stdout)) {
    [, url, query] = /curl (\S+)\/v1\/eval -d '(.*)'/.exec(line) ?? [];
    if (url) break;
  }
});
afterAll(() => {
  server.kill('SIGKILL');
  rmSync(cwd, { recursive: true });
});

test('the first start stores an example, and prints a query that works', async () => {
  expect((await apiAt(url).post('/v1/eval', query)).text).toContain('<name>Sencha</name>');
  expect((await apiAt(url).post('/v1/invoke/cheap.xq', '')).text).toBe('Assam\nSencha');
});

test('it passes the smoke check', async () => {
  expect((await smoke({ url })).steps.filter((step) => step.error)).toEqual([]);
});

test.runIf(process.platform === 'linux')(
  'a busy worker does not outlive a killed server',
  async () => {
    const endless = apiAt(url).post('/v1/eval', 'count((1 to 100000000000)[string(.) = "x"])');
    const failed = expect(endless).rejects.toThrow('fetch failed');
    await apiAt(url).post('/v1/eval', '1');
    const workers = runningWorkers().filter(({ parent }) => parent === server.pid);
    const running = () =>
      runningWorkers().filter(({ id }) => workers.some((worker) => worker.id === id));
    expect(running()).not.toEqual([]);
    server.kill('SIGKILL');
    await Promise.all([failed, once(server, 'exit')]);
    await vi.waitFor(() => expect(running()).toEqual([]), { timeout: 15_000 });
  },
);
