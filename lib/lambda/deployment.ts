import { Logger } from '@aws-lambda-powertools/logger';
import { adminHashFromSecret } from '../access/admin-secret.ts';
import { Tokens } from '../access/tokens.ts';
import { RESOURCE_VARIABLES, readSettings, requiredVariable } from '../contract/settings.ts';
import type { Settings } from '../contract/settings.ts';
import { S3Store, createS3Client } from '../storage/s3-store.ts';
import { S3Transfers } from '../storage/s3-transfers.ts';

/** What every Lambda function starts from. Its role decides which parts it can really use. */
export interface Deployment {
  settings: Settings;
  log: Logger;
  files: S3Store;
  /** Tokens, snapshots, large answers and results: a second bucket, out of users' reach. */
  internal: S3Store;
  transfers: S3Transfers;
  tokens: Tokens;
}

/** Reads the environment that the construct gives to each function. */
export function openDeployment(): Deployment {
  const s3 = createS3Client();
  const files = new S3Store(s3, requiredVariable(RESOURCE_VARIABLES.filesBucket));
  const internal = new S3Store(s3, requiredVariable(RESOURCE_VARIABLES.internalBucket));
  const secret = process.env[RESOURCE_VARIABLES.adminSecret];
  return {
    settings: readSettings(),
    log: new Logger({ serviceName: 'xqless' }),
    files,
    internal,
    transfers: new S3Transfers(files, internal),
    tokens: new Tokens(internal, secret ? adminHashFromSecret(secret) : undefined),
  };
}
