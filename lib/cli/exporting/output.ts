/** Where the command line puts an export. */
import { randomUUID } from 'node:crypto';
import { open, realpath, rename, rm, stat } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { untilInterrupted } from '../query/interrupt.ts';
import { write } from '../terminal.ts';

export type Append = (bytes: Uint8Array) => Promise<void>;
type Produce = (append: Append, signal?: AbortSignal) => Promise<void>;

async function writeInto(file: string, produce: Produce, signal?: AbortSignal): Promise<void> {
  const handle = await open(file, 'w');
  try {
    await produce((bytes) => handle.writeFile(bytes), signal);
  } finally {
    await handle.close();
  }
}

/** Without a file, to standard output. A file appears once `produce` has succeeded, and not before. */
export async function withOutput(file: string | undefined, produce: Produce): Promise<void> {
  if (file === undefined) return produce(write);
  const existing = await stat(file).catch(() => undefined);
  // A device or a named pipe must not be replaced.
  if (existing && !existing.isFile()) return writeInto(file, produce);
  const final = existing ? await realpath(file) : file;
  const draft = join(await realpath(dirname(final)), `.xqless-${randomUUID()}`);
  await untilInterrupted(async (signal) => {
    try {
      await (await open(draft, 'wx', existing?.mode)).close();
      await writeInto(draft, produce, signal);
      await rename(draft, final);
    } finally {
      await rm(draft, { force: true });
    }
  });
}
