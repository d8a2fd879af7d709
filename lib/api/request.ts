import { gunzipSync } from 'node:zlib';
import type { z } from 'zod';
import type { Caller } from '../contract/permission.ts';
import { badRequest, Problem, tooLarge } from '../contract/problem.ts';
import { describeLimit, type Limits, MEGABYTE, type Settings } from '../contract/settings.ts';
import { decodeText } from '../contract/text.ts';
import { parseJson, validate } from './validation.ts';

export type BodyLimit = 'bodyMegabytes' | 'documentMegabytes';

/** A request whose body has come whole, as on Lambda. */
export interface WholeRequest {
  method: string;
  url: string;
  headers: Pick<Headers, 'get'> & { keys(): Iterable<string> };
  wholeBody: Uint8Array;
  /** Whether a gateway has replaced bytes of the body on the way. */
  garbled?: boolean;
}

export type IncomingRequest = (Request | WholeRequest) & { remoteAddress?: string };

/** Ending a query costs its warm worker, so a short one is left to finish. */
const PATIENCE_MILLISECONDS = 1000;

/** A request that has been routed and authorized. Its readers refuse bad input with a `Problem`. */
export class ApiRequest {
  readonly raw: IncomingRequest;
  /** The decoded values of the route's `{names}`. */
  readonly segments: Record<string, string>;
  readonly caller: Caller;
  readonly settings: Settings;
  /** For an open route that needs a caller only at times. Refuses with 401. */
  readonly authenticate: () => Caller | Promise<Caller>;

  constructor(
    raw: IncomingRequest,
    segments: Record<string, string>,
    caller: Caller,
    settings: Settings,
    authenticate: ApiRequest['authenticate'],
  ) {
    this.raw = raw;
    this.segments = segments;
    this.caller = caller;
    this.settings = settings;
    this.authenticate = authenticate;
  }

  get url(): URL {
    return new URL(this.raw.url);
  }

  get charset(): string | undefined {
    return /;\s*charset="?([^\s";]+)/i.exec(this.header('content-type') ?? '')?.[1].toLowerCase();
  }

  /** Aborted when the caller hangs up, where that can be seen. */
  get hangUp(): AbortSignal | undefined {
    return 'signal' in this.raw ? this.raw.signal : undefined;
  }

  header(name: string): string | undefined {
    return this.raw.headers.get(name) ?? undefined;
  }

  /** The URL's parameters. An empty one counts as absent. */
  parameters<T>(schema: z.ZodType<T>): T {
    const given = [...this.url.searchParams].filter(([, value]) => value !== '');
    return validate(schema, Object.fromEntries(given), 'URL parameter');
  }

  async json<T>(schema: z.ZodType<T>, unpackedLimit?: keyof Limits): Promise<T> {
    return validate(schema, parseJson(await this.text(unpackedLimit), this.settings));
  }

  async text(unpackedLimit: keyof Limits = 'bodyMegabytes'): Promise<string> {
    const coding = this.header('content-encoding')?.toLowerCase() ?? 'identity';
    if (coding !== 'identity' && coding !== 'gzip') {
      throw badRequest(
        `The Content-Encoding ${JSON.stringify(coding)} is not supported. Use gzip.`,
      );
    }
    const bytes = await this.bytes();
    const plain = coding === 'gzip' ? unpack(bytes, this.settings, unpackedLimit) : bytes;
    return decodeText(plain, 'The body', this.charset);
  }

  /** Runs `work` with a signal that is aborted if the caller hangs up on a slow request. */
  async whileAwaited<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const controller = new AbortController();
    const abort = (): void => controller.abort(badRequest('The caller has hung up.'));
    const timer = setTimeout(() => {
      if (this.hangUp?.aborted) abort();
      else this.hangUp?.addEventListener('abort', abort);
    }, PATIENCE_MILLISECONDS);
    try {
      return await work(controller.signal);
    } finally {
      clearTimeout(timer);
    }
  }

  async bytes(limit: BodyLimit = 'bodyMegabytes'): Promise<Uint8Array> {
    const bytes = await this.bytesUpTo(this.settings[limit] * MEGABYTE);
    if (bytes) return bytes;
    const route = limit === 'bodyMegabytes' ? '/v1/uploads' : '/v1/uploads/begin';
    const advice = `Store large files through ${route}.`;
    throw tooLarge(`The body is over ${describeLimit(this.settings, limit)}. ${advice}`);
  }

  /** Undefined if the body is longer. */
  async bytesUpTo(maxBytes: number): Promise<Uint8Array | undefined> {
    if ('garbled' in this.raw && this.raw.garbled) throw garbledBody(this.header('content-type'));
    const declared = this.header('content-length');
    let bytes: Uint8Array | undefined;
    try {
      if ('wholeBody' in this.raw) bytes = this.raw.wholeBody;
      else if (declared === undefined) bytes = await readUpTo(this.raw.body, maxBytes);
      else if (Number(declared) <= maxBytes) bytes = await readExactly(this.raw, Number(declared));
    } catch {
      throw badRequest('The body was cut short.');
    }
    return bytes && bytes.length <= maxBytes ? bytes : undefined;
  }
}

function garbledBody(contentType = ''): Problem {
  const detail = `The body is not UTF-8, and API Gateway garbles such a body of the type ${JSON.stringify(contentType)}. Send the same bytes with "Content-Type: application/octet-stream", adding "; charset=…" if they do not declare their encoding.`;
  return new Problem({ status: 400, code: 'xqless:encoding', detail });
}

/** `arrayBuffer` is the quickest way to a small body, but holds a large one three times over. */
async function readExactly(request: Request, length: number): Promise<Uint8Array> {
  if (length <= MEGABYTE) return new Uint8Array(await request.arrayBuffer());
  const bytes = new Uint8Array(length);
  let filled = 0;
  for await (const chunk of (request.body ?? []) as AsyncIterable<Uint8Array>) {
    bytes.set(chunk, filled);
    filled += chunk.length;
  }
  if (filled < length) throw new RangeError('The body is shorter than its Content-Length.');
  return bytes;
}

function unpack(bytes: Uint8Array, settings: Settings, limit: keyof Limits): Uint8Array {
  try {
    return gunzipSync(bytes, { maxOutputLength: Math.ceil(settings[limit] * MEGABYTE) });
  } catch (error) {
    if (!(error instanceof RangeError))
      throw badRequest('The body is not gzip data, or is cut short.');
    throw tooLarge(`The unpacked body is over ${describeLimit(settings, limit)}.`);
  }
}

async function readUpTo(
  body: ReadableStream<Uint8Array> | null,
  maxBytes: number,
): Promise<Uint8Array | undefined> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  // Cancelling would close the socket before the refusal is sent.
  for await (const chunk of body?.values({ preventCancel: true }) ?? []) {
    size += chunk.length;
    if (size > maxBytes) return undefined;
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}
