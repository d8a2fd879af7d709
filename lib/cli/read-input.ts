import { createReadStream } from 'node:fs';
import { readFile, stat } from 'node:fs/promises';
import { sep } from 'node:path';
import { gunzipSync } from 'node:zlib';
import type { SimpleItem } from '../contract/items.ts';
import { waysIntoArchives } from '../contract/paths.ts';
import { DEFAULT_LIMITS, MEGABYTE } from '../contract/settings.ts';
import { decodeText } from '../contract/text.ts';
import { EXIT, Failure } from './failure.ts';
import { PipedInput } from './piped-input.ts';

export const STANDARD_INPUT = '-';

/** A pipe can be read only once. */
const pipes = new Map<string, PipedInput>();
const texts = new Map<string, string>();

export function nameOf(file: string): string {
  return file === STANDARD_INPUT ? 'Standard input' : file;
}

/** Whether something was piped in that has not been read yet. */
export async function hasStandardInput(): Promise<boolean> {
  if (pipes.has(STANDARD_INPUT) || process.stdin.isTTY) return false;
  return pipeOf(STANDARD_INPUT).isLongerThan(0);
}

/** For reading a file in pieces that may be standard input or a named pipe. */
export function pipeOf(file: string): PipedInput {
  if (!pipes.has(file))
    pipes.set(
      file,
      new PipedInput(file === STANDARD_INPUT ? process.stdin : createReadStream(file)),
    );
  return pipes.get(file)!;
}

/** The archive on the disk that a path leads into, and the entry in it. */
export async function entryAt(
  file: string,
): Promise<{ archive: string; entry: string } | undefined> {
  for (const way of waysIntoArchives(file.replaceAll(sep, '/')))
    if ((await stat(way.archive).catch(() => undefined))?.isFile()) return way;
  return undefined;
}

export async function isLongerThan(file: string, length: number): Promise<boolean> {
  const info = file === STANDARD_INPUT ? undefined : await stat(file);
  if (info?.isFile() || info?.isDirectory()) return info.size > length;
  return pipeOf(file).isLongerThan(length);
}

export function closePipes(): void {
  for (const pipe of pipes.values()) pipe.close();
}

export async function readInput(file: string): Promise<Uint8Array> {
  if (file === STANDARD_INPUT || pipes.has(file)) return pipeOf(file).range(0, Infinity);
  try {
    return await readFile(file);
  } catch (error) {
    // Node leaves the path out when it is a folder's.
    throw Object.assign(error as Error, { path: file });
  }
}

/** A query's text. It is kept, since the file may be a named pipe. */
export async function readText(file: string): Promise<string> {
  if (!texts.has(file)) texts.set(file, decodeText(await readInput(file), nameOf(file)));
  return texts.get(file)!;
}

function unpack(bytes: Uint8Array, file: string): Uint8Array {
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    return gunzipSync(bytes, { maxOutputLength: DEFAULT_LIMITS.documentMegabytes * MEGABYTE });
  } catch (error) {
    throw new Failure(
      EXIT.failed,
      `${nameOf(file)} cannot be unpacked: ${(error as Error).message}.`,
    );
  }
}

/** An XML file as an item, for where its bytes cannot be passed on as they are. */
export async function readDocument(file: string): Promise<SimpleItem> {
  const value = decodeText(unpack(await readInput(file), file), nameOf(file));
  // An item may be a document of text alone, or of nothing, which no XML file is.
  if (!/^\s*</.test(value)) {
    const fault = value.trim() === '' ? 'is empty' : 'does not start with "<"';
    throw new Failure(EXIT.failed, `${nameOf(file)} ${fault}, so it is not an XML document.`);
  }
  return { type: 'document-node()', value };
}
