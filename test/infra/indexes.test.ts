import { PutObjectCommand } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { until } from '../jobs/support.ts';
import { type Cloud, startCloud } from '../support/cloud/cloud.ts';

let cloud: Cloud;
beforeAll(async () => {
  cloud = await startCloud();
});
afterAll(() => cloud.close());

const info = async () => (await cloud.get('/v1/indexes/shop')).body;
const settled = () =>
  until(async () => {
    const found = await info();
    return found.state === 'ready' && found.pending === 0 && found;
  });
const names = () => cloud.values(`collection('shop')/item[@kind = 'tool']/string()`);

test(
  'an index is built, used, kept up and removed within the policies',
  { timeout: 120_000 },
  async () => {
    await cloud.putFile('shop/1.xml', '<item kind="tool">saw</item>');
    await cloud.putFile('shop/2.xml', '<item kind="toy">top</item>');
    expect((await cloud.send('PUT', '/v1/indexes/shop', {})).status).toBe(200);
    expect(await settled()).toMatchObject({ documents: 2 });
    expect(await names()).toEqual(['saw']);

    cloud.faults.losesEvent = () => true;
    await cloud.putFile('shop/2.xml', '<item kind="tool">axe</item>');
    expect(await names()).toEqual(['saw', 'axe']);

    const Bucket = cloud
      .resources('S3::Bucket')
      .find((each) => each.NotificationConfiguration).name;
    const Body = '<item kind="tool">awl</item>';
    await cloud.s3.send(new PutObjectCommand({ Bucket, Key: 'shop/3 a.xml', Body }));
    const trigger = cloud
      .resources('Lambda::Function')
      .find(({ name }) => name.includes('trigger'));
    await cloud.invoke(trigger.name, {
      source: 'aws.s3',
      'detail-type': 'Object Created',
      detail: { bucket: { name: Bucket }, object: { key: 'shop/3+a.xml', etag: 'e' } },
    });
    expect(await names()).toEqual(['saw', 'axe', 'awl']);
    expect(await settled()).toMatchObject({ documents: 3 });

    const query = `db:optimize('shop', false(), map { 'ftindex': true() })`;
    expect((await cloud.post('/v1/eval-update', { query })).status).toBe(200);
    expect((await settled()).options.fullText).toMatchObject({ language: 'en' });
    expect((await cloud.get('/v1/jobs')).body.jobs).toEqual([]);

    expect((await cloud.send('DELETE', '/v1/indexes/shop')).status).toBe(204);
    expect((await cloud.get('/v1/indexes')).body).toEqual({ indexes: [] });
    expect(cloud.failures).toEqual([]);
  },
);
