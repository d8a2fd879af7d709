import { fork } from 'node:child_process';
import type { ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { REGION } from './stack.ts';
import type { Resources } from './stack.ts';

/** Runs the synthesized bundles, one invocation to a process at a time, as Lambda does. */
export function startLambda(resources: Resources, endpoint: string) {
  const functions = new Map(resources('Lambda::Function').map((each) => [each.name, each]));
  const idle = new Map([...functions.keys()].map((name) => [name, [] as ChildProcess[]]));
  const all: ChildProcess[] = [];
  const output: string[] = [];

  function start({ codeFolder, Handler, Role, Environment, MemorySize, name }) {
    const child = fork(new URL('runtime.mjs', import.meta.url), [Handler], {
      cwd: codeFolder,
      execArgv: [],
      silent: true,
      env: {
        ...Environment.Variables,
        // So that no settings of the machine's user apply.
        HOME: import.meta.dirname,
        AWS_REGION: REGION,
        AWS_LAMBDA_FUNCTION_NAME: name,
        AWS_LAMBDA_FUNCTION_MEMORY_SIZE: String(MemorySize),
        // The access key tells the endpoint whose policy applies.
        AWS_ACCESS_KEY_ID: Role,
        AWS_SECRET_ACCESS_KEY: 'dummy',
        AWS_ENDPOINT_URL: endpoint,
      },
    });
    for (const stream of [child.stdout!, child.stderr!]) {
      stream.on('data', (chunk) => output.push(String(chunk)));
    }
    all.push(child);
    return child;
  }

  return {
    logs: () => output.join(''),
    invoke: async (name: string, event: unknown) => {
      const definition = functions.get(name);
      const child = idle.get(name)!.pop() ?? start(definition);
      const reply = await new Promise<{ result?; error?: string }>((resolve) => {
        const ended = () => resolve({ error: `${name} ended: ${output.slice(-3).join('')}` });
        child.once('exit', ended).once('message', (message: object) => {
          child.off('exit', ended);
          idle.get(name)!.push(child);
          resolve(message);
        });
        child.send({ event, deadline: Date.now() + definition.Timeout * 1000 });
      });
      if (reply.error) throw new Error(reply.error);
      return reply.result;
    },
    close: () =>
      Promise.all(all.filter((child) => child.kill()).map((child) => once(child, 'exit'))),
  };
}

export type Invoke = ReturnType<typeof startLambda>['invoke'];
