import { once } from 'node:events';
import { mkdirSync, rmSync } from 'node:fs';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { GetObjectCommand } from '@aws-sdk/client-s3';
import { getSignedUrl } from '@aws-sdk/s3-request-presigner';
import { Sha256 } from '@smithy/core/checksum';
import { SignatureV4 } from '@smithy/signature-v4';
import { afterAll, beforeAll, expect, test, vi } from 'vitest';
import { accessFrom } from '../../lib/storage/s3-direct/access.ts';
import { directReads } from '../../lib/storage/s3-direct/reads.ts';
import { S3_TIMEOUTS } from '../../lib/storage/s3-objects.ts';
import { S3Reader } from '../../lib/storage/s3-reader.ts';
import { createS3Client, sdkReads } from '../../lib/storage/s3-store.ts';
import { checksumOf } from '../../lib/storage/uploads.ts';
import { credentials, plainEnvironment } from '../support/fauxqs.ts';
import { scratchFolder } from '../support/server.ts';

type Reply = (response: ServerResponse) => void;

const BODY = Buffer.from('<a/>');
const file =
  (headers = {}): Reply =>
  (response) =>
    response.writeHead(200, { etag: '"e"', 'content-length': 4, ...headers }).end(BODY);
const refusal =
  (status: number, code: string): Reply =>
  (response) =>
    response.writeHead(status).end(`<Error><Code>${code}</Code></Error>`);
const listing =
  (key: string): Reply =>
  (response) =>
    response.end(
      `<?xml version="1.0"?>\n<ListBucketResult><IsTruncated>false</IsTruncated><Contents><Key>${key}</Key>` +
        '<LastModified>2026-01-02T03:04:05.000Z</LastModified><ETag>&quot;e&quot;</ETag><Size>4</Size></Contents></ListBucketResult>',
    );
const cutShort: Reply = (response) =>
  response.writeHead(200, { 'content-length': 4 }).write('<a', () => response.destroy());

let replies: Reply[] = [];
let requests: IncomingMessage[] = [];
let endpoint: string;
const server = createServer((request, response) => {
  requests.push(request);
  (replies.length > 1 ? replies.shift()! : replies[0])(response);
});
beforeAll(async () => {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  endpoint = `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
});
afterAll(() => server.close().closeAllConnections());

/** The last reply is repeated. */
function open(...given: Reply[]) {
  [replies, requests] = [given, []];
  const sdk = sdkReads(createS3Client({ endpoint, region: 'us-east-1', credentials }));
  const loadSdk = vi.fn(async () => sdk);
  const environment = { ...plainEnvironment(endpoint), AWS_SESSION_TOKEN: 'session' };
  const reader = new S3Reader(directReads(environment, loadSdk), 'files');
  return { reader, loadSdk, throughSdk: new S3Reader(sdk, 'files') };
}

const ODD = "é 50%+(a)*'!?#&=/b.xml";

test.each([
  [
    'a read',
    file({ 'x-amz-meta-xqless-write': 'w', 'last-modified': new Date(1e12).toUTCString() }),
    (from: S3Reader) => from.read(ODD, 9, 'v+1'),
  ],
  ['a look', file(), (from: S3Reader) => from.stat(ODD)],
  [
    'a range',
    file(),
    (from: S3Reader) => from.readRange(ODD, { start: 1, length: 4, ifMatch: 'e' }),
  ],
  ['a listing', listing('é &amp;lt;&#xE9;&#38; .xml'), (from: S3Reader) => from.list(ODD)],
  ['a missing file', refusal(404, 'NoSuchKey'), (from: S3Reader) => from.read('a')],
])('%s asks and answers as the SDK does, with a valid signature', async (_, reply, ask) => {
  const { reader, loadSdk, throughSdk } = open(reply);
  expect(await ask(reader)).toEqual(await ask(throughSdk));
  expect(loadSdk).not.toHaveBeenCalled();
  const [ours, theirs] = requests.map(({ method = '', url = '', headers }) => {
    const query = Object.fromEntries(new URL(url, endpoint).searchParams);
    delete query['x-id'];
    return {
      method,
      path: url.split('?')[0],
      query,
      range: headers.range,
      etag: headers['if-match'],
    };
  });
  expect(ours).toEqual(theirs);

  const sent = requests[0].headers as Record<string, string>;
  const signed = /SignedHeaders=([^,]*)/.exec(sent.authorization)![1].split(';');
  expect(signed).toEqual(
    expect.arrayContaining(['host', 'x-amz-content-sha256', 'x-amz-security-token']),
  );
  const signer = new SignatureV4({
    service: 's3',
    region: 'us-east-1',
    credentials: { ...credentials, sessionToken: 'session' },
    sha256: Sha256,
    uriEscapePath: false,
  });
  const headers = Object.fromEntries(signed.map((name) => [name, sent[name]]));
  const signingDate = sent['x-amz-date'].replace(/(....)(..)(.....)(..)/, '$1-$2-$3:$4:');
  const again = await signer.sign(
    { ...ours, protocol: 'http:', hostname: '', headers },
    { signingDate },
  );
  expect(sent.authorization).toBe(again.headers.authorization);
});

test.each<[string, Reply]>([
  ['throttling', refusal(503, 'SlowDown')],
  ['a reset connection', (response) => response.destroy()],
  ['a checksum of another kind', file({ 'x-amz-checksum-sha256': 'AAAA' })],
])('after %s, the SDK does all reading', async (_, fault) => {
  const { reader } = open(fault, file());
  expect((await reader.read('a'))?.bytes).toEqual(BODY);
  await reader.stat('a');
  expect(requests.map(({ headers }) => 'amz-sdk-request' in headers)).toEqual([false, true, true]);
});

test('a silent connection is given up', async () => {
  const { reader } = open(() => {}, file());
  const timeout = vi.spyOn(S3_TIMEOUTS, 'socketTimeout', 'get').mockReturnValue(50 as never);
  const read = await reader.read('a').finally(() => timeout.mockRestore());
  expect(read?.bytes).toEqual(BODY);
});

test.each([
  ['AccessDenied', 403],
  ['NoSuchBucket', 404],
  ['PermanentRedirect', 301],
])('%s is a 503 that names it, never a missing file', async (code, status) => {
  const details = { status: 503, detail: expect.stringContaining(code) };
  await expect(open(refusal(status, code)).reader.read('a')).rejects.toMatchObject({ details });
  await expect(open(refusal(status, code)).reader.list('')).rejects.toMatchObject({ details });
});

test.each([
  ['cut short', cutShort],
  ['damaged', file({ 'x-amz-checksum-crc32': 'AAAAAA==' })],
])('a body that is %s is read again, and never returned', async (_, fault) => {
  const sound = file({ 'x-amz-checksum-crc32': checksumOf(BODY) });
  expect((await open(fault, sound).reader.read('a'))?.bytes).toEqual(BODY);
  await expect(open(fault).reader.read('a')).rejects.toMatchObject({ details: { status: 503 } });
});

test('the checksum of an upload in parts is not taken for that of the bytes', async () => {
  const { reader } = open(file({ 'x-amz-checksum-crc32': 'AAAAAA==-2' }));
  expect((await reader.read('a'))?.bytes).toEqual(BODY);
  expect(requests).toHaveLength(1);
});

test.each<[string, Reply]>([
  ['CDATA', listing('<![CDATA[b]]>')],
  ['no end', (response) => response.end('<ListBucketResult><IsTruncated>false</IsTruncated>')],
])('a listing with %s is left to the SDK', async (_, odd) => {
  const { reader } = open(odd, listing('a'));
  expect((await reader.list('')).files).toMatchObject([{ path: 'a' }]);
});

test.each(['us-east-1', 'eu-central-2', 'us-gov-west-1', 'cn-northwest-1'])(
  'a bucket in %s has the address that the SDK gives it',
  async (region) => {
    const command = new GetObjectCommand({ Bucket: 'my-files', Key: 'a' });
    const presigned = await getSignedUrl(createS3Client({ region, credentials }), command);
    const access = accessFrom({ ...plainEnvironment(), AWS_REGION: region });
    expect(`${access?.addressOf('my-files')?.href}a`).toBe(presigned.split('?')[0]);
  },
);

test('all that is not plain is left to the SDK', () => {
  const home = scratchFolder();
  mkdirSync(join(home, '.aws'));
  for (const setting of [
    { AWS_USE_FIPS_ENDPOINT: 'true' },
    { AWS_USE_DUALSTACK_ENDPOINT: 'true' },
    { AWS_PROFILE: 'other' },
    { AWS_REGION: 'us-iso-east-1' },
    { AWS_REGION: 'eusc-de-east-1' },
    { AWS_ENDPOINT_URL_S3: 'http://localhost:1' },
    { AWS_SECRET_ACCESS_KEY: undefined },
    { HOME: home },
  ])
    expect(
      accessFrom({ ...plainEnvironment(), ...setting }),
      JSON.stringify(setting),
    ).toBeUndefined();
  rmSync(home, { recursive: true });
  const ofLambda = {
    AWS_LAMBDA_FUNCTION_NAME: 'f',
    AWS_XRAY_CONTEXT_MISSING: 'LOG_ERROR',
    AWS_SDK_UA_APP_ID: 'PT',
  };
  const access = accessFrom({ ...plainEnvironment(), ...ofLambda })!;
  expect(['files', 'a.b', 'a--x-s3'].filter((bucket) => access.addressOf(bucket))).toEqual([
    'files',
  ]);
});
