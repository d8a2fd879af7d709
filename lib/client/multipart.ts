/** Stores a file of any size in parts, of which only a few are in memory at a time. */
import { crc32Of } from '../contract/checksum.ts';
import type { Warning } from '../contract/warnings.ts';
import { XqlessError } from './error.ts';
import { type Cancellable, pause, type Transport } from './transport.ts';

export const PART_BYTES = 16 * 2 ** 20;
const LARGEST_PART_BYTES = 2 ** 30;
/** Then parts double in size, so that 10,000 hold any file without its size being known. */
const PARTS_OF_A_SIZE = 1000;
const PARTS_AT_A_TIME = 3;
/** Each with a new URL, and with the client's own retries. */
const PART_ATTEMPTS = 3;
const PAUSE_MILLISECONDS = 200;
const ABORT_MILLISECONDS = 5000;

export type Chunks = AsyncIterable<Uint8Array>;
export type Parts = AsyncGenerator<Uint8Array, void, undefined>;

export interface MultipartOptions extends Cancellable {
  conditions: Record<string, string>;
  onProgress?: (storedBytes: number) => void;
}

interface SentPart {
  size: number;
  crc32: string;
  etag: string;
}

/** Every part is full but the last. */
export async function* partsOf(content: Uint8Array | Blob | Chunks, partBytes: number): Parts {
  let count = 0;
  const nextSize = (): number =>
    Math.min(partBytes * 2 ** Math.floor(count++ / PARTS_OF_A_SIZE), LARGEST_PART_BYTES);
  if (content instanceof Blob || content instanceof Uint8Array) {
    const size = content instanceof Blob ? content.size : content.length;
    for (let start = 0, end = nextSize(); start < size; start = end, end += nextSize()) {
      yield content instanceof Blob
        ? new Uint8Array(await content.slice(start, end).arrayBuffer())
        : content.subarray(start, end);
    }
    return;
  }
  let [part, used] = [new Uint8Array(nextSize()), 0];
  for await (const chunk of content) {
    if (!(chunk instanceof Uint8Array)) throw new TypeError('A stream must give bytes, not text.');
    for (let at = 0; at < chunk.length;) {
      const piece = chunk.subarray(at, at + part.length - used);
      part.set(piece, used);
      at += piece.length;
      used += piece.length;
      if (used < part.length) continue;
      yield part;
      [part, used] = [new Uint8Array(nextSize()), 0];
    }
  }
  if (used > 0) yield part.subarray(0, used);
}

export async function putInParts(
  transport: Transport,
  path: string,
  parts: Parts,
  { conditions, onProgress, signal }: MultipartOptions,
): Promise<{ etag: string; warnings?: Warning[] }> {
  const step = { method: 'POST', repeatable: true, signal };
  const { upload } = await transport.json<{ upload: string }>({
    ...step,
    path: 'v1/uploads/begin',
    json: { path },
  });
  const failure = new AbortController();
  const whileSound = signal ? AbortSignal.any([signal, failure.signal]) : failure.signal;
  const sent: SentPart[] = [];
  let [count, end, storedBytes] = [0, 0, 0];

  async function work(): Promise<void> {
    for await (const bytes of parts) {
      const place = { upload, number: ++count, start: end };
      end += bytes.length;
      sent[place.number - 1] = await sendPart(transport, place, bytes, whileSound);
      storedBytes += bytes.length;
      onProgress?.(storedBytes);
    }
  }

  try {
    await Promise.all(Array.from({ length: PARTS_AT_A_TIME }, work));
    const json = { upload, parts: sent };
    const call = { ...step, path: 'v1/uploads/complete', json, headers: conditions };
    const { etag, warnings } = await transport.json<{ etag: string; warnings?: Warning[] }>(call);
    return { etag, ...(warnings && { warnings }) };
  } catch (error) {
    failure.abort();
    const abort = {
      path: 'v1/uploads/abort',
      json: { upload },
      signal: AbortSignal.timeout(ABORT_MILLISECONDS),
    };
    // What cannot be discarded now is given up after a day.
    await transport.discard({ ...step, ...abort }).catch(() => {});
    throw error;
  }
}

async function sendPart(
  transport: Transport,
  place: { upload: string; number: number; start: number },
  body: Uint8Array,
  signal: AbortSignal,
): Promise<SentPart> {
  const part = { size: body.length, crc32: await crc32Of(body) };
  const ask = {
    method: 'POST',
    path: 'v1/uploads/part',
    json: { ...place, ...part },
    repeatable: true,
    signal,
  };
  for (let attempt = 1; ; attempt++) {
    const { url, headers } = await transport.json<{ url: string; headers: Record<string, string> }>(
      ask,
    );
    const put = { method: 'PUT', path: new URL(url, transport.base), headers, body, signal };
    let etag: string | null;
    try {
      etag = await transport.send(put, async (response) => {
        await response.arrayBuffer();
        return response.headers.get('etag');
      });
    } catch (error) {
      // S3 also refuses for reasons that pass, such as a URL that has expired or a slow connection.
      const mayPass =
        error instanceof XqlessError && ['xqless:http', 'xqless:expired'].includes(error.code);
      if (!mayPass || attempt === PART_ATTEMPTS) throw error;
      await pause(PAUSE_MILLISECONDS * attempt, signal);
      continue;
    }
    if (etag) return { ...part, etag };
    const detail =
      "The bucket's answer has no ETag. In a browser, its CORS rules must expose that header.";
    throw new XqlessError({ status: 502, code: 'xqless:http', detail });
  }
}
