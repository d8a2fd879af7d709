import { fork } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { JobBody, JobResult, RunPage } from '../../lib/contract/jobs.ts';
import type { Memory } from './server.ts';

export interface Subject {
  /** The folder of the stored files. */
  files: string;
  start: (body: JobBody) => Promise<string>;
  result: (id: string) => Promise<JobResult>;
  /** Of the latest run, in epoch milliseconds. */
  due: (id: string) => Promise<number>;
  /** `watch` starts sampling, which slows the server. */
  memory: (message: 'watch' | 'peak') => Promise<Memory>;
}

export async function withFolder<Result>(
  use: (folder: string) => Promise<Result>,
): Promise<Result> {
  const folder = mkdtempSync(join(tmpdir(), 'xqless-bench-'));
  try {
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

/** Runs `measure` against a fresh local server. */
export function withServer<Result>(
  measure: (subject: Subject) => Promise<Result>,
): Promise<Result> {
  return withFolder(async (data) => {
    const child = fork(new URL('server.ts', import.meta.url), [data], {
      execArgv: ['--expose-gc'],
    });
    const [url] = (await once(child, 'message')) as [string];
    try {
      return await measure({
        files: join(data, 'files'),
        async start(body) {
          const response = await fetch(`${url}/v1/jobs`, {
            method: 'POST',
            body: JSON.stringify(body),
          });
          return (await read<{ id: string }>(response)).id;
        },
        async result(id) {
          for (;;) {
            const response = await fetch(`${url}/v1/jobs/${id}/result?wait=25`);
            if (response.status !== 409) return read<JobResult>(response);
            await response.body?.cancel();
          }
        },
        async due(id) {
          const { runs } = await read<RunPage>(await fetch(`${url}/v1/jobs/${id}/runs`));
          return Date.parse(runs[0].due);
        },
        async memory(message) {
          child.send(message);
          return ((await once(child, 'message')) as [Memory])[0];
        },
      });
    } finally {
      child.disconnect();
      await once(child, 'exit');
    }
  });
}

async function read<Body>(response: Response): Promise<Body> {
  if (!response.ok) throw new Error(await response.text());
  return (await response.json()) as Body;
}
