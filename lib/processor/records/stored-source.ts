import type { FileVersion } from '../../contract/exports.ts';
import type { CallHost } from '../../contract/host-calls.ts';
import { uriOfPath } from '../../contract/paths.ts';
import { hasStatus, Problem } from '../../contract/problem.ts';
import { asBuffer } from '../../xquery/parsing.ts';
import { readDirectory, type ZipEntry } from '../archives/read-zip.ts';
import type { Pieces } from '../archives/streams/pieces.ts';
import { HEAD_BYTES } from '../archives/streams/unpack.ts';
import type { ByteSource } from './seams.ts';
import { UnpackingSource } from './unpacking-source.ts';

const RANGE_BYTES = 4 * 2 ** 20;
/** A stream may be opened for a short look, so its ranges start small and grow. */
const FIRST_RANGE_BYTES = 2 ** 18;

export interface StoredSourceOptions {
  /** In a ZIP or a TAR: one entry, or a folder of documents. Without it, all documents are read. */
  entry?: string;
  rangeBytes?: number;
}

/** One version of a stored file, fetched by range. Nothing is fetched before it is needed. */
export function storedSource(
  { path, etag, size }: FileVersion,
  host: CallHost,
  { entry, rangeBytes = RANGE_BYTES }: StoredSourceOptions = {},
): ByteSource {
  const origin = { code: 'FODC0002', label: uriOfPath(path) };

  function readRange(start: number, length: number, ahead?: boolean): Uint8Array {
    try {
      const bytes = host('readRange', { path, etag, start, length, ahead });
      if (bytes.length === Math.min(length, size - start)) return bytes;
    } catch (error) {
      if (!hasStatus(error, 412)) throw error;
    }
    const detail = `${path} was changed or deleted while it was being read. Start again.`;
    throw new Problem({ status: 412, code: 'xqless:precondition', detail });
  }

  function* raw(from = 0): Pieces<number> {
    let length = Math.min(FIRST_RANGE_BYTES, rangeBytes);
    for (let start = from; start < size;) {
      yield { state: start };
      yield readRange(start, length, length === rangeBytes && start + length < size);
      start += length;
      length = Math.min(4 * length, rangeBytes);
    }
  }

  function read(start: number, length: number): Buffer {
    const pieces: Uint8Array[] = [];
    const end = Math.min(start + length, size);
    for (let at = start; at < end; at += RANGE_BYTES)
      pieces.push(readRange(at, Math.min(RANGE_BYTES, end - at)));
    return pieces.length === 1 ? asBuffer(pieces[0]) : Buffer.concat(pieces);
  }

  let head: Uint8Array | undefined;
  let directory: ZipEntry[] | undefined;
  const file = {
    raw,
    head: () => (head ??= read(0, HEAD_BYTES)),
    zipDirectory: () => (directory ??= readDirectory({ size, read }, origin)),
  };
  return new UnpackingSource(file, origin, entry);
}
