import { CHECKSUM_HEADER, crc32Of } from '../contract/checksum.ts';
import { ENCODING_DECLARATION } from '../contract/text.ts';
import { mergeWarnings, type Warning } from '../contract/warnings.ts';
import { download } from './download.ts';
import { hasStatus } from './error.ts';
import { isXmlNode, type XmlNode } from './inputs.ts';
import { type Chunks, PART_BYTES, type Parts, partsOf, putInParts } from './multipart.ts';
import { type Cancellable, type OnWarning, pathParameter, type Transport } from './transport.ts';

export interface FileEntry {
  path: string;
  size: number;
  etag: string;
  /** ISO 8601. */
  modified: string;
}

export interface FileContent {
  bytes: Uint8Array;
  etag: string;
}

export interface WriteOptions extends Cancellable {
  /** Write only if the file still has this ETag. Otherwise the error's status is 412. */
  ifMatch?: string;
  /** `*`: write only if there is no such file yet. */
  ifNoneMatch?: '*';
}

export interface PutOptions extends WriteOptions {
  /** A larger file is sent in parts of this size. Default: 16 MiB. S3 takes no less than 5 MiB. */
  partBytes?: number;
  /** Hears how many bytes have arrived, after each part. */
  onProgress?: (storedBytes: number) => void;
}

interface Stored {
  etag: string;
  warnings?: Warning[];
}

export interface UploadOptions extends Cancellable {
  /** The file's CRC-32 in base64, which the PUT must repeat as `x-amz-checksum-crc32`. */
  crc32?: string;
}

const ROUTE = 'v1/files';

/** What fits into a request on AWS. Anything larger goes straight to the bucket. */
const DIRECT_UPLOAD_BYTES = 4_000_000;

function etagOf(response: Response): string {
  return (response.headers.get('etag') ?? '').replace(/^W\//, '').replaceAll('"', '');
}

function conditionHeaders({ ifMatch, ifNoneMatch }: WriteOptions): Record<string, string> {
  return {
    ...(ifMatch && { 'if-match': ifMatch === '*' ? ifMatch : `"${ifMatch}"` }),
    ...(ifNoneMatch && { 'if-none-match': ifNoneMatch }),
  };
}

export function toBody(content: string | Uint8Array | Blob | XmlNode): Uint8Array | Blob {
  if (typeof content !== 'string' && !isXmlNode(content)) return content;
  // Text is stored as UTF-8, whatever encoding it declared when it was read.
  const text = content
    .toString()
    .replace(ENCODING_DECLARATION, (found, name: string) =>
      /^utf-8$/i.test(name) ? found : `${found.slice(0, -name.length - 1)}UTF-8${found.at(-1)}`,
    );
  return new TextEncoder().encode(text);
}

function sizeOf(body: Uint8Array | Blob): number {
  return body instanceof Blob ? body.size : body.length;
}

async function* startingWith(first: Uint8Array, rest: Parts): Parts {
  yield first;
  yield* rest;
}

export class Files {
  readonly #transport: Transport;

  constructor(transport: Transport) {
    this.#transport = transport;
  }

  /** Every file whose path starts with `prefix`, in path order. Pages are fetched as needed. */
  list(
    prefix = '',
    { after, signal, onWarning }: { after?: string; onWarning?: OnWarning } & Cancellable = {},
  ): AsyncGenerator<FileEntry, void, undefined> {
    const parameters = { prefix, after };
    const call = { method: 'GET', path: ROUTE, parameters, signal, onWarning };
    return this.#transport.pages('files', call);
  }

  async get(path: string, { signal }: Cancellable = {}): Promise<FileContent> {
    const call = { method: 'GET', path: ROUTE, parameters: pathParameter(path), signal };
    return this.#transport.send(call, async (response) => ({
      bytes: new Uint8Array(await response.arrayBuffer()),
      etag: etagOf(response),
    }));
  }

  /** A file of any size, piece by piece. */
  stream(path: string, { signal }: Cancellable = {}): AsyncGenerator<Uint8Array, void, undefined> {
    const call = { method: 'GET', path: ROUTE, parameters: pathParameter(path), signal };
    return download(this.#transport, path, call);
  }

  /** Stores a file of any size. A stream, or a `Blob` as from `fs.openAsBlob`, is never held whole. */
  async put(
    path: string,
    content: string | Uint8Array | Blob | XmlNode | Chunks,
    options: PutOptions = {},
  ): Promise<Stored> {
    const { signal, onProgress, partBytes = PART_BYTES } = options;
    if (!Number.isInteger(partBytes) || partBytes < 1)
      throw new RangeError(`partBytes must be a positive whole number, not ${partBytes}.`);
    const conditions = conditionHeaders(options);
    const { path: checked } = pathParameter(path);
    const inParts = (parts: Parts): Promise<Stored> =>
      putInParts(this.#transport, checked, parts, { conditions, onProgress, signal });
    let body: Uint8Array | Blob;
    if (typeof content === 'object' && Symbol.asyncIterator in content) {
      const parts = partsOf(content, partBytes);
      body = (await parts.next()).value ?? new Uint8Array();
      if (body.length === partBytes) return inParts(startingWith(body, parts));
    } else {
      body = toBody(content);
    }
    const size = sizeOf(body);
    // A URL for a whole file cannot carry a condition.
    const needsParts = size > DIRECT_UPLOAD_BYTES && Object.keys(conditions).length > 0;
    if (size > partBytes || needsParts) return inParts(partsOf(body, partBytes));
    try {
      const stored = await this.#putWhole(path, body, options);
      onProgress?.(size);
      return stored;
    } catch (error) {
      // The server's limits may be lower than usual, and do not apply to parts.
      if (!hasStatus(error, 413) || size === 0) throw error;
      return inParts(partsOf(body, partBytes));
    }
  }

  async #putWhole(path: string, body: Uint8Array | Blob, options: WriteOptions): Promise<Stored> {
    const { signal } = options;
    const route = { path: ROUTE, parameters: pathParameter(path) };
    const conditions = conditionHeaders(options);
    const isConditional = Object.keys(conditions).length > 0;
    const isLarge = sizeOf(body) > DIRECT_UPLOAD_BYTES;
    const crc32 = isLarge ? await crc32Of(body) : undefined;
    const upload = crc32 ? await this.#beginUpload(path, { signal, crc32 }) : undefined;
    const call = {
      method: 'PUT',
      ...(upload ? { path: upload.url } : route),
      headers: {
        'content-type': 'application/octet-stream',
        ...(crc32 ? { [CHECKSUM_HEADER]: crc32 } : conditions),
      },
      body,
      signal,
      // After a lost answer, a second try would take our own write for a conflict.
      repeatable: !isConditional,
    };
    const { etag, warnings: own } = await this.#transport.send(call, async (response) => ({
      warnings: warningsIn(await response.text()),
      etag: etagOf(response),
    }));
    this.#transport.tell(call, own);
    const warnings = mergeWarnings(upload?.warnings, own);
    return { etag, ...(warnings && { warnings }) };
  }

  /** A short-lived address to which anyone can PUT this one file, without a token. */
  async uploadUrl(path: string, options: UploadOptions = {}): Promise<URL> {
    return (await this.#beginUpload(path, options)).url;
  }

  async #beginUpload(
    path: string,
    { signal, crc32 }: UploadOptions,
  ): Promise<{ url: URL; warnings?: Warning[] }> {
    const call = {
      method: 'POST',
      path: 'v1/uploads',
      json: { path, crc32 },
      repeatable: true,
      signal,
    };
    const { url, warnings } = await this.#transport.json<{ url: string; warnings?: Warning[] }>(
      call,
    );
    return { url: new URL(url, this.#transport.base), warnings };
  }

  async delete(path: string, options: Omit<WriteOptions, 'ifNoneMatch'> = {}): Promise<void> {
    await this.#transport.discard({
      method: 'DELETE',
      path: ROUTE,
      parameters: pathParameter(path),
      headers: conditionHeaders(options),
      signal: options.signal,
    });
  }
}

/** The server answers a PUT with JSON, and a bucket with nothing. */
function warningsIn(answer: string): Warning[] | undefined {
  return answer.startsWith('{')
    ? (JSON.parse(answer) as { warnings?: Warning[] }).warnings
    : undefined;
}
