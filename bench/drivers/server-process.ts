import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { copyFileSync, mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { Agent, type IncomingMessage, request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import type { Settings } from '../settings.ts';

export interface ServerProcess {
  /** Posts to `/v1/eval` over connections that stay open. */
  evaluate(body: object): Promise<{ status: number; text: string }>;
  /** Of the server and all its workers. */
  residentMegabytes(): Promise<number>;
}

async function residentMegabytes(root: number): Promise<number> {
  const { stdout } = await promisify(execFile)('ps', ['-A', '-o', 'pid=,ppid=,rss=']);
  const processes = stdout.split('\n').map((line) => line.trim().split(/\s+/).map(Number));
  const family = processes.filter(([id]) => id === root);
  for (const [member] of family)
    family.push(...processes.filter(([, parent]) => parent === member));
  return family.reduce((sum, [, , kilobytes]) => sum + kilobytes / 1024, 0);
}

interface Setup {
  /** By stored path, the file to store there. */
  files: Record<string, string>;
  environment?: Record<string, string>;
}

/** Runs `work` against a local server in another process. */
export async function withServer<Result>(
  settings: Pick<Settings, 'work'>,
  { files, environment }: Setup,
  work: (server: ServerProcess) => Promise<Result>,
): Promise<Result> {
  const data = mkdtempSync(join(settings.work, 'server-'));
  mkdirSync(join(data, 'files'));
  for (const [path, file] of Object.entries(files)) copyFileSync(file, join(data, 'files', path));
  const child = spawn(process.execPath, [join(import.meta.dirname, 'server.ts'), data], {
    env: { ...process.env, ...environment },
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const closed = once(child, 'close');
  const agent = new Agent({ keepAlive: true });
  try {
    const [greeting]: unknown[] = await Promise.race([once(child.stdout, 'data'), closed]);
    if (!Buffer.isBuffer(greeting)) throw new Error('The server did not start.');
    const url = `${greeting.toString().trim()}/v1/eval`;
    const options = { method: 'POST', agent, headers: { 'content-type': 'application/json' } };
    return await work({
      async evaluate(body) {
        const sent = request(url, options).end(JSON.stringify(body));
        const [response] = (await once(sent, 'response')) as [IncomingMessage];
        return { status: response.statusCode ?? 0, text: await text(response) };
      },
      residentMegabytes: () => residentMegabytes(child.pid ?? NaN),
    });
  } finally {
    agent.destroy();
    child.stdin.end();
    await closed;
    rmSync(data, { recursive: true });
  }
}
