import { spawn } from 'node:child_process';
import type { ChildProcess } from 'node:child_process';
import type { Socket } from 'node:net';
import { constants, setPriority } from 'node:os';
import type { Settings } from '../../contract/settings.ts';
import { encodeFrame, FrameDecoder } from '../protocol/frames.ts';
import {
  type Assignment,
  type HostReply,
  OUT_OF_MEMORY,
  type WorkerMessage,
} from '../protocol/messages.ts';
import { workerCommand, workerEnvironment } from './worker-command.ts';

/** A worker's end, as its host sees it. */
export class WorkerEnded extends Error {
  readonly outOfMemory: boolean;

  constructor(how: string, errorOutput: string) {
    super(`A worker ended (${how}). ${errorOutput}`);
    this.outOfMemory = new RegExp(`${OUT_OF_MEMORY}|invalid (array|table|size)`, 'i').test(
      errorOutput,
    );
  }
}

/** A child process without the host's environment, which can read its own code and no other file. */
export class WorkerProcess {
  readonly #child: ChildProcess;
  readonly #pipe: Socket;
  readonly #decoder = new FrameDecoder();
  #waiting?: { resolve(message: WorkerMessage): void; reject(error: unknown): void };
  #endReason?: unknown;
  readonly exited: Promise<void>;

  constructor(codeFolder: string, settings: Settings) {
    this.#child = spawn(...workerCommand(codeFolder, settings), {
      cwd: codeFolder,
      env: workerEnvironment(),
      stdio: ['pipe', 'ignore', 'pipe', 'pipe'],
      windowsHide: true,
    });
    this.#pipe = this.#child.stdio[3] as Socket;
    this.#pipe.on('data', (chunk: Buffer) => this.#onData(chunk));
    // A broken pipe is followed by "close", which knows the cause.
    this.#pipe.on('error', () => undefined);

    let errorOutput = '';
    this.#child.stderr?.on('data', (chunk: Buffer) => {
      if (errorOutput.length < 4000) errorOutput += chunk.toString();
    });
    this.#child.on('error', (error) => this.end(error));
    this.exited = new Promise((resolve) => {
      this.#child.on('close', (code, signal) => {
        this.end(new WorkerEnded(signal ?? `status ${code}`, errorOutput));
        resolve();
      });
    });
  }

  get processId(): number | undefined {
    return this.#child.pid;
  }

  get isAlive(): boolean {
    return this.#endReason === undefined;
  }

  /** Threads inherit the priority, so this must come before the worker is ready. */
  lowerPriority(): void {
    try {
      if (this.#child.pid) setPriority(this.#child.pid, constants.priority.PRIORITY_BELOW_NORMAL);
    } catch {
      // The host already runs at a lower priority.
    }
  }

  send(message: Assignment | HostReply): void {
    for (const part of encodeFrame(message)) this.#pipe.write(part);
  }

  /** Rejects with the reason for the worker's end, if that comes first. */
  receive(): Promise<WorkerMessage> {
    return new Promise((resolve, reject) => {
      this.#waiting = { resolve, reject };
      this.#deliver();
    });
  }

  /** Rejects as `receive` does if the worker is ended before `work` is done. It must be idle. */
  unlessEnded<Result>(work: Promise<Result>): Promise<Result> {
    return Promise.race([work, this.receive() as Promise<never>]);
  }

  end(reason: unknown = new Error('The worker was retired.')): void {
    this.#endReason ??= reason;
    this.#child.kill('SIGKILL');
    this.#deliver();
  }

  #onData(chunk: Buffer): void {
    try {
      this.#decoder.push(chunk);
      this.#deliver();
    } catch (error) {
      this.end(error);
    }
  }

  #deliver(): void {
    const waiting = this.#waiting;
    if (!waiting) return;
    if (!this.isAlive) waiting.reject(this.#endReason);
    else if (this.#decoder.messages.length === 0) return;
    else waiting.resolve(this.#decoder.messages.shift() as WorkerMessage);
    this.#waiting = undefined;
  }
}
