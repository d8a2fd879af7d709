/** Plain requests. `XqlessClient` would add an idempotency key to each job, and so measure more. */
import type { JobBody, JobResult, RunPage } from '../../lib/contract/jobs.ts';
import type { ServerProcess } from '../drivers/server-process.ts';

async function read<Body>(response: Response): Promise<Body> {
  if (!response.ok) throw new Error(await response.text());
  return (await response.json()) as Body;
}

export async function start({ url }: ServerProcess, body: JobBody): Promise<string> {
  const response = await fetch(`${url}/v1/jobs`, { method: 'POST', body: JSON.stringify(body) });
  return (await read<{ id: string }>(response)).id;
}

export async function result({ url }: ServerProcess, id: string): Promise<JobResult> {
  for (;;) {
    const response = await fetch(`${url}/v1/jobs/${id}/result?wait=25`);
    if (response.status !== 409) return read<JobResult>(response);
    await response.body?.cancel();
  }
}

/** Of the latest run, in epoch milliseconds. */
export async function due({ url }: ServerProcess, id: string): Promise<number> {
  const { runs } = await read<RunPage>(await fetch(`${url}/v1/jobs/${id}/runs`));
  return Date.parse(runs[0].due);
}
