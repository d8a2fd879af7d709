import { GetObjectCommand, ListObjectsV2Command, PutObjectCommand } from '@aws-sdk/client-s3';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { seededRandom } from '../jobs/simulation/cloud.ts';
import { jobsAt, until } from '../jobs/support.ts';
import { startCloud } from '../support/cloud/cloud.ts';
import { seedFor } from '../support/seeds.ts';

let cloud;
beforeAll(async () => {
  cloud = await startCloud();
});
afterAll(() => cloud.close());

test(
  'the bundles export a file in several parts while a tenth of all calls fail',
  { timeout: 300_000 },
  async () => {
    const jobs = jobsAt(cloud);
    const Bucket = cloud.resources('S3::Bucket').find((one) => one.NotificationConfiguration).name;
    const ids = Array.from({ length: 3000 }, (_, index) => index + 1);
    const decoy = `<![CDATA[${'<r id="0"/>'.repeat(8)}]]>`;
    const Body = `<e>${ids.map((id) => `<r id="${id}">${decoy}</r>\n`).join('')}</e>`;
    await cloud.s3.send(new PutObjectCommand({ Bucket, Key: 'big.xml', Body }));
    await cloud.s3.send(new PutObjectCommand({ Bucket, Key: 'out/00099.jsonl', Body: '{}\n' }));

    const random = seededRandom(seedFor(1));
    let failed = 0;
    // Asked twice for each call, so that half of the failures come after it has taken effect.
    cloud.faults.shouldFail = () => random.chance(0.052) && ++failed > 0;
    const body = {
      rows: '/e/r',
      columns: { id: 'xs:integer(@id)' },
      context: { type: 'file', value: 'big.xml' },
      target: 'out/{part}.jsonl',
      options: { 'part-size': 0.05 },
    };
    const start = () => cloud.post('/v1/jobs', body, { 'idempotency-key': 'big' });
    const id = await until(async () => (await start()).body.id);
    const answer = await until(async () => {
      const { status, body: result } = await jobs.result(id);
      return ![409, 503].includes(status) && result;
    }, 280);
    cloud.faults.shouldFail = () => false;

    const { Contents } = await cloud.s3.send(new ListObjectsV2Command({ Bucket, Prefix: 'out/' }));
    const paths = Contents.map(({ Key }) => Key);
    expect(answer).toMatchObject({ items: paths.map((value) => ({ value })) });
    expect(paths).toHaveLength(7);
    let text = '';
    for (const Key of paths) {
      const part = await cloud.s3.send(new GetObjectCommand({ Bucket, Key }));
      text += await part.Body.transformToString();
    }
    expect(text).toBe(ids.map((each) => `{"id":${each}}\n`).join(''));
    const { records, athena } = (await jobs.details(id)).export;
    expect(records).toBe(ids.length);
    expect(athena).toContain(`LOCATION 's3://${Bucket}/out/'`);
    expect(failed).toBeGreaterThan(10);
    expect(cloud.failures.filter((failure) => failure.includes('may not'))).toEqual([]);
  },
);
