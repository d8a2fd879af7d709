import type { FileVersion } from '../../contract/exports.ts';
import type { CallHost } from '../../contract/host-calls.ts';
import type { ByteSource } from './seams.ts';
import { streamSource } from './stream-source.ts';

const PIECE_BYTES = 2 ** 20;

/** A pipe of the host's, which keeps its start for as long as a sample needs it. */
export function pipedSource({ path, etag }: FileVersion, host: CallHost): ByteSource {
  let start = 0;
  const read = (): Uint8Array | undefined => {
    const piece = host('readRange', { path, etag, start, length: PIECE_BYTES, ahead: true });
    start += piece.length;
    return piece.length > 0 ? piece : undefined;
  };
  return streamSource(read, path.slice(path.lastIndexOf('/') + 1));
}
