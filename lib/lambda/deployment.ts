import { Logger } from '@aws-lambda-powertools/logger';
import { adminHashFromSecret } from '../access/admin-secret.ts';
import { Tokens } from '../access/tokens.ts';
import { RESOURCE_VARIABLES, readSettings } from '../contract/settings.ts';
import type { Settings } from '../contract/settings.ts';
import type { Buckets } from './buckets.ts';

/** What every Lambda function starts from. Its role decides which parts it can really use. */
export interface Deployment extends Buckets {
  settings: Settings;
  log: Logger;
  /** Whether API Gateway checks callers, in place of tokens. */
  usesIam: boolean;
  tokens: Tokens;
}

/** Reads the environment that the construct gives to each function. */
export function openDeployment({ files, internal, transfers }: Buckets): Deployment {
  const secret = process.env[RESOURCE_VARIABLES.adminSecret];
  return {
    settings: readSettings(),
    log: new Logger({ serviceName: 'xqless' }),
    files,
    internal,
    transfers,
    usesIam: process.env[RESOURCE_VARIABLES.authorization] === 'iam',
    tokens: new Tokens(internal, secret ? adminHashFromSecret(secret) : undefined),
  };
}
