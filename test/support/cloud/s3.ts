import { createHash, randomUUID } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { forward } from './exchange.ts';
import type { Call, Reply } from './exchange.ts';
import { keyNeed } from './iam.ts';
import type { Need } from './iam.ts';
import { presignedFault } from './presigned.ts';
import { arnOf } from './stack.ts';

/** A bucket that the stack did not make, with what its owner has turned on. */
export interface OwnBucket {
  name: string;
  /** The ARN of its default key. */
  kmsKey?: string;
  hasObjectLock?: boolean;
}

export interface S3Options {
  /** The emulator that holds the objects. */
  origin: string;
  ownBucket?: OwnBucket;
  faults: { emptyPages: boolean };
  onDeleted: (bucket: string, object: { key: string; 'version-id': string }) => void;
  onCreated: (bucket: string, object: { key: string; size: number; etag: string }) => void;
}

const ACTIONS = {
  GET: 'GetObject',
  HEAD: 'GetObject',
  PUT: 'PutObject',
  POST: 'PutObject',
  DELETE: 'DeleteObject',
};
const EMPTY_PAGE = 'after-an-empty-page:';

const digest = (algorithm: string) => (body: Buffer) => createHash(algorithm).update(body).digest();
const CHECKSUMS = {
  'content-md5': digest('md5'),
  'x-amz-checksum-sha1': digest('sha1'),
  'x-amz-checksum-sha256': digest('sha256'),
  'x-amz-checksum-crc32': (body: Buffer) =>
    Buffer.from(crc32(body).toString(16).padStart(8, '0'), 'hex'),
};

const xml = (status: number, body: string): Reply => ({
  status,
  headers: { 'content-type': 'application/xml' },
  body,
});
const refusal = (status: number, code: string) =>
  xml(status, `<Error><Code>${code}</Code><Message>${code}</Message></Error>`);

function rangeOf(whole: Reply, { headers }: Call): Reply {
  const [, first, last] = /^bytes=(\d+)-(\d+)$/.exec(String(headers.range)) ?? [];
  if (!first || whole.status !== 200) return whole;
  const body = Buffer.from(whole.body!).subarray(Number(first), Number(last) + 1);
  return { status: 206, headers: { ...whole.headers, 'content-length': `${body.length}` }, body };
}

/** Adds to the emulator what S3 does and it does not. `may` asks IAM about the call's signer. */
export function s3({ origin, ownBucket, faults, onCreated, onDeleted }: S3Options) {
  const turns = new Map<string, Promise<unknown>>();
  /** The answer to a GET of each version. The emulator keeps only the newest. */
  const versions = new Map<string, Reply>();

  /** One change of an object at a time, so that a condition still holds when it is acted on. */
  function inTurn(object: string, change: () => Promise<Reply>) {
    const turn = (turns.get(object) ?? Promise.resolve()).then(change, change);
    turns.set(object, turn);
    return turn;
  }

  async function changeIfMatching(call: Call) {
    const wanted = call.headers['if-match']?.replaceAll('"', '');
    if (wanted === undefined) return forward(origin, call);
    const target = call.target.split('?')[0];
    const { status, headers } = await forward(origin, { method: 'HEAD', target, headers: {} });
    if (status === 404) return refusal(404, 'NoSuchKey');
    const isMatch = wanted === '*' || headers!.etag === `"${wanted}"`;
    return isMatch ? forward(origin, call) : refusal(412, 'PreconditionFailed');
  }

  /** With the fault on, a truncated page without a key comes before each real one. */
  function list(call: Call, { pathname, searchParams: query }: URL) {
    const token = query.get('continuation-token') ?? '';
    if (token.startsWith(EMPTY_PAGE)) {
      query.delete('continuation-token');
      if (token !== EMPTY_PAGE) query.set('continuation-token', token.slice(EMPTY_PAGE.length));
      const target = `${pathname}?${query.toString().replaceAll('+', '%20')}`;
      return forward(origin, { ...call, target });
    }
    if (!faults.emptyPages) return forward(origin, call);
    const next = `<NextContinuationToken>${EMPTY_PAGE}${token}</NextContinuationToken>`;
    const page = `<KeyCount>0</KeyCount><IsTruncated>true</IsTruncated>${next}`;
    return xml(200, `<ListBucketResult>${page}</ListBucketResult>`);
  }

  /** A copy needs what reading its source and writing its target need. */
  async function copy(call: Call, may: (need: Need) => boolean): Promise<Reply> {
    const {
      'x-amz-copy-source': source,
      'x-amz-copy-source-if-match': wanted,
      'x-amz-checksum-algorithm': algorithm,
      ...headers
    } = call.headers;
    const original = await answer(
      { ...call, method: 'GET', target: `/${String(source)}`, headers: {} },
      may,
    );
    if (original.status !== 200) return original;
    if (wanted && wanted !== original.headers!.etag) return refusal(412, 'PreconditionFailed');
    const body = Buffer.from(original.body!);
    headers['content-length'] = `${body.length}`;
    if (algorithm === 'CRC32')
      headers['x-amz-checksum-crc32'] = CHECKSUMS['x-amz-checksum-crc32'](body).toString('base64');
    const reply = await answer({ ...call, headers, body }, may);
    if (reply.status !== 200) return reply;
    return xml(200, `<CopyObjectResult><ETag>${reply.headers!.etag}</ETag></CopyObjectResult>`);
  }

  /** Keeps a new version, and sends its event. */
  function announce(bucket: string, key: string, headers: Call['headers'], body: Buffer) {
    const [id, etag] = [randomUUID(), String(headers.etag)];
    const metadata = Object.entries(headers).filter(([name]) => name.startsWith('x-amz-meta-'));
    const facts = {
      etag,
      'content-length': `${body.length}`,
      'last-modified': new Date().toUTCString(),
    };
    versions.set(`${arnOf('AWS::S3::Bucket', bucket)}/${key} ${id}`, {
      status: 200,
      headers: { ...facts, ...Object.fromEntries(metadata) },
      body,
    });
    const created = { key, size: body.length, etag: etag.replaceAll('"', ''), 'version-id': id };
    onCreated(bucket, created);
  }

  async function answer(call: Call, may: (need: Need) => boolean): Promise<Reply> {
    if (call.headers['x-amz-copy-source']) return copy(call, may);
    const { method, headers, body = Buffer.alloc(0) } = call;
    const url = new URL(call.target, origin);
    const query = url.searchParams;
    const fault = query.has('X-Amz-Signature') && presignedFault(call, query);
    if (fault) return refusal(...fault);
    const [, bucket, ...rest] = url.pathname.split('/');
    const key = decodeURIComponent(rest.join('/'));
    const arn = arnOf('AWS::S3::Bucket', bucket);
    const denied = refusal(403, 'AccessDenied');
    if (!key) {
      const context = { 's3:prefix': query.get('prefix') ?? undefined };
      return may(['s3:ListBucket', arn, context]) ? list(call, url) : denied;
    }

    const object = `${arn}/${key}`;
    const own = bucket === ownBucket?.name ? ownBucket : undefined;
    const version = query.get('versionId');
    const isOfUpload = query.has('uploadId');
    const action = isOfUpload && method === 'DELETE' ? 'AbortMultipartUpload' : ACTIONS[method];
    const needs: Need[] = [[`s3:${action}${version ? 'Version' : ''}`, object]];
    if (headers['if-match']) needs.push(['s3:GetObject', object]);
    const keyAction = {
      GET: 'kms:Decrypt',
      PUT: 'kms:GenerateDataKey',
      POST: 'kms:GenerateDataKey',
    }[method];
    if (own?.kmsKey && keyAction) needs.push(keyNeed(keyAction, own.kmsKey, object));
    if (!needs.every(may)) return denied;

    if (version) {
      const kept = versions.get(`${object} ${version}`) ?? refusal(404, 'NoSuchVersion');
      return method === 'HEAD' ? { ...kept, body: undefined } : rangeOf(kept, call);
    }
    if (isOfUpload && method === 'DELETE') return forward(origin, call);
    if (isOfUpload && method === 'POST') {
      return inTurn(object, async () => {
        const reply = await changeIfMatching(call);
        if (reply.status !== 200) return reply;
        const made = await forward(origin, { method: 'GET', target: url.pathname, headers: {} });
        announce(bucket, key, made.headers!, Buffer.from(made.body!));
        return reply;
      });
    }
    if (method === 'DELETE') {
      const reply = await inTurn(object, () => changeIfMatching(call));
      if (reply.status === 204) onDeleted(bucket, { key, 'version-id': randomUUID() });
      return reply;
    }
    if (method !== 'PUT') {
      const reply = await forward(origin, call);
      // Only who may list the bucket learns that a key is missing.
      return reply.status === 404 && !may(['s3:ListBucket', arn]) ? denied : reply;
    }

    for (const [name, compute] of Object.entries(CHECKSUMS)) {
      const given = headers[name] ?? query.get(name);
      if (given && given !== compute(body).toString('base64')) return refusal(400, 'BadDigest');
    }
    const hasChecksum = Object.keys(CHECKSUMS).some((name) => headers[name]);
    if (own?.hasObjectLock && !hasChecksum) return refusal(400, 'InvalidRequest');
    if (isOfUpload) return forward(origin, call);
    const typed = { ...call, headers: { 'content-type': 'binary/octet-stream', ...headers } };
    const reply = await inTurn(object, () => changeIfMatching(typed));
    if (reply.status !== 200) return reply;
    announce(bucket, key, { ...headers, etag: reply.headers!.etag }, body);
    return reply;
  }

  return answer;
}
