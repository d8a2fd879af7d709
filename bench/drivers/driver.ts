import { type ChildProcessByStdio, spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import type { Readable, Writable } from 'node:stream';
import { WORKER_ENVIRONMENT } from '../../lib/sandbox/host/worker-command.ts';

export function javaCommand(classPath: string, source: string, heapGigabytes = 4): string[] {
  // The collector with the best throughput, a heap that is ready for use, and a deep stack.
  const tuning = [
    '-XX:+UseParallelGC',
    '-Xms2g',
    '-XX:+AlwaysPreTouch',
    `-Xmx${heapGigabytes}g`,
    '-Xss64m',
  ];
  return ['java', ...tuning, '-cp', classPath, source];
}

/** `profile` is the folder for a CPU profile. */
export function nodeCommand(script: string, profile?: string): string[] {
  const profiling = profile === undefined ? [] : ['--cpu-prof', `--cpu-prof-dir=${profile}`];
  return [process.execPath, '--expose-gc', ...profiling, script];
}

/**
 * One engine in a process of its own, which does the timing. A command is a line of fields parted
 * by tabs, and so is its answer: numbers, or `error` and a message.
 */
export class Driver {
  readonly #command: string[];
  #running:
    | { child: ChildProcessByStdio<Writable, Readable, null>; lines: AsyncIterator<string> }
    | undefined;

  constructor(command: string[]) {
    this.#command = command;
  }

  async ask(fields: readonly (string | number)[], limitSeconds = 600): Promise<number[]> {
    if (!this.#running) {
      const [program, ...parameters] = this.#command;
      const child = spawn(program, parameters, {
        env: { ...process.env, ...WORKER_ENVIRONMENT },
        stdio: ['pipe', 'pipe', 'inherit'],
      });
      await once(child, 'spawn');
      this.#running = { child, lines: createInterface(child.stdout)[Symbol.asyncIterator]() };
    }
    const { child, lines } = this.#running;
    const timer = setTimeout(() => child.kill('SIGKILL'), limitSeconds * 1000);
    child.stdin.write(`${fields.join('\t')}\n`);
    const line = await lines.next();
    clearTimeout(timer);
    if (line.done) {
      this.#running = undefined;
      throw new Error(child.killed ? `over ${limitSeconds} s` : 'the process ended');
    }
    const answer = line.value.split('\t');
    if (answer[0] === 'error') throw new Error(answer[1]);
    return answer.map(Number);
  }

  async close(): Promise<void> {
    const child = this.#running?.child;
    this.#running = undefined;
    if (!child) return;
    child.stdin.end();
    await once(child, 'close');
  }
}
