import { execFile, fork } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync } from 'node:fs';
import { Agent, type IncomingMessage, request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { promisify } from 'node:util';
import { withFolder } from '../with-folder.ts';
import type { Launch, Memory } from './server.ts';

export interface ServerProcess {
  url: string;
  pid: number;
  /** The folder of the stored files. */
  files: string;
  /** Posts JSON over connections that stay open. */
  post(route: string, body: object): Promise<{ status: number; text: string }>;
  /** Posts to `/v1/eval`. */
  evaluate(body: object): Promise<{ status: number; text: string }>;
  /** Of the server and all its workers. */
  residentMegabytes(): Promise<number>;
  /** Of the server alone. `watch` starts sampling, which slows it. */
  memory(message: 'watch' | 'peak'): Promise<Memory>;
}

/** Of a process and its descendants. */
export async function residentMegabytes(root: number, { withRoot = true } = {}): Promise<number> {
  const listing = promisify(execFile)('ps', ['-A', '-o', 'pid=,ppid=,rss=']);
  const { stdout } = await listing;
  const processes = stdout.split('\n').map((line) => line.trim().split(/\s+/).map(Number));
  const family = processes.filter(([id]) => id === root);
  for (const [member] of family)
    family.push(...processes.filter(([, parent]) => parent === member));
  const counted = family.filter(([id]) => id !== listing.child.pid && (withRoot || id !== root));
  return counted.reduce((sum, [, , kilobytes]) => sum + kilobytes / 1024, 0);
}

interface Setup extends Launch {
  /** Where its data folder is made. */
  parent?: string;
  /** By stored path, the file or folder to store there. */
  files?: Record<string, string>;
  environment?: Record<string, string>;
}

/** Runs `work` against a fresh local server in another process. */
export function withServer<Result>(
  { parent, files = {}, environment, ...launch }: Setup,
  work: (server: ServerProcess) => Promise<Result>,
): Promise<Result> {
  return withFolder((data) => {
    const folder = join(data, 'files');
    mkdirSync(folder);
    for (const [path, file] of Object.entries(files))
      cpSync(file, join(folder, path), { recursive: true, preserveTimestamps: true });
    return withServerOn(data, environment, work, launch);
  }, parent);
}

/** The same on a data folder that stays. */
export async function withServerOn<Result>(
  data: string,
  environment: Setup['environment'],
  work: (server: ServerProcess) => Promise<Result>,
  launch: Launch = {},
): Promise<Result> {
  const { profile } = launch;
  const profiling = profile ? ['--cpu-prof', `--cpu-prof-dir=${join(profile, 'host')}`] : [];
  const child = fork(new URL('server.ts', import.meta.url), [data, JSON.stringify(launch)], {
    env: { ...process.env, ...environment },
    execArgv: ['--expose-gc', ...profiling],
  });
  const exited = once(child, 'exit');
  const agent = new Agent({ keepAlive: true });
  try {
    const [url]: unknown[] = await Promise.race([once(child, 'message'), exited]);
    if (typeof url !== 'string') throw new Error('The server did not start.');
    const options = { method: 'POST', agent, headers: { 'content-type': 'application/json' } };
    const post: ServerProcess['post'] = async (route, body) => {
      const sent = request(url + route, options).end(JSON.stringify(body));
      const [response] = (await once(sent, 'response')) as [IncomingMessage];
      return { status: response.statusCode ?? 0, text: await text(response) };
    };
    return await work({
      url,
      pid: child.pid ?? NaN,
      files: join(data, 'files'),
      post,
      evaluate: (body) => post('/v1/eval', body),
      residentMegabytes: () => residentMegabytes(child.pid ?? NaN),
      async memory(message) {
        child.send(message);
        return ((await once(child, 'message')) as [Memory])[0];
      },
    });
  } finally {
    agent.destroy();
    if (child.connected) child.disconnect();
    await exited;
  }
}
