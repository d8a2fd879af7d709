/** The worker's end of the pipe. Everything blocks, so that evaluation can be synchronous. */
import { readSync, writeSync } from 'node:fs';
import type { CallInput, CallName, CallOutput } from '../../contract/host-calls.ts';
import type { Permission } from '../../contract/permission.ts';
import { Problem } from '../../contract/problem.ts';
import type { StorageUse } from '../../contract/stats.ts';
import { encodeFrame, FrameDecoder } from '../protocol/frames.ts';
import type { Assignment, HostReply, WorkerMessage } from '../protocol/messages.ts';
import { endWorker } from './memory.ts';

const PIPE = 3;
const chunk = Buffer.allocUnsafe(64 * 1024);
const decoder = new FrameDecoder();
let storage: StorageUse = { requests: 0, bytes: 0 };

export function send(message: WorkerMessage): void {
  for (const part of encodeFrame(message)) {
    for (let written = 0; written < part.length;) written += writeSync(PIPE, part, written);
  }
}

export function receiveAssignment(): Assignment {
  const assignment = receive() as Assignment;
  storage = assignment.storage;
  return assignment;
}

/** What the calls of the current task have cost. */
export function storageUsed(): StorageUse {
  return storage;
}

function receive(): unknown {
  while (decoder.messages.length === 0) {
    const { space } = decoder;
    if (space.length >= chunk.length) decoder.advance(read(space));
    else decoder.push(chunk.subarray(0, read(chunk)));
  }
  return decoder.messages.shift();
}

export function callHost<Name extends CallName>(
  call: Name,
  input: CallInput<Name>,
  permission?: Permission,
): CallOutput<Name> {
  reserveStack(STACK_RESERVE_FRAMES);
  send({ call, input, permission });
  const reply = receive() as HostReply;
  storage = reply.storage;
  if ('problem' in reply) throw new Problem(reply.problem);
  return reply.output as CallOutput<Name>;
}

const STACK_RESERVE_FRAMES = 1000;

/** A query can catch a stack overflow, so one must come before a call, never halfway through. */
function reserveStack(frames: number): number {
  return frames === 0 ? 0 : reserveStack(frames - 1) + 1;
}

function read(into: Buffer): number {
  const count = readSync(PIPE, into, 0, Math.min(into.length, 2 ** 30), null);
  if (count === 0) endWorker('The host has gone.');
  return count;
}
