import { RemovalPolicy, Stack } from 'aws-cdk-lib';
import { PolicyStatement } from 'aws-cdk-lib/aws-iam';
import type { IGrantable } from 'aws-cdk-lib/aws-iam';
import { BlockPublicAccess, Bucket, BucketEncryption, HttpMethods } from 'aws-cdk-lib/aws-s3';
import type { BucketProps, CfnBucket, IBucket } from 'aws-cdk-lib/aws-s3';
import { Construct } from 'constructs';
import { acknowledge } from './acknowledge.ts';
import { lifecycleRules } from './lifecycle.ts';
import type { InternalPrefix } from './lifecycle.ts';
import type { XqlessProps } from './props.ts';

export type Access = 'read' | 'read versions' | 'write' | 'delete';

const ACTIONS: Record<Access, string[]> = {
  read: ['s3:GetObject'],
  'read versions': ['s3:GetObjectVersion'],
  // Conditional writes need the right to read.
  write: ['s3:GetObject', 's3:PutObject', 's3:AbortMultipartUpload'],
  delete: ['s3:GetObject', 's3:DeleteObject'],
};

/** The bucket of users' files, and a second one for the service's own objects. */
export class Storage extends Construct {
  readonly files: IBucket;
  readonly internal: IBucket;
  readonly #isOwnBucket: boolean;

  constructor(scope: Construct, id: string, props: Pick<XqlessProps, 'bucket' | 'oldVersionDays'>) {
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
    const rules = lifecycleRules(props.oldVersionDays);
    this.#isOwnBucket = props.bucket !== undefined;
    this.files = props.bucket ?? this.#createFilesBucket({ cors, lifecycleRules: rules.files });
    this.internal = this.#createBucket('Internal', { cors, lifecycleRules: rules.internal });
  }

  grantFiles(grantee: IGrantable, ...access: Access[]): void {
    grant(this.files, '', grantee, access);
    if (this.#isOwnBucket) this.#grantKeys(grantee, access);
  }

  grantInternal(grantee: IGrantable, prefix: InternalPrefix, ...access: Access[]): void {
    grant(this.internal, prefix, grantee, access);
  }

  /** To change stored files through the journal of updates, and to finish what a crash left there. */
  grantUpdates(grantee: IGrantable): void {
    this.grantFiles(grantee, 'read', 'write', 'delete');
    this.grantInternal(grantee, 'updates/', 'read', 'write', 'delete');
    this.grantInternal(grantee, 'results/updates/', 'read', 'write', 'delete');
    this.grantMarking(grantee);
  }

  /** To tell an index that files have changed. */
  grantMarking(grantee: IGrantable): void {
    this.grantInternal(grantee, 'indexes/manifests/', 'read');
    this.grantInternal(grantee, 'indexes/pending/', 'write');
  }

  /** To ask for indexes and to remove them, but not to write a segment. */
  grantManagingIndexes(grantee: IGrantable): void {
    this.grantInternal(grantee, 'indexes/', 'read', 'delete');
    this.grantInternal(grantee, 'indexes/manifests/', 'write');
    this.grantInternal(grantee, 'indexes/removed/', 'write');
  }

  /**
   * An imported bucket does not name its KMS key, and older objects may be under other keys. So this
   * covers any key, but only when S3 uses it for this bucket.
   */
  #grantKeys(grantee: IGrantable, access: Access[]): void {
    const { files } = this;
    const actions = ['kms:Decrypt', ...(access.includes('write') ? ['kms:GenerateDataKey'] : [])];
    const anyKey = Stack.of(this).formatArn({ service: 'kms', account: '*', resource: 'key/*' });
    const conditions = {
      StringLike: {
        'kms:ViaService': 's3.*',
        // With a bucket key, S3 names the bucket and not the object.
        'kms:EncryptionContext:aws:s3:arn': [files.bucketArn, files.arnForObjects('*')],
      },
    };
    grantee.grantPrincipal.addToPrincipalPolicy(
      new PolicyStatement({ actions, resources: [anyKey], conditions }),
    );
    // Where the key is known, its own policy may have to agree.
    files.encryptionKey?.grant(grantee, ...actions);
  }

  #createFilesBucket(props: BucketProps): Bucket {
    const bucket = this.#createBucket('Files', props);
    // Set directly: the high-level property would add a custom resource and its role.
    (bucket.node.defaultChild as CfnBucket).notificationConfiguration = {
      eventBridgeConfiguration: { eventBridgeEnabled: true },
    };
    return bucket;
  }

  #createBucket(id: string, props: BucketProps): Bucket {
    const bucket = new Bucket(this, id, {
      blockPublicAccess: BlockPublicAccess.BLOCK_ALL,
      encryption: BucketEncryption.S3_MANAGED,
      enforceSSL: true,
      minimumTLSVersion: 1.2,
      versioned: true,
      removalPolicy: RemovalPolicy.RETAIN_ON_UPDATE_OR_DELETE,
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
}
