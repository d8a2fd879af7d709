import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

/** Where S3 is, and who asks. */
export interface Access {
  region: string;
  credentials: { accessKeyId: string; secretAccessKey: string; sessionToken?: string };
  /** The bucket's address, with a final slash. Undefined if only the SDK knows it. */
  addressOf(bucket: string): URL | undefined;
}

/** Those that are read here, and those that mean nothing to S3. Any other may be a setting of the SDK. */
const KNOWN_VARIABLE =
  /^AWS_((DEFAULT_)?REGION|ACCESS_KEY_ID|SECRET_ACCESS_KEY|SESSION_TOKEN|ACCOUNT_ID|EXECUTION_ENV|SDK_UA_APP_ID|NODEJS_CONNECTION_REUSE_ENABLED|ENDPOINT_URL(_\w+)?|(LAMBDA|XRAY)_\w+)$/;

/** Dots need another style of address, and two hyphens mark special kinds of bucket. */
const PLAIN_BUCKET = /^(?=.{3,63}$)[a-z\d]+(-[a-z\d]+)*$/;

/** Such an endpoint has no subdomains, so the bucket goes into the path. */
const NUMERIC_ENDPOINT = /^https?:\/\/\d+\.\d+\.\d+\.\d+(:\d+)?\/?$/;

function domainOf(region: string): string | undefined {
  if (/^(af|ap|ca|eu|il|me|mx|sa|us|us-gov)-[a-z]+-\d+$/.test(region)) return 'amazonaws.com';
  return /^cn-[a-z]+-\d+$/.test(region) ? 'amazonaws.com.cn' : undefined;
}

/** Undefined unless the environment is as plain as Lambda's, so that the SDK would find the same. */
export function accessFrom(environment: NodeJS.ProcessEnv): Access | undefined {
  const {
    AWS_REGION: region = '',
    AWS_ACCESS_KEY_ID: accessKeyId,
    AWS_SECRET_ACCESS_KEY: secretAccessKey,
    AWS_SESSION_TOKEN: sessionToken,
  } = environment;
  const domain = domainOf(region);
  if (!domain || !accessKeyId || !secretAccessKey || hasSdkSettings(environment)) return undefined;
  const endpoint = environment.AWS_ENDPOINT_URL_S3 || environment.AWS_ENDPOINT_URL;
  if (endpoint && !(NUMERIC_ENDPOINT.test(endpoint) && URL.canParse(endpoint))) return undefined;
  return {
    region,
    credentials: { accessKeyId, secretAccessKey, sessionToken },
    addressOf(bucket) {
      if (!PLAIN_BUCKET.test(bucket)) return undefined;
      return endpoint
        ? new URL(`/${bucket}/`, endpoint)
        : new URL(`https://${bucket}.s3.${region}.${domain}/`);
    },
  };
}

function hasSdkSettings(environment: NodeJS.ProcessEnv): boolean {
  if (
    Object.keys(environment).some((name) => name.startsWith('AWS_') && !KNOWN_VARIABLE.test(name))
  )
    return true;
  const home = environment.HOME || environment.USERPROFILE || homedir();
  return existsSync(join(home, '.aws'));
}
