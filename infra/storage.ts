import { Duration, RemovalPolicy } from 'aws-cdk-lib';
import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { IGrantable } from 'aws-cdk-lib/aws-iam';
import { BlockPublicAccess, Bucket, BucketEncryption, HttpMethods } from 'aws-cdk-lib/aws-s3';
import type { BucketProps, CfnBucket, IBucket, LifecycleRule } from 'aws-cdk-lib/aws-s3';
import { Construct } from 'constructs';
import { acknowledge } from './acknowledge.ts';

export type Access = 'read' | 'write' | 'delete';

const ACTIONS: Record<Access, string[]> = {
  read: ['s3:GetObject'],
  // Conditional writes need the right to read.
  write: ['s3:GetObject', 's3:PutObject'],
  delete: ['s3:GetObject', 's3:DeleteObject'],
};

/** How long objects in the internal bucket live. Those under other prefixes stay. */
const LIFETIME_DAYS = { 'answers/': 1, 'snapshots/': 30, 'results/': 30 };
/** As far back as DynamoDB's point-in-time recovery reaches. */
const RECOVERY_DAYS = 35;

/** The bucket of users' files, and a second one for the service's own objects. */
export class Storage extends Construct {
  readonly files: IBucket;
  readonly internal: IBucket;

  constructor(scope: Construct, id: string, ownBucket?: IBucket) {
    super(scope, id);
    const cors = [
      {
        // For presigned URLs. The signature is the credential, so the origin need not be one.
        allowedOrigins: ['*'],
        allowedMethods: [HttpMethods.GET, HttpMethods.PUT],
        allowedHeaders: ['*'],
        exposedHeaders: ['ETag'],
      },
    ];
    this.files = ownBucket ?? this.#createFilesBucket({ cors });
    const expiring = Object.entries(LIFETIME_DAYS).map(([prefix, days]) => ({
      prefix,
      expiration: Duration.days(days),
      noncurrentVersionExpiration: Duration.days(1),
    }));
    // Every update leaves old versions of its locks and its journal entry.
    const updates = { prefix: 'updates/', noncurrentVersionExpiration: Duration.days(1) };
    this.internal = this.#createBucket('Internal', { cors }, [...expiring, updates]);
  }

  grantFiles(grantee: IGrantable, ...access: Access[]): void {
    grant(this.files, '', grantee, access);
  }

  /** `prefix` ends in "/". */
  grantInternal(grantee: IGrantable, prefix: string, ...access: Access[]): void {
    grant(this.internal, prefix, grantee, access);
  }

  /** To change stored files through the journal of updates, and to finish what a crash left there. */
  grantUpdates(grantee: IGrantable): void {
    this.grantFiles(grantee, 'read', 'write', 'delete');
    this.grantInternal(grantee, 'updates/', 'read', 'write', 'delete');
    this.grantInternal(grantee, 'results/updates/', 'read', 'write');
  }

  #createFilesBucket(props: BucketProps): Bucket {
    const bucket = this.#createBucket('Files', props, []);
    // Set directly: the high-level property would add a custom resource and its role.
    (bucket.node.defaultChild as CfnBucket).notificationConfiguration = {
      eventBridgeConfiguration: { eventBridgeEnabled: true },
    };
    return bucket;
  }

  #createBucket(id: string, props: BucketProps, rules: LifecycleRule[]): Bucket {
    const bucket = new Bucket(this, id, {
      blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
      encryption: BucketEncryption.S3_MANAGED,
      enforceSSL: true,
      minimumTLSVersion: 1.2,
      versioned: true,
      removalPolicy: RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE,
      lifecycleRules: [
        {
          noncurrentVersionExpiration: Duration.days(RECOVERY_DAYS),
          abortIncompleteMultipartUploadAfter: Duration.days(1),
          expiredObjectDeleteMarker: true,
        },
        ...rules,
      ],
      ...props,
    });
    acknowledge(
      bucket,
      'S1',
      'The API logs each request. Bring your own bucket to log direct access.',
    );
    return bucket;
  }
}

function grant(bucket: IBucket, prefix: string, grantee: IGrantable, access: Access[]): void {
  const statements = [
    {
      actions: [...new Set(access.flatMap((kind) => ACTIONS[kind]))],
      resources: [bucket.arnForObjects(`${prefix}*`)],
    },
    // Without it, S3 answers 403 for a missing key, not 404.
    { actions: ['s3:ListBucket'], resources: [bucket.bucketArn] },
  ];
  for (const statement of statements) {
    grantee.grantPrincipal.addToPrincipalPolicy(new PolicyStatement(statement));
  }
  bucket.encryptionKey?.grantDecrypt(grantee);
  if (access.includes('write')) bucket.encryptionKey?.grant(grantee, 'kms:GenerateDataKey');
}
