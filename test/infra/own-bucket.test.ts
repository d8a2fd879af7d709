import { rmSync } from 'node:fs';
import { HeadObjectCommand, ListObjectsV2Command, PutObjectCommand, S3 } from '@aws-sdk/client-s3';
import { getSignedUrl } from '@aws-sdk/s3-request-presigner';
import { AccountRootPrincipal, PolicyStatement, Role } from 'aws-cdk-lib/aws-iam';
import { Bucket as CdkBucket } from 'aws-cdk-lib/aws-s3';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { smoke } from '../../lib/cli/smoke.ts';
import { XqlessClient } from '../../lib/client/index.ts';
import { crc32Of } from '../../lib/contract/checksum.ts';
import { readProject } from '../../lib/embedded/project.ts';
import { writeFiles } from '../support/cli.ts';
import { startCloud } from '../support/cloud/cloud.ts';
import type { Cloud } from '../support/cloud/cloud.ts';
import { customResource } from '../support/cloud/custom-resource.ts';
import { isAllowed, keyNeed } from '../support/cloud/iam.ts';
import { scratchFolder } from '../support/server.ts';

const Bucket = 'own-bucket';
const kmsKey = 'arn:aws:kms:us-east-1:111111111111:key/own';

const began = Date.now();
const project = scratchFolder();
const manifest = {
  name: 'shop',
  files: ['shop'],
  triggers: { count: { prefix: 'shop/in/', uri: 'shop/count.xq' } },
  services: { daily: { query: '1', options: { cron: '0 0 1 1 *' } } },
};

let cloud: Cloud;
beforeAll(async () => {
  writeFiles(project, {
    'xqless.json': JSON.stringify(manifest),
    'shop/count.xq': 'count(//*)',
    'shop/prices.xml': '<prices/>',
    'shop/stock.xml': '<stock/>',
  });
  cloud = await startCloud(
    (stack) => {
      const bucket = CdkBucket.fromBucketName(stack, 'Own', Bucket);
      const reader = new Role(stack, 'Reader', { assumedBy: new AccountRootPrincipal() });
      for (const statement of [
        { actions: ['s3:GetObject'], resources: [bucket.arnForObjects('*')] },
        {
          actions: ['s3:ListBucket'],
          resources: [bucket.bucketArn],
          conditions: { StringLike: { 's3:prefix': 'open/*' } },
        },
      ]) {
        reader.addToPolicy(new PolicyStatement(statement));
      }
      return { bucket, project };
    },
    { name: Bucket, kmsKey, hasObjectLock: true },
  );
});
afterAll(async () => {
  await cloud.close();
  rmSync(project, { recursive: true });
});

const roleOf = (part: string) =>
  cloud.resources('IAM::Role').find(({ name }) => name.includes(part)).name;

describe('on a bucket with a KMS key and Object Lock', () => {
  afterEach(() => expect(cloud.failures.splice(0)).toEqual([]));

  test('the smoke check passes, although listings have empty pages and events begin late', async () => {
    const lost: string[] = [];
    cloud.faults.emptyPages = true;
    cloud.faults.losesEvent = (key) => key.includes('/in/') && lost.push(key) === 1;
    const notes: string[] = [];
    const { steps } = await smoke({ ...cloud, note: (text) => notes.push(text) });
    cloud.faults.emptyPages = false;
    expect(steps.filter((step) => step.error)).toEqual([]);
    expect(lost.length).toBeGreaterThan(1);
    expect(notes).toEqual([expect.stringContaining('five minutes')]);
    expect((await cloud.get('/v1/files')).body.files).toEqual([]);
  }, 120_000);

  test("a project is applied, updated and removed, and users' data stays", async () => {
    const client = new XqlessClient({ url: cloud.url, token: cloud.token });
    const paths = async () =>
      (await Array.fromAsync(client.files.list('shop/'))).map(({ path }) => path);
    const [{ Synthesized, ServiceToken }] = cloud.resources('CloudFormation::CustomResource');
    expect(Date.parse(Synthesized)).toBeGreaterThanOrEqual(began);
    expect(cloud.resources('Lambda::EventInvokeConfig')).toContainEqual(
      expect.objectContaining({ FunctionName: ServiceToken, MaximumRetryAttempts: 0 }),
    );
    const { send, upload } = await customResource(cloud);
    const created = { Status: 'SUCCESS', PhysicalResourceId: 'project:shop', RequestId: 'request' };
    expect(await send('Create')).toMatchObject(created);
    expect(await paths()).toEqual(['shop/count.xq', 'shop/prices.xml', 'shop/stock.xml']);
    expect(await client.apply(readProject(project))).toEqual({ name: 'shop', changes: [] });
    await client.files.put('shop/stock.xml', '<stock sold="1"/>');
    await client.files.put('shop/theirs.xml', '<theirs/>');

    writeFiles(project, { 'shop/count.xq': '1 +' });
    const bad = await upload(readProject(project));
    expect(await send('Update', 'project:shop', bad)).toMatchObject({
      Status: 'FAILED',
      PhysicalResourceId: 'project:shop',
      Reason: expect.stringMatching(/^shop\/count.xq:1:4: /),
    });
    const failed = await send('Create', undefined, bad);
    expect(await send('Delete', failed.PhysicalResourceId)).toMatchObject({ Status: 'SUCCESS' });
    expect((await cloud.get('/v1/files/shop/count.xq')).text).toBe('count(//*)');

    // CloudFormation deletes a renamed project's old resource after it has made the new one.
    writeFiles(project, {
      'shop/count.xq': '2',
      'xqless.json': JSON.stringify({
        ...manifest,
        name: 'store',
        services: { daily: { ...manifest.services.daily, query: '2' } },
      }),
    });
    const renamed = await send('Update', 'project:shop', await upload(readProject(project)));
    expect(renamed).toMatchObject({ Status: 'SUCCESS', PhysicalResourceId: 'project:store' });
    await send('Delete', 'project:shop');
    expect((await cloud.get('/v1/files/shop/count.xq')).text).toBe('2');
    expect(await client.jobs.get('daily')).toMatchObject({
      service: true,
      state: 'scheduled',
      query: '2',
    });

    expect(await send('Delete', 'project:store')).toMatchObject({ Status: 'SUCCESS' });
    expect(await paths()).toEqual(['shop/stock.xml', 'shop/theirs.xml']);
    expect((await cloud.get('/v1/triggers')).body.triggers).toEqual([]);
    expect(await client.services.get()).not.toContain('daily');
    expect(cloud.logs()).toContain('shop/stock.xml has left the project, but stays');
  }, 120_000);

  test('the client stores a file that is too large for Lambda', async () => {
    const { files } = new XqlessClient({ url: cloud.url, token: cloud.token });
    const text = 'é'.repeat(2_500_000);
    await files.put('large.txt', text);
    await files.put('blob.txt', new Blob([text, '!']));
    expect((await cloud.get('/v1/files/large.txt')).text === text).toBe(true);
    expect((await cloud.get('/v1/files/blob.txt')).text === `${text}!`).toBe(true);
  });

  test('the client stores a file in parts, under a condition', async () => {
    const { files } = new XqlessClient({ url: cloud.url, token: cloud.token });
    const content = Buffer.alloc(6 * 2 ** 20, '<a/>\n');
    const options = { partBytes: 5 * 2 ** 20, ifNoneMatch: '*' as const };
    const { warnings } = await files.put('parts.xml', content, options);
    expect(warnings).toMatchObject([{ code: 'xqless:unchecked' }]);
    const chunks = await Array.fromAsync(files.stream('parts.xml'));
    expect(Buffer.concat(chunks).equals(content)).toBe(true);
    await expect(files.put('parts.xml', content, options)).rejects.toMatchObject({ status: 412 });
  });

  test('an upload URL takes only the bytes whose checksum it was given', async () => {
    const crc32 = await crc32Of(Buffer.from('right'));
    const { url, headers } = (await cloud.post('/v1/uploads', { path: 'a.txt', crc32 })).body;
    const put = async (body) => (await fetch(url, { method: 'PUT', headers, body })).status;
    expect([await put('wrong'), await put('right')]).toEqual([400, 200]);
  });

  test('a function may use the key only for this bucket, and to encrypt only if it writes', () => {
    const may = (name: string, action: string, bucket: string) =>
      isAllowed(cloud.resources, roleOf(name), keyNeed(action, kmsKey, `arn:aws:s3:::${bucket}/a`));
    expect(may('parserole', 'kms:Decrypt', Bucket)).toBe(true);
    expect(may('parserole', 'kms:Decrypt', 'another')).toBe(false);
    expect(may('parserole', 'kms:GenerateDataKey', Bucket)).toBe(false);
    expect(isAllowed(cloud.resources, roleOf('parserole'), ['kms:Decrypt', kmsKey])).toBe(false);
  });
});

describe('the stand-in for S3', () => {
  const as = (role: string) =>
    new S3({
      endpoint: cloud.endpoint,
      region: 'us-east-1',
      credentials: { accessKeyId: roleOf(role), secretAccessKey: 'dummy' },
      requestChecksumCalculation: 'WHEN_REQUIRED',
    });
  const statusOf = (call: Promise<unknown>) =>
    call.catch((error) => error).then(({ $metadata }) => $metadata.httpStatusCode);
  const object = (Key: string) => ({ Bucket, Key, Body: 'x', ChecksumAlgorithm: 'CRC32' as const });

  test('hides a missing key from who may not list, and honours conditions and keys', async () => {
    await as('filesrole').putObject(object('open/a'));
    const reader = as('reader');
    const calls = [
      as('filesrole').headObject({ Bucket, Key: 'open/none' }),
      reader.headObject({ Bucket, Key: 'open/none' }),
      reader.headObject({ Bucket, Key: 'open/a' }),
      reader.getObject({ Bucket, Key: 'open/a' }),
      reader.send(new ListObjectsV2Command({ Bucket, Prefix: 'open/' })),
      reader.send(new ListObjectsV2Command({ Bucket, Prefix: 'closed/' })),
    ];
    expect(await Promise.all(calls.map(statusOf))).toEqual([404, 403, 200, 403, 200, 403]);
  });

  test('keeps metadata, and honours If-Match and Object Lock', async () => {
    const s3 = as('filesrole');
    const key = { Bucket, Key: 'b' };
    expect(await statusOf(s3.putObject({ ...key, Body: 'x' }))).toBe(400);
    expect(await statusOf(s3.putObject({ ...object('b'), IfMatch: '"1"' }))).toBe(404);
    const { ETag } = await s3.putObject({ ...object('b'), Metadata: { mark: 'one' } });
    expect((await s3.send(new HeadObjectCommand(key))).Metadata).toEqual({ mark: 'one' });
    expect((await s3.getObject(key)).Metadata).toEqual({ mark: 'one' });
    expect(await statusOf(s3.putObject({ ...object('b'), IfMatch: '"1"' }))).toBe(412);
    expect(await statusOf(s3.deleteObject({ ...key, IfMatch: '"1"' }))).toBe(412);
    const deletes = [1, 2].map(() => statusOf(s3.deleteObject({ ...key, IfMatch: ETag })));
    expect(new Set(await Promise.all(deletes))).toEqual(new Set([204, 404]));
  });

  test('takes a presigned URL only as it was signed, and in time', async () => {
    const Bucket = cloud.resources('S3::Bucket')[0].name;
    const sign = (signingDate = new Date()) =>
      getSignedUrl(as('filesrole'), new PutObjectCommand({ Bucket, Key: 'answers/a b' }), {
        signingDate,
      });
    const send = async (url: Promise<string>, rest = {}) =>
      (await fetch(await url, { method: 'PUT', ...rest })).status;
    expect(await send(sign())).toBe(200);
    expect(await send(sign(), { headers: { authorization: 'Bearer x' } })).toBe(400);
    expect(await send(sign(), { headers: { 'x-amz-date': '20000101T000000Z' } })).toBe(403);
    expect(await send(sign(), { method: 'HEAD' })).toBe(403);
    expect(await send(sign(new Date(0)))).toBe(403);
  });
});
