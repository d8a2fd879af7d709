import type { IncomingMessage } from 'node:http';
import { CHECKSUM_HEADER } from '../../contract/checksum.ts';
import { isMissingKey } from '../s3-errors.ts';
import { WRITE_ID } from '../s3-objects.ts';
import type {
  Listing,
  ListRequest,
  ObjectBody,
  ObjectHead,
  ObjectRequest,
  S3Reads,
} from '../s3-reads.ts';
import { accessFrom } from './access.ts';
import { Connection, type Question } from './connection.ts';
import { parseListing } from './listing.ts';

/**
 * Reads without the SDK's client, which takes longer to load than all the rest of a function. It
 * understands only success and a missing key. At anything else it hands that request and all later
 * ones to the client, so retries, redirects, clock skew and errors are dealt with in one place.
 */
export function directReads(
  environment: NodeJS.ProcessEnv,
  loadSdk: () => Promise<S3Reads>,
): S3Reads {
  let access = accessFrom(environment);
  let connection: Connection | undefined;

  async function ask<Answer>(
    bucket: string,
    question: Question,
    understand: (response: IncomingMessage) => Answer | Promise<Answer>,
    askSdk: (sdk: S3Reads) => Promise<Answer>,
  ): Promise<Answer> {
    const address = access?.addressOf(bucket);
    if (access && address) {
      connection ??= new Connection(access);
      let response: IncomingMessage | undefined;
      try {
        response = await connection.send(address, question);
        return await understand(response);
      } catch (error) {
        if (isMissingKey(error)) throw error;
        response?.destroy();
        access = undefined;
      }
    }
    return askSdk(await loadSdk());
  }

  return {
    head: (request) =>
      ask(request.Bucket, aboutObject('HEAD', request), readHead, (sdk) => sdk.head(request)),
    get: (request) =>
      ask(request.Bucket, aboutObject('GET', request), readBody, (sdk) => sdk.get(request)),
    list: (request) =>
      ask(request.Bucket, aboutKeys(request), readListing, (sdk) => sdk.list(request)),
  };
}

function aboutObject(method: Question['method'], request: ObjectRequest): Question {
  const headers = {
    range: request.Range,
    'if-match': request.IfMatch || undefined,
    'x-amz-checksum-mode': method === 'GET' ? 'ENABLED' : undefined,
  };
  return { method, key: request.Key, query: { versionId: request.VersionId }, headers };
}

function aboutKeys(request: ListRequest): Question {
  const query = {
    'list-type': '2',
    prefix: request.Prefix,
    'start-after': request.StartAfter,
    'continuation-token': request.ContinuationToken,
    'max-keys': request.MaxKeys?.toString(),
  };
  return { method: 'GET', query };
}

function missingKey(): Error {
  return Object.assign(new Error('The key does not exist.'), {
    name: 'NoSuchKey',
    $metadata: { httpStatusCode: 404 },
  });
}

function checkSuccess({ statusCode }: IncomingMessage): void {
  if (statusCode !== 200 && statusCode !== 206) throw new Error(`S3 answered ${statusCode}.`);
}

async function textOf(response: IncomingMessage): Promise<string> {
  let text = '';
  for await (const chunk of response.setEncoding('utf8') as AsyncIterable<string>) text += chunk;
  return text;
}

function describe(response: IncomingMessage): ObjectHead {
  checkSuccess(response);
  const { etag, 'content-length': length, 'last-modified': modified } = response.headers;
  if (length === undefined) throw new Error('S3 gave no length.');
  const writeId = response.headers[`x-amz-meta-${WRITE_ID}`];
  return {
    ContentLength: Number(length),
    ETag: etag,
    LastModified: modified === undefined ? undefined : new Date(modified),
    Metadata: typeof writeId === 'string' ? { [WRITE_ID]: writeId } : {},
  };
}

function readHead(response: IncomingMessage): ObjectHead {
  response.resume();
  if (response.statusCode === 404) throw missingKey();
  return describe(response);
}

async function readBody(response: IncomingMessage): Promise<ObjectBody> {
  if (response.statusCode === 404 && (await textOf(response)).includes('<Code>NoSuchKey</Code>'))
    throw missingKey();
  return { ...describe(response), Body: response as ObjectBody['Body'], crc32: crc32Of(response) };
}

function crc32Of({ headers }: IncomingMessage): string | undefined {
  // The checksum of an upload in parts ends in their number, and is not that of the bytes.
  const checksums = Object.keys(headers).filter(
    (name) => /^x-amz-checksum-(?!type$)/.test(name) && !/-\d+$/.test(String(headers[name])),
  );
  if (checksums.length === 0) return undefined;
  if (checksums.includes(CHECKSUM_HEADER)) return String(headers[CHECKSUM_HEADER]);
  throw new Error('Only the SDK can verify this kind of checksum.');
}

async function readListing(response: IncomingMessage): Promise<Listing> {
  checkSuccess(response);
  return parseListing(await textOf(response));
}
